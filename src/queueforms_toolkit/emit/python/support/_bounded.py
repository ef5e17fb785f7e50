"""Numbers that carry a bound on their rounding error, so that a result can vouch for itself."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ._precise import nested

_EPSILON = 2.0**-53
_UNDERFLOW = 1e-305
# In half units of the last place: NumPy promises four units, and Python's gamma keeps to ten.
_LIBRARY_ERROR, _GAMMA_ERROR = 8, 32
# The inverse of each function's steepest slope where the size of x is between `low` and `high`.
_FLATNESS: dict[str, Callable[[Any, Any, Any], Any]] = {
    "log": lambda lib, low, high: low,
    "sqrt": lambda lib, low, high: 2 * lib.sqrt(low),
    "asin": lambda lib, low, high: (1 - high) * (high < 1),
    "acos": lambda lib, low, high: (1 - high) * (high < 1),
    "atan": lambda lib, low, high: 1 + low * low,
    "asinh": lambda lib, low, high: lib.sqrt(1 + low * low),
    "acosh": lambda lib, low, high: low - 1,
    "atanh": lambda lib, low, high: 1 - high,
    "tanh": lambda lib, low, high: 1 + low * low,
}


class MixedCasesError(Exception):
    """The elements of an array take different branches; `mask` marks those of one."""

    def __init__(self, mask: Any) -> None:
        self.mask = mask


class TooCoarseError(ArithmeticError):
    """The error is too large to go on at this precision."""


class Bounded:
    """Fractions combine exactly among themselves, and are rounded only on meeting one of these."""

    __array_ufunc__ = None

    def __init__(self, value: Any, error: Any, xp: "Bounding") -> None:
        self.value, self.error, self.xp = value, error, xp

    def __add__(self, other: Any) -> "Bounded":
        other = self.xp.bounded(other)
        return self.xp.rounded(self.value + other.value, self.error + other.error)

    def __mul__(self, other: Any) -> "Bounded":
        other = self.xp.bounded(other)
        error = (abs(self.value) + self.error) * other.error + abs(other.value) * self.error
        nonzero = (self.value != 0) & (other.value != 0) | (self.error + other.error != 0)
        return self.xp.rounded(self.value * other.value, error, nonzero)

    def __truediv__(self, other: Any) -> "Bounded":
        other = self.xp.bounded(other)
        inverse = self.xp.over(1.0, abs(other.value) - other.error)
        value = self.value / other.value
        error = self.error * inverse + abs(value) * (other.error * inverse)
        return self.xp.rounded(value, error, (self.value != 0) | (self.error != 0))

    def __pow__(self, power: int) -> "Bounded":
        size, value = abs(self.value) + self.error, self.value**power
        error = power * size ** (power - 1) * self.error + self.xp.epsilon * abs(value)
        return self.xp.rounded(value, error, size != 0)

    def __neg__(self) -> "Bounded":
        return Bounded(-self.value, self.error, self.xp)

    def __abs__(self) -> "Bounded":
        return Bounded(abs(self.value), self.error, self.xp)

    def __sub__(self, other: Any) -> "Bounded":
        return self + -other

    def __rsub__(self, other: Any) -> "Bounded":
        return -self + other

    def __rtruediv__(self, other: Any) -> "Bounded":
        return self.xp.bounded(other) / self

    __radd__ = __add__
    __rmul__ = __mul__

    def _certain_difference(self, other: Any) -> Any:
        """The difference, if the errors leave no doubt of its sign."""
        other = self.xp.bounded(other)
        difference, error = self.value - other.value, self.error + other.error
        if not unanimous((abs(difference) > error) | (error == 0)):
            raise TooCoarseError
        return difference

    def __lt__(self, other: Any) -> bool:
        return unanimous(self._certain_difference(other) < 0)

    def __le__(self, other: Any) -> bool:
        return unanimous(self._certain_difference(other) <= 0)

    def __eq__(self, other: Any) -> bool:
        return unanimous(self._certain_difference(other) == 0)

    def __gt__(self, other: Any) -> bool:
        return not self <= other

    def __ge__(self, other: Any) -> bool:
        return not self < other


def unanimous(mask: Any) -> bool:
    mask = np.asarray(mask)
    if mask.any() != mask.all() and mask.size:
        raise MixedCasesError(mask)
    return bool(mask.all())


class Composite:
    """What a closed form may call that is made of simpler functions, in any arithmetic."""

    abs = staticmethod(abs)
    polynomial = staticmethod(nested)

    def __getattr__(self, name: str) -> Any:
        """Each arithmetic supplies the simpler functions."""
        raise AttributeError(name)

    def one_minus_product(self, a: Any, b: Any) -> Any:
        return 1 - a * b

    def power1p(self, x: Any, exponent: Any) -> Any:
        """(1 + x)**exponent."""
        return self.exp(exponent * self.log1p(x))

    def power1pm1(self, x: Any, exponent: Any) -> Any:
        """(1 + x)**exponent - 1."""
        return self.expm1(exponent * self.log1p(x))

    def exp_difference(self, a: Any, b: Any, gap: Any) -> Any:
        """exp(a) - exp(b), given a - b. The larger is taken out, so that nothing overflows."""
        if unanimous(getattr(gap, "real", gap) > 0):
            return -self.exp(a) * self.expm1(-gap)
        return self.exp(b) * self.expm1(gap)

    def factorial(self, n: Any) -> Any:
        return self.gamma(n + 1)

    def rising(self, x: Any, n: Any) -> Any:
        return self.gamma(x + n) / self.gamma(x)

    def binomial(self, n: Any, k: Any) -> Any:
        return self.rising(n - k + 1, k) / self.factorial(k)

    def min(self, a: Any, b: Any) -> Any:
        return a if a <= b else b

    def max(self, a: Any, b: Any) -> Any:
        return b if a <= b else a


class Bounding(Composite):
    """The error that each function passes on and adds. `lib` is NumPy or mpmath."""

    lib: Any
    epsilon: Any
    bounded: Callable[[Any], Bounded]
    rounded: Callable[..., Bounded]
    # A quotient, with no bound at all unless the divisor is positive.
    over: Callable[[Any, Any], Any]

    @property
    def pi(self) -> Bounded:
        return self.rounded(+self.lib.pi, 0.0)

    def __getattr__(self, name: str) -> Any:
        return partial(self.elementary, name)

    def elementary(self, name: str, x: Any) -> Any:
        x, lib = self.bounded(x), self.lib
        function, size = getattr(lib, name), abs(x.value)
        if name in _FLATNESS:
            low = (size - x.error) * (size > x.error)
            error = self.over(x.error, _FLATNESS[name](lib, low, size + x.error))
        elif name == "log1p":
            error = self.over(x.error, abs(1 + x.value) - x.error)
        else:
            # No derivative of exp, sin and their kin exceeds the slope that is given here.
            error = self._growth(x.error)
            if name not in ("sin", "cos"):
                error = error * lib.exp(size if name in ("sinh", "cosh") else x.value)
        return self._from_library(function(x.value), error, name == "exp" or size + x.error != 0)

    def power(self, base: Any, exponent: Any) -> Any:
        base, exponent = self.bounded(base), self.bounded(exponent)
        size = abs(base.value)
        if not unanimous((base.value > 0) | (exponent.error == 0)):
            # Only a whole exponent gives a real value.
            raise TooCoarseError
        drift = (abs(exponent.value) + exponent.error) * self.over(base.error, size - base.error)
        growth = self._growth(drift + abs(self.lib.log(size)) * exponent.error)
        value = base.value**exponent.value
        return self._from_library(value, abs(value) * growth + self._lost(growth), True)

    def gamma(self, x: Any) -> Any:
        x = self.bounded(x)
        to_pole = abs(x.value - self.nearest_whole(x.value) * (x.value < 0))
        digamma = self.lib.log(3 + abs(x.value)) + 1 + self.over(1.0, to_pole - x.error)
        growth = self._growth(digamma * x.error) + _GAMMA_ERROR * self.epsilon
        value = self.plain_gamma(x.value)
        return self.rounded(value, abs(value) * growth + self._lost(growth), True)

    def _growth(self, change: Any) -> Any:
        """At least exp(change) - 1."""
        return self.over(change, 1 - change)

    def _lost(self, growth: Any) -> Any:
        """What a value that underflowed could have grown to."""
        return self.rounded(0.0, 0.0, True).error * growth

    def _from_library(self, value: Any, error: Any, may_underflow: Any) -> Bounded:
        own = _LIBRARY_ERROR * self.epsilon * abs(value)
        return self.rounded(value, error + own, may_underflow)


class Doubles(Bounding):
    """Arrays of doubles. An element that has no bound gets an error of inf or NaN."""

    lib, epsilon, nearest_whole = np, _EPSILON, np.rint

    def bounded(self, x: Any) -> Bounded:
        if isinstance(x, Bounded):
            return x
        if isinstance(x, int) and abs(x) <= 2**53:
            return Bounded(np.float64(x), 0.0, self)
        return self.rounded(np.asarray(x, dtype=float), 0.0, np.asarray(x != 0, dtype=bool))

    number = bounded

    def rounded(self, value: Any, error: Any, may_underflow: Any = False) -> Bounded:
        return Bounded(value, error + _EPSILON * abs(value) + _UNDERFLOW * may_underflow, self)

    def over(self, top: Any, bottom: Any) -> Any:
        return top / np.maximum(bottom, 0.0)

    def one_minus_product(self, a: Any, b: Any) -> Any:
        """For two arguments, with the product carried to twice the precision."""
        (a, a_rest), (b, b_rest) = _with_remainder(a), _with_remainder(b)
        (a_high, a_low), (b_high, b_low), product = _halves(a), _halves(b), a * b
        lost = a_high * b_high - product + a_high * b_low + a_low * b_high + a_low * b_low
        value = 1 - product - (lost + a * b_rest + a_rest * b)
        return self.rounded(value, _EPSILON * (abs(value) + 16 * _EPSILON * abs(product)))

    def polynomial(self, table: Any, *variables: Any) -> Any:  # type: ignore[override]
        """Bounding every step of a long one would be slow; its degree and its terms' size do."""
        bounded = [self.bounded(x) for x in variables]
        values, degree = [x.value[()] for x in bounded], _degree(table)
        size = nested(table, *map(abs, values), sign=lambda c: abs(float(c)))
        drift = sum(x.error / abs(x.value) for x in bounded) + 3 * _EPSILON
        in_range = np.all(
            np.broadcast_arrays(*(abs(np.log(abs(x))) * degree < 600 for x in values)), axis=0
        )
        error = np.where(in_range, size * (degree + len(values)) * drift, np.inf)
        return Bounded(nested(table, *values, sign=float), error, self)

    def plain_gamma(self, x: Any) -> Any:
        from math import gamma

        usable = (x > 1e-300) & (x < 171)
        return np.where(usable, np.vectorize(gamma, "d")(np.where(usable, x, 1.0)), np.nan)

    def lambertw(self, x: Any, branch: int = 0) -> Any:
        """NumPy has none."""
        raise TooCoarseError


def _degree(table: Any) -> int:
    return 0 if isinstance(table, int) else max(k + _degree(rest) for k, rest in table.items())


def _halves(x: Any) -> tuple[Any, Any]:
    """Veltkamp's split into two parts whose products are exact."""
    scaled = (2.0**27 + 1) * x
    high = scaled - (scaled - x)
    return high, x - high


def _with_remainder(x: Any) -> tuple[Any, Any]:
    if isinstance(x, Bounded):
        return x.value, 0.0
    remainder = np.frompyfunc(lambda fraction: fraction - type(fraction)(float(fraction)), 1, 1)
    return np.asarray(x, dtype=float), np.asarray(remainder(x), dtype=float)
