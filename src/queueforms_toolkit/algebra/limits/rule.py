"""L'Hôpital's rule on the quotient as written, and the rewritings that lead to a quotient."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import sympy as sp

from ..rational import RationalFunction, normal
from .approach import QUOTIENTS, Approach, tidy
from .denominators import Pair, as_written, over_least_denominator
from .errors import Oscillates, Undecided
from .scales import combined
from .signs import is_complex

_MOST_APPLICATIONS = 32
# A quotient is not differentiated in full beyond this many operations, nor once it has doubled.
_MOST_OPERATIONS, _SLACK = 100, 20
_MOST_DERIVATIVES, _HIGHEST_POWER = 1000, 8


@dataclass(frozen=True)
class Working:
    """How a limit was found, from above (`side` 1), from below (-1), or from both sides (0).

    `quotients` starts with the one that the rule was applied to, and has the later ones unless they
    are its plain derivatives. If the rule does not end, `leading` has the first one's leading
    terms. For a power, they all belong to its `logarithm`, which is given with its limit.
    `squeezed` has what is left without the bounded waves whose factors vanish, and then those.
    """

    side: int
    value: sp.Expr
    quotients: tuple[Pair, ...]
    values: tuple[Pair, ...]
    rewritten: bool = False
    leading: Pair | None = None
    logarithm: Pair | None = None
    squeezed: tuple[sp.Expr, ...] = ()


class Rule:
    def __init__(self, approach: Approach) -> None:
        self.approach, self.variable = approach, approach.variable
        self._plain: dict[sp.Expr, bool] = {}
        self._unbounded: dict[sp.Expr, bool] = {}

    def working(self, expr: sp.Expr) -> Working:
        try:
            value = self.approach.value(expr)
        except Oscillates:
            if (squeezed := self._squeezed(expr)) is None:
                raise
            return squeezed
        written, expr = as_written(expr), self.approach.unfolded(expr)
        try:
            base, power = expr.as_base_exp()
            if power.has(self.variable) and not self._is_plain(expr):
                logarithm = power * sp.log(base)
                inner = self.working(logarithm)
                if inner.logarithm is None:
                    return replace(inner, value=value, logarithm=(logarithm, inner.value))
            tried = []
            for quotient in self._quotients(expr):
                tried.append(quotient)
                if chain := self._by_orders(quotient) or self._by_differentiating(quotient):
                    return Working(self.approach.side, value, *chain, quotient != written)
            quotient = tried[0] if tried and expr.is_Add else as_written(expr)
        except Undecided:
            quotient = as_written(expr)
        top, bottom = map(self.approach.equivalent, quotient)
        values = ((value, sp.S.One),)
        return Working(
            self.approach.side, value, (quotient,), values, quotient != written, (top, bottom)
        )

    def _squeezed(self, expr: sp.Expr) -> Working | None:
        """For a polynomial in bounded waves, whose other factors tend to zero."""
        calls = sorted(expr.atoms(sp.sin, sp.cos, sp.Pow), key=sp.default_sort_key)
        waves: list[sp.Expr] = []
        unknowns, forms = [], {}
        for call in calls:
            if call.is_Pow and not (call.base.is_negative and call.exp.has(self.variable)):
                continue
            if not is_complex(call.args[-1]) and self.approach.growth(call.args[-1]) > 0:
                # The power of a negative base is (-1)**n, of size one, times that of its size.
                size = (-call.base) ** call.exp if call.is_Pow else sp.S.One
                waves.append((-1) ** call.exp if call.is_Pow else call)
                unknowns.append(sp.Symbol(f"_wave{len(waves)}"))
                forms[call] = size * unknowns[-1]
        form = expr.xreplace(forms)
        if not (waves and sp.count_ops(expr) <= _MOST_OPERATIONS and form.is_polynomial(*unknowns)):
            return None
        if any(
            p.exp.is_Rational and abs(p.exp) > _HIGHEST_POWER
            for p in form.atoms(sp.Pow)
            if p.base.is_Add
        ):
            return None
        factors = sp.Poly(form, *unknowns, domain=sp.EXRAW).as_dict()
        if any(
            self.approach.growth(factor) >= 0 for powers, factor in factors.items() if any(powers)
        ):
            return None
        rest = form.xreplace(dict.fromkeys(unknowns, sp.S.Zero))
        return replace(self.working(rest), squeezed=(rest, *waves))

    def _quotients(self, expr: sp.Expr) -> Iterator[Pair]:
        """Ways to write it so that the rule applies or is not needed, the plainest first."""
        written = as_written(expr)
        if all(map(self._is_plain, written)):
            yield written
            return
        nested = [written]
        for candidate in self._rewritings(expr):
            if all(map(self._is_plain, candidate)):
                yield candidate
            elif candidate not in nested:
                nested.append(candidate)
        yield from filter(self._is_indeterminate, nested)

    def _rewritings(self, expr: sp.Expr) -> Iterator[Pair]:
        yield over_least_denominator(expr)
        factors = sp.Mul.make_args(expr)
        large = sp.Mul(*(factor for factor in factors if self._is_unbounded(factor)))
        small = sp.Mul(*(factor for factor in factors if not self._is_unbounded(factor)))
        if large != 1 and self.approach.growth(small) < 0:
            # A logarithm gets simpler in a numerator, and an exponential no worse in a denominator.
            decays = any(p.exp.has(self.variable) for p in small.atoms(sp.exp, sp.Pow))
            both = [(small, 1 / large), (large, 1 / small)]
            yield from reversed(both) if large.has(sp.log) or decays else both
        if expr.has(*QUOTIENTS):
            in_sines = expr.replace(
                lambda e: e.func in QUOTIENTS, lambda e: QUOTIENTS[e.func](*e.args)
            )
            yield over_least_denominator(in_sines)
        roots = [term for term in sp.Add.make_args(expr) if _has_square_root(term)]
        if expr.is_Add and roots and sp.count_ops(expr) <= _MOST_OPERATIONS:
            first, rest = roots[0], expr - roots[0]
            if self.approach.growth(first) > 0 and self.approach.growth(expr / first) < 0:
                yield sp.expand_mul(first**2 - rest**2), first - rest

    def _by_orders(self, quotient: Pair) -> tuple[tuple[Pair, ...], tuple[Pair, ...]] | None:
        """Where the larger of the two vanishes to a whole order, its series has the derivatives."""
        approach, t = self.approach, self.approach.scales.distance
        if approach.point.is_infinite or not self._is_indeterminate(quotient):
            return None
        top, bottom = leads = [approach.leading(part) for part in quotient]
        ratio = approach.scales.growth(combined(top.powers, bottom.powers, sp.S.NegativeOne))
        ratio = ratio if top.coefficient else -1
        larger = leads[ratio <= 0].powers
        if set(larger) != {t} or not larger[t].is_Integer or not 0 < larger[t] <= _MOST_DERIVATIVES:
            return None
        order = int(larger[t])
        weight = RationalFunction.of(math.factorial(order) * approach.side**order)
        last = (
            tidy(top.coefficient * weight) if ratio >= 0 else sp.S.Zero,
            tidy(bottom.coefficient * weight) if ratio <= 0 else sp.S.Zero,
        )
        return (quotient,), (*[(sp.S.Zero, sp.S.Zero)] * order, last)

    def _by_differentiating(
        self, quotient: Pair
    ) -> tuple[tuple[Pair, ...], tuple[Pair, ...]] | None:
        """As by hand: differentiate, then cancel. None if that does not end."""
        chain, most = [quotient], min(2 * sp.count_ops(quotient) + _SLACK, _MOST_OPERATIONS)
        while self._is_indeterminate(chain[-1]):
            too_large = sp.count_ops(chain[-1]) > most
            if too_large or len(chain) > _MOST_APPLICATIONS or chain[-1] in chain[:-1]:
                return None
            top, bottom = chain[-1]
            chain.append(self._regrouped(top.diff(self.variable), bottom.diff(self.variable)))
        value = partial(self.approach.value, signed=False)
        return tuple(chain), tuple((value(top), value(bottom)) for top, bottom in chain)

    def _regrouped(self, top: sp.Expr, bottom: sp.Expr) -> Pair:
        def ends(pair: Pair) -> bool:
            return all(map(self._is_plain, pair)) and not self._is_indeterminate(pair)

        if ends((top, bottom)) or sp.count_ops((top, bottom)) > _MOST_OPERATIONS:
            return top, bottom
        forms = (top / bottom, _cancelled(top / bottom))
        options = [pair for form in forms for pair in islice(self._quotients(form), 1)]
        return next(filter(ends, options), options[0] if options else (top, bottom))

    def _is_indeterminate(self, quotient: Pair) -> bool:
        top, bottom = map(self.approach.growth, quotient)
        return top == bottom != 0

    def _is_plain(self, part: sp.Expr) -> bool:
        """Whether its limit follows from those of its parts, with no indeterminate form inside."""
        if part not in self._plain:
            self._plain[part] = all(map(self._is_plain, self._varying(part))) and not self._clashes(
                part
            )
        return self._plain[part]

    def _clashes(self, part: sp.Expr) -> bool:
        large = [arg for arg in self._varying(part) if self._is_unbounded(arg)]
        if part.is_Pow and part.exp.has(self.variable):
            growths = {self.approach.growth(part.exp), self.approach.growth(sp.log(part.base))}
            return growths == {1, -1}
        if large and part.is_Add:
            # The terms of a polynomial need no rule, although they may be infinities of both signs.
            polynomial = part.is_polynomial(self.variable)
            return (
                not polynomial
                and len({self.approach.value(term, signed=False) for term in large}) > 1
            )
        return bool(large) and part.is_Mul and any(self.approach.growth(f) < 0 for f in part.args)

    def _is_unbounded(self, part: sp.Expr) -> bool:
        if part not in self._unbounded:
            if part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer and part.exp > 0):
                possible = any(map(self._is_unbounded, self._varying(part)))
            else:
                possible = part.has(self.variable)
            self._unbounded[part] = possible and self.approach.growth(part) > 0
        return self._unbounded[part]

    def _varying(self, part: sp.Expr) -> list[sp.Expr]:
        return [arg for arg in part.args if arg == self.variable or not arg.is_Atom]


def _cancelled(expr: sp.Expr) -> sp.Expr:
    """In lowest terms, with each function and root as an unknown, so that no sign is assumed."""
    roots = {power for power in expr.atoms(sp.Pow) if not power.exp.is_Integer}
    parts = sorted(roots | expr.atoms(sp.Function), key=sp.default_sort_key)
    unknowns = {part: sp.Symbol(f"_part{n}") for n, part in enumerate(parts)}
    if any(abs(p.exp) > _MOST_APPLICATIONS for p in expr.atoms(sp.Pow) - roots if p.base.is_Add):
        return expr
    return normal(expr.xreplace(unknowns)).xreplace({u: part for part, u in unknowns.items()})


def _has_square_root(term: sp.Expr) -> bool:
    return any(factor.is_Pow and factor.exp == sp.S.Half for factor in sp.Mul.make_args(term))
