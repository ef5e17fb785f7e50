"""Signs that follow from several inequalities together.

If B >= 0 is given and p = q B + r, then p >= 0 follows from q >= 0 and r >= 0. Here r is p on the
boundary B = 0, so it has one unknown fewer.
"""

import math
from collections.abc import Iterator, Sequence
from enum import IntEnum

import sympy as sp
from sympy.core.function import AppliedUndef

from ..rational import RationalFunction
from .transforms import Transform

# An expression that is >= 0, and > 0 if marked.
Bound = tuple[sp.Expr, bool]

_DEPTH, _MOST_DIVISIONS = 4, 150
_MOST_TERMS, _HIGHEST_DEGREE = 40, 16


class _Known(IntEnum):
    NOTHING = 0
    NONNEGATIVE = 1
    POSITIVE = 2


def deduced_sign(expr: sp.Expr, bounds: Sequence[Bound]) -> int | None:
    """1 or -1, only if that is certain."""
    roots = [p for p in expr.atoms(sp.Pow) if p.base.is_Symbol and p.exp.is_Rational]
    # With a = u**2, the root of a positive symbol is a polynomial too.
    powers = {}
    for base in {root.base for root in roots}:
        degree = math.lcm(*(root.exp.q for root in roots if root.base == base))
        if degree > 1 and _deduced(base, bounds) == 1:
            powers[base] = sp.Symbol(f"_root_of_{base.name}", positive=True) ** degree
    return _deduced(expr.xreplace(powers), [(b.xreplace(powers), s) for b, s in bounds])


def _deduced(expr: sp.Expr, bounds: Sequence[Bound]) -> int | None:
    if not _is_small(value := _rational(expr)):
        return None
    search = _Search(bounds)
    for depth in range(_DEPTH + 1):
        for sign in (1, -1):
            if search.known(value * sign, depth) == _Known.POSITIVE:
                return sign
    return None


class _Search:
    def __init__(self, bounds: Sequence[Bound]) -> None:
        self._bounds: list[tuple[RationalFunction, _Known]] = []
        self._divisions = 0
        self._seen: dict[tuple[str, int], _Known] = {}
        for expr, strict in bounds:
            if not (bound := _rational(expr)) or not _is_small(bound):
                continue
            for factor, times in bound.factors()[1]:
                if _by_terms(factor) == _Known.POSITIVE:
                    bound /= factor**times
            self._bounds.append((bound, _Known.POSITIVE if strict else _Known.NONNEGATIVE))

    def known(self, value: RationalFunction, depth: int) -> _Known:
        if not value or not _is_small(value):
            return _Known.NOTHING if value else _Known.NONNEGATIVE
        sign, factors = value.factors()
        weakest = _Known.POSITIVE
        for factor, times in factors:
            known = self._of_polynomial(factor, depth)
            if not known and (known := self._of_polynomial(-factor, depth)):
                sign *= (-1) ** (times % 2)
            if not known and times % 2 == 0 and all(atom.is_real for atom in factor.atoms):
                known = _Known.NONNEGATIVE
            if not known or (times < 0 and known != _Known.POSITIVE):
                return _Known.NOTHING
            weakest = min(weakest, known)
        return weakest if sign > 0 else _Known.NOTHING

    def _of_polynomial(self, p: RationalFunction, depth: int) -> _Known:
        if (key := (str(p.num), depth)) not in self._seen:
            best = _by_terms(p)
            for known in (
                self._by_division(p, depth - 1) if depth and best < _Known.POSITIVE else ()
            ):
                if (best := max(best, known)) == _Known.POSITIVE:
                    break
            self._seen[key] = best
        return self._seen[key]

    def _by_division(self, p: RationalFunction, depth: int) -> Iterator[_Known]:
        for bound, given in self._bounds:
            for atom in (atom for atom in bound.atoms if atom in p.atoms):
                parts = bound.numerator.collect(atom)
                if max(parts) != (1,) or self._divisions >= _MOST_DIVISIONS:
                    continue
                self._divisions += 1
                rest = p.substitute({atom: -(parts[1,] ** -1) * parts.get((0,), 0)})
                if (remainder := self.known(rest, depth)) and (
                    quotient := self.known((p - rest) / bound, depth)
                ):
                    yield max(remainder, min(quotient, given))


def _by_terms(p: RationalFunction) -> _Known:
    """What the declarations of its symbols show of a polynomial."""

    def of_power(atom: sp.Expr, n: int) -> _Known:
        if n == 0 or (atom**n).is_positive:
            return _Known.POSITIVE
        return _Known.NONNEGATIVE if (atom**n).is_nonnegative else _Known.NOTHING

    atoms = p.atoms
    terms = [
        min(map(of_power, atoms, powers), default=_Known.POSITIVE) if c > 0 else _Known.NOTHING
        for powers, c in p.terms(atoms).items()
    ]
    return max(terms) if all(terms) else _Known.NOTHING


def _rational(expr: sp.Expr) -> RationalFunction:
    """With each function and root as an unknown, so that no sign is taken for granted."""

    def unknown(part: sp.Expr) -> sp.Symbol:
        real = part.is_real or isinstance(part, Transform | AppliedUndef) or None
        return sp.Symbol(sp.srepr(part), real=real, positive=part.is_positive or None)

    parts = expr.atoms(sp.Function) | {p for p in expr.atoms(sp.Pow) if not p.exp.is_Integer}
    return RationalFunction.of(expr.xreplace({part: unknown(part) for part in parts}))


def _is_small(value: RationalFunction) -> bool:
    parts = (value.num, value.den)
    return all(len(p) <= _MOST_TERMS and p.total_degree() <= _HIGHEST_DEGREE for p in parts)
