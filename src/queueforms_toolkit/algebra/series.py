"""Truncated Laurent series that know how many of their terms are right."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache, reduce
from operator import add, mul
from typing import Any, TypeAlias

import sympy as sp

from .rational import Operand, RationalFunction

# A whole number. Sums, products and substitution take any that can be added and compared.
Power: TypeAlias = Any

_ZERO = RationalFunction.of(0)


class SeriesError(ValueError):
    """A series is too short for what is asked of it, or cannot be formed."""


class Series:
    """The sum of terms[n] * s**n, with an error of order s**order."""

    def __init__(self, terms: Mapping[Power, Operand], order: Power = math.inf) -> None:
        converted = {n: RationalFunction.of(terms[n]) for n in sorted(terms) if n < order}
        self.terms = {n: term for n, term in converted.items() if term}
        self.order = order

    @classmethod
    def variable(cls, order: int) -> "Series":
        return cls({1: 1}, order)

    @classmethod
    def of(cls, expr: sp.Expr, known: Mapping[sp.Expr, "Series"]) -> "Series":
        """Expand an expression, given the series of the symbols that vary."""

        @cache
        def expand(part: sp.Expr) -> Series:
            if part in known:
                return known[part]
            if not part.has(*known):
                return cls({0: part})
            if part.is_Add or part.is_Mul:
                return reduce(add if part.is_Add else mul, map(expand, part.args))
            if isinstance(part, sp.exp):
                return expand(part.exp).exp()
            if part.is_Pow and not part.exp.has(*known):
                return expand(part.base) ** part.exp
            raise SeriesError(f"cannot expand {part}")

        return expand(expr)

    @property
    def valuation(self) -> float:
        """The lowest power that may be present."""
        return min(self.terms, default=self.order)

    def __getitem__(self, power: int) -> sp.Expr:
        if power >= self.order:
            raise SeriesError(f"the series is too short: power {power} needs order {power + 1}")
        return self.terms.get(power, _ZERO).expr

    def derivative(self) -> "Series":
        return Series({n - 1: term * n for n, term in self.terms.items()}, self.order - 1)

    def shortened(self, length: int) -> "Series":
        """Its first `length` terms."""
        return Series(self.terms, list(self.terms)[length]) if len(self.terms) > length else self

    def substituted_into(
        self, coefficients: Sequence[Operand], times: Callable[["Series", "Series"], "Series"] = mul
    ) -> "Series":
        """f(self), from the leading Taylor coefficients of f at zero."""
        if self.valuation <= 0:
            raise SeriesError("only a series that vanishes at zero can be substituted")
        result = Series({}, 0)
        for coefficient in reversed(coefficients):
            result = times(result, self) + coefficient
        return result

    def exp(self) -> "Series":
        weights = [sp.Rational(1, math.factorial(n)) for n in range(self._length())]
        return (self - self[0]).substituted_into(weights) * sp.exp(self[0])

    def __add__(self, other: Operand) -> "Series":
        other = _series(other)
        powers = self.terms.keys() | other.terms.keys()
        sums = {n: self.terms.get(n, _ZERO) + other.terms.get(n, _ZERO) for n in powers}
        return Series(sums, min(self.order, other.order))

    def __mul__(self, other: Operand) -> "Series":
        other = _series(other)
        order = min(self.order + other.valuation, other.order + self.valuation)
        products: dict[int, RationalFunction] = {}
        for m, a in self.terms.items():
            for n, b in other.terms.items():
                if m + n < order:
                    products[m + n] = products.get(m + n, _ZERO) + a * b
        return Series(products, order)

    def __pow__(self, power: Operand) -> "Series":
        power = sp.Integer(power) if isinstance(power, int) else power
        if power.is_Integer and power >= 0:
            return reduce(mul, [self] * int(power), Series({0: 1}))
        if not self.terms:
            raise SeriesError("the series is too short: no term of it is known to be nonzero")
        low = min(self.terms)
        if not (low * power).is_Integer:
            raise SeriesError(f"the power {power} of this series is not a Laurent series")
        # J. C. P. Miller's recurrence, from f * (f**p)' = p * f' * f**p.
        f = {n - low: term for n, term in self.terms.items()}
        g = [RationalFunction.of(f[0].expr ** power)]
        for n in range(1, self._length() - low if len(f) > 1 else 1):
            parts = (f[k] * g[n - k] * (power * k + k - n) for k in f if 0 < k <= n)
            g.append(sum(parts, _ZERO) / (f[0] * n))
        shift = int(low * power)
        return Series({n + shift: term for n, term in enumerate(g)}, self.order - low + shift)

    def _length(self) -> int:
        if self.order == math.inf:
            raise SeriesError("an endless expansion needs a truncated series to start from")
        return int(self.order)

    def __truediv__(self, other: Operand) -> "Series":
        return self * _series(other) ** -1

    def __rtruediv__(self, other: Operand) -> "Series":
        return self**-1 * other

    def __neg__(self) -> "Series":
        return self * -1

    def __sub__(self, other: Operand) -> "Series":
        return self + -_series(other)

    def __rsub__(self, other: Operand) -> "Series":
        return -self + other

    __radd__ = __add__
    __rmul__ = __mul__


def _series(value: Operand) -> Series:
    return value if isinstance(value, Series) else Series({0: value})


def solve_series(
    residual: Callable[[Series], Series], leading: Sequence[Operand], order: int, lag: int = 0
) -> Series:
    """The series x with residual(x) = 0 that starts with the `leading` coefficients.

    Each further coefficient solves a linear equation, `lag` powers higher in the residual.
    """
    unknown = sp.Symbol("_coefficient")
    terms = dict(enumerate(leading))
    for n in range(len(leading), order):
        remainder = residual(Series({**terms, n: unknown}, n + lag + 1))
        if remainder.order <= n + lag:
            raise SeriesError(f"the equation is too short to fix the coefficient of power {n}")
        equation = remainder.terms.get(n + lag, _ZERO).numerator.collect(unknown)
        if remainder.valuation < n + lag or max(equation, default=(0,)) != (1,):
            raise SeriesError(f"the equation does not fix the coefficient of power {n} linearly")
        terms[n] = -equation.get((0,), _ZERO) / equation[(1,)]
    return Series(terms, order)
