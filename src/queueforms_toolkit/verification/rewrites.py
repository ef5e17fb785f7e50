"""Rewrites that bring functions and powers to common forms, so that the algebra can compare them.

Each is an identity wherever its left side is defined. One that needs a sign is made only if the
ranges of the symbols and the conditions prove that sign.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import prod

import sympy as sp

from ..algebra import RationalFunction, normal
from .alterations import Bend
from .space import Conditions, Space

# Neither a longer shift of a gamma function is multiplied out, nor a larger number factored.
_LONGEST_SHIFT, _LARGEST_FACTORED = 50, 10**12
_DEFINITIONS: dict[type, Callable[[sp.Expr], sp.Expr]] = {
    sp.factorial: lambda x: sp.gamma(x + 1),
    sp.tan: lambda x: sp.sin(x) / sp.cos(x),
    sp.cot: lambda x: sp.cos(x) / sp.sin(x),
    sp.sec: lambda x: 1 / sp.cos(x),
    sp.csc: lambda x: 1 / sp.sin(x),
    sp.sinh: lambda x: (sp.exp(x) - sp.exp(-x)) / 2,
    sp.cosh: lambda x: (sp.exp(x) + sp.exp(-x)) / 2,
    sp.tanh: lambda x: (sp.exp(2 * x) - 1) / (sp.exp(2 * x) + 1),
    sp.coth: lambda x: (sp.exp(2 * x) + 1) / (sp.exp(2 * x) - 1),
    sp.sech: lambda x: 2 / (sp.exp(x) + sp.exp(-x)),
    sp.csch: lambda x: 2 / (sp.exp(x) - sp.exp(-x)),
}


class Base(sp.Function):
    """The base of a power, of unknown sign, which nothing may split."""


def is_plain(atom: sp.Expr) -> bool:
    """Whether the algebra already has but one way to write it, as for rho**K and exp(a b)."""
    if isinstance(atom, Bend):
        return all(argument.is_Symbol for argument in atom.args)
    if atom.is_Pow or isinstance(atom, sp.exp):
        base, exponent = atom.as_base_exp()
        monomial = all(f.as_base_exp()[0].is_Atom for f in sp.Mul.make_args(exponent))
        return bool((base.is_Symbol or base is sp.E) and monomial and not exponent.is_Rational)
    return not isinstance(atom, sp.Function | sp.Min | sp.Max | sp.Sum)


def vanishes(space: Space, difference: sp.Expr, where: Conditions) -> bool:
    """True only if the rewrites prove it zero."""
    rewrite = _Rewriter(space, tuple(where))
    rewritten = _with_common_gammas(rewrite(rewrite.with_common_sums(difference)))
    return not rewritten.has(sp.zoo, sp.nan) and _cancels(RationalFunction.of(rewritten))


@dataclass(frozen=True)
class _Rewriter:
    space: Space
    where: tuple[sp.Basic, ...]

    def __call__(self, expr: sp.Expr) -> sp.Expr:
        if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
            return expr.func(*map(self, expr.args))
        if expr.is_Pow:
            return self._power(self(expr.base), normal(self(expr.exp)))
        if isinstance(expr, sp.Sum) and [len(ends) for ends in expr.limits] == [3]:
            return self._sum(expr)
        if not isinstance(expr, sp.Function | sp.Min | sp.Max) or isinstance(expr, sp.Piecewise):
            return expr
        return self._function(expr.func, *(normal(self(part)) for part in expr.args))

    def with_common_sums(self, expr: sp.Expr) -> sp.Expr:
        """A sum up to n + 1 as that up to n and its last term, where both sums occur."""
        families: dict[tuple[sp.Expr, ...], dict[sp.Sum, sp.Expr]] = {}
        for total in expr.atoms(sp.Sum):
            if [len(ends) for ends in total.limits] == [3] and not total.function.has(sp.Sum):
                ((index, low, high),) = total.limits
                constant, rest = high.as_coeff_Add()
                if constant.is_Integer and self.space.is_whole(rest - low):
                    families.setdefault((total.function, index, low, rest), {})[total] = constant
        shortened = {}
        for (term, index, low, rest), members in families.items():
            least = min(members.values())
            for total, n in members.items():
                if 0 < n - least <= _LONGEST_SHIFT and self._proves(sp.Ge, rest + least + 1 - low):
                    last = (term.subs(index, rest + k) for k in range(least + 1, n + 1))
                    shortened[total] = sp.Add(sp.Sum(term, (index, low, rest + least)), *last)
        return expr.xreplace(shortened)

    def _function(self, kind: type, *args: sp.Expr) -> sp.Expr:
        x, y = args[0], args[-1]
        if kind in _DEFINITIONS:
            return _DEFINITIONS[kind](x)
        if kind is sp.log:
            factors, rest = self._positive_factors(x)
            logs = (k if base is sp.E else k * sp.log(base) for base, k in factors)
            return sp.Add(*logs, sp.log(rest))
        if kind is sp.Abs:
            factors, rest = self._positive_factors(x)
            signs = (sign * rest for sign in (1, -1) if self._proves(sp.Ge, sign * rest))
            return prod(self._power(base, k) for base, k in factors) * next(signs, sp.Abs(rest))
        if kind in (sp.Min, sp.Max):
            order = sp.Le if kind is sp.Min else sp.Ge
            best = (a for a in args if all(self._proves(order, a - b) for b in args))
            return next(best, kind(*args))
        if kind is sp.binomial and y.is_Integer and 0 <= y <= _LONGEST_SHIFT:
            return prod((x - k) / (k + 1) for k in range(y)) * sp.S.One
        # With no pole above the line, these two are continuous, and zero at a pole below it.
        if kind is sp.binomial and self._proves(sp.Gt, x + 1):
            return sp.gamma(x + 1) / (sp.gamma(y + 1) * sp.gamma(x - y + 1))
        if kind is sp.RisingFactorial and self._proves(sp.Gt, x + y):
            return sp.gamma(x + y) / sp.gamma(x)
        return kind(*args)

    def _sum(self, expr: sp.Sum) -> sp.Expr:
        """With the factors that do not depend on the index in front."""
        ((index, low, high),) = expr.limits
        # What is known of a symbol says nothing of an index that has its name.
        own = sp.Symbol(f"_index_{len(expr.function.atoms(sp.Sum))}")
        term = RationalFunction.of(self(expr.function.xreplace({index: own}))).expr
        outside, inside = term.as_independent(own, as_Add=False)
        ends = (end if end.is_infinite else normal(self(end)) for end in (low, high))
        return outside * sp.Sum(inside, (own, *ends))

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        if exponent.is_Integer or base == 0:
            return base**exponent
        factors, rest = self._positive_factors(base)
        powers = (part ** (k * exponent) for part, k in factors)
        return sp.Mul(*powers, _kept_whole(rest) ** exponent)

    def _positive_factors(self, expr: sp.Expr) -> tuple[list[tuple[sp.Expr, sp.Expr]], sp.Expr]:
        """Positive bases with their exponents, and the rest of the product."""
        constant, parts = RationalFunction.of(expr).factors()
        if not constant:
            return [], constant
        factors, rest = [], sp.sign(constant)
        for whole, sign in ((abs(constant.p), 1), (constant.q, -1)):
            primes = sp.factorint(whole) if whole < _LARGEST_FACTORED else {whole: 1}
            factors += [(sp.Integer(p), sp.Integer(sign * k)) for p, k in primes.items()]
        for part, k in parts:
            base, exponent = part.expanded.as_base_exp()
            if self._proves(sp.Gt, base):
                factors.append((base, exponent * k))
            elif exponent == 1 and self._proves(sp.Lt, base):
                factors.append((-base, sp.Integer(k)))
                rest *= (-1) ** abs(k)
            else:
                rest *= part.expanded**k
        return factors, rest

    def _proves(self, order: type, expr: sp.Expr) -> bool:
        """Whether it surely compares so with zero."""
        if expr.is_number:
            return bool(expr.is_real and order(expr, 0) == sp.true)
        if isinstance(expr, sp.gamma) and order in (sp.Gt, sp.Ge):
            return self._proves(sp.Gt, expr.args[0])
        return self.space.implies(self.where, order(expr, 0, evaluate=False))


def _kept_whole(base: sp.Expr) -> sp.Expr:
    """The algebra would split the power of a product or of a power, whatever their signs."""
    return Base(base) if base.is_Mul or base.is_Pow else base


def _with_common_gammas(expr: sp.Expr) -> sp.Expr:
    """gamma(x) as gamma(x + n) / (x ... (x + n - 1)). Shifting up never meets a new pole."""
    families: dict[sp.Expr, dict[sp.Expr, sp.Expr]] = {}
    for gamma in expr.atoms(sp.gamma):
        constant, rest = sp.expand(gamma.args[0]).as_coeff_Add()
        families.setdefault(rest + constant % 1, {})[gamma] = constant // 1
    shifted = {}
    for start, members in families.items():
        top = max(members.values())
        for gamma, n in members.items():
            if top - n <= _LONGEST_SHIFT:
                shifted[gamma] = sp.gamma(start + top) / prod(start + k for k in range(n, top))
    return expr.xreplace(shifted)


def _cancels(value: RationalFunction) -> bool:
    """Whether the numerator is zero once the powers of each base in a term are joined."""
    powers = [atom for atom in value.atoms if atom.is_Pow or atom is sp.E or atom.func is sp.exp]
    bases = list(dict.fromkeys(atom.as_base_exp()[0] for atom in powers))
    wrapped = {atom: atom.args[0] for atom in value.atoms if isinstance(atom, Base)}
    # Terms whose exponents differ by whole numbers add up, and the first gives them a name.
    sums: list[tuple[list[RationalFunction], RationalFunction]] = []
    for degrees, term in value.numerator.collect(*powers).items():
        exponents = [RationalFunction.of(0) for _ in bases]
        for atom, k in zip(powers, degrees, strict=True):
            base, exponent = atom.as_base_exp()
            exponents[bases.index(base)] += exponent * k
        for place, (named, total) in enumerate(sums):
            gaps = [a - b for a, b in zip(exponents, named, strict=True)]
            if not any(gap.atoms or not gap.den.is_one() for gap in gaps):
                shift = sp.Mul(*(base**gap.expanded for base, gap in zip(bases, gaps, strict=True)))
                sums[place] = named, total + term * shift
                break
        else:
            sums.append((exponents, term))
    wrapped |= {base: base.args[0] for base in bases if isinstance(base, Base)}
    totals = [total for _, total in sums if total]
    if not any(atom in wrapped for total in totals for atom in total.atoms):
        return not totals
    return all(_cancels(total.substitute(wrapped)) for total in totals)
