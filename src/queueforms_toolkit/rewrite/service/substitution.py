"""The domain and the cases of a record, under one law."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice

import sympy as sp

from ...algebra import RationalFunction, is_zero, normal
from ...proofs.proof import Case
from ...proofs.service import NotForThisLaw, Piece
from ...verification.points import simplest
from ...verification.space import Conditions, Space
from ...verification.values import Missing, Undefined, evaluate, sign
from .images import expansions
from .model import Special
from .tidy import tidied

_SIGN_TRIALS = 6


@dataclass(frozen=True)
class Branch:
    """A case under the law. `expr` is the general case with the images put in, and no more."""

    expr: sp.Expr
    condition: sp.Basic
    tidy: sp.Expr


@dataclass
class Substitution:
    """`replaced` collects the symbols and integrals that the cases have lost."""

    special: Special
    domain: tuple[sp.Basic, ...] = ()
    replaced: dict[sp.Expr, None] = field(default_factory=dict)

    @staticmethod
    def within(special: Special, own: Conditions, added: Conditions) -> "Substitution":
        """The record's `own` bounds all stay. Of the law's, those stay that say more."""
        unbounded = Substitution(special)
        of_law = [unbounded.condition(bound) for bound in (*added, *special.conditions)]
        kept = [unbounded.condition(bound) for bound in own]
        for place, bound in enumerate(own, 1):
            if not unbounded.space.possible(*of_law, *kept[:place]):
                raise NotForThisLaw(f"it needs {bound}")
        general = Substitution(special, tuple(bound for bound in kept if bound != sp.true))
        return Substitution(special, (*general.domain, *general.essential(of_law)))

    @property
    def space(self) -> Space:
        return Space(self.special.model)

    def pieces(self, expr: sp.Expr, where: sp.Basic = sp.true, noted: bool = False) -> list[Piece]:
        def possible(condition: sp.Basic) -> bool:
            return self.space.possible(*self.domain, where, self.condition(condition))

        found = expansions(self.special, expr, possible, replaced=self.replaced if noted else None)
        return [Piece(value, self.condition(condition)) for value, condition in found]

    def branches(self, cases: Sequence[Case]) -> list[Branch]:
        branches = []
        for case in cases:
            where = self.condition(case.condition)
            if not self.space.possible(*self.domain, where):
                continue
            pieces = self.pieces(case.expr, where, noted=True)
            if all(is_zero(piece.expr - pieces[0].expr) for piece in pieces[1:]):
                branches.append(self._branch(pieces[0].expr, where))
            else:
                parts = ((expr, self.essential([where, condition])) for expr, condition in pieces)
                branches += [self._branch(e, sp.And(*map(self._strict, c))) for e, c in parts]
        if not branches:
            raise NotForThisLaw("none of its cases applies")
        return branches

    def _branch(self, expr: sp.Expr, condition: sp.Basic) -> Branch:
        return Branch(expr, condition, self.tidied(expr, condition))

    def _strict(self, bound: sp.Basic) -> sp.Basic:
        """As rho < 1 for rho <= 1, if the domain leaves out rho = 1."""
        weak = isinstance(bound, sp.Le | sp.Ge)
        return (
            bound.strict if weak and self.space.implies(self.domain, sp.Ne(*bound.args)) else bound
        )

    def tidied(self, expr: sp.Expr, condition: sp.Basic = sp.true) -> sp.Expr:
        where = [*self.domain, condition]

        def never_positive(factor: sp.Expr) -> bool:
            return bool(factor.is_negative) or self.space.implies(where, factor <= 0)

        def seems_negative(factor: sp.Expr) -> bool:
            points = islice(simplest(self.space, where, [factor]), _SIGN_TRIALS)
            try:
                return {sign(evaluate(factor, point)) for point in points} == {-1}
            except (Missing, Undefined):
                return False

        return tidied(expr.xreplace(self.space.fixed(where)), never_positive, seems_negative)

    def cases(self, branches: Sequence[Branch]) -> tuple[Case, ...]:
        """Branches of one value are one case, if a part of their conditions says just that."""
        cases = []
        for value in dict.fromkeys(branch.tidy for branch in branches):
            conditions = [branch.condition for branch in branches if branch.tidy == value]
            shared = sp.And(*set.intersection(*(set(sp.And.make_args(c)) for c in conditions)))
            if len(conditions) > 1 and self.space.implies(
                [*self.domain, shared], sp.Or(*conditions)
            ):
                conditions = [shared]
            cases += [Case(value, condition) for condition in conditions]
        return tuple(cases)

    def condition(self, condition: sp.Basic) -> sp.Basic:
        """Without denominators whose sign is known, so that code decides it exactly."""
        condition = sp.S(condition, strict=True)
        if isinstance(condition, sp.Rel) and condition.lhs.is_number:
            condition = condition.reversed
        if not isinstance(condition, sp.Rel):
            parts = map(self.condition, condition.args)
            return condition.func(*parts) if condition.args else condition
        sides = [next(expansions(self.special, s, branching=False)).expr for s in condition.args]
        if sides == list(condition.args) and all(s.is_Symbol or s.is_Integer for s in sides):
            return condition
        difference = RationalFunction.of(sides[0] - sides[1])
        if not self.space.implies((), difference.denominator.expr > 0):
            return condition.func(*map(normal, sides))
        terms = sp.Add.make_args(difference.expanded.primitive()[1])
        left = sp.Add(*(term for term in terms if not term.could_extract_minus_sign()))
        comparison = condition.func(left, left - sp.Add(*terms))
        return comparison.reversed if left.is_number and comparison.args else comparison

    def essential(self, conditions: Iterable[sp.Basic]) -> tuple[sp.Basic, ...]:
        """The comparisons, less those that follow from the others, the domain and the ranges."""
        parts = (part for c in conditions for part in sp.ordered(sp.And.make_args(c)))
        kept = list(dict.fromkeys(parts))
        for part in reversed(kept.copy()):
            others = [other for other in kept if other != part]
            if self.space.implies([*self.domain, *others], part):
                kept = others
        return tuple(kept)
