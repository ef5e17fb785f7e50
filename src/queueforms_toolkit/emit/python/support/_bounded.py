"""Doubles that carry a bound on their rounding error, so that a result can vouch for itself."""

from typing import Any

import numpy as np

from ._precise import nested

_EPSILON = 2.0**-53
_UNDERFLOW = 1e-305


class MixedCasesError(Exception):
    """The elements of an array take different branches; `mask` marks those of one."""

    def __init__(self, mask: Any) -> None:
        self.mask = mask


class Bounded:
    """Fractions combine exactly among themselves, and are rounded only on meeting one of these."""

    __array_ufunc__ = None

    def __init__(self, value: Any, error: Any) -> None:
        self.value, self.error = value, error

    @staticmethod
    def number(x: Any) -> "Bounded":
        if isinstance(x, Bounded):
            return x
        value = np.asarray(x, dtype=float)
        return _rounded(value, 0.0, np.asarray(x != 0, dtype=bool))

    def __add__(self, other: Any) -> "Bounded":
        other = self.number(other)
        return _rounded(self.value + other.value, self.error + other.error)

    def __mul__(self, other: Any) -> "Bounded":
        other = self.number(other)
        error = (abs(self.value) + self.error) * other.error + abs(other.value) * self.error
        return _rounded(self.value * other.value, error, (self.value != 0) & (other.value != 0))

    def __truediv__(self, other: Any) -> "Bounded":
        other = self.number(other)
        value = self.value / other.value
        margin = np.maximum(abs(other.value) - other.error, 0.0)
        return _rounded(value, (self.error + abs(value) * other.error) / margin, self.value != 0)

    def __pow__(self, power: int) -> "Bounded":
        size = abs(self.value) + self.error
        error = power * size ** (power - 1) * self.error
        return _rounded(self.value**power, error, self.value != 0)

    def __neg__(self) -> "Bounded":
        return Bounded(-self.value, self.error)

    def __sub__(self, other: Any) -> "Bounded":
        return self + -other

    def __rsub__(self, other: Any) -> "Bounded":
        return -self + other

    def __rtruediv__(self, other: Any) -> "Bounded":
        return self.number(other) / self

    __radd__ = __add__
    __rmul__ = __mul__

    def __lt__(self, other: Any) -> bool:
        return _unanimous(self.value < self.number(other).value)

    def __le__(self, other: Any) -> bool:
        return _unanimous(self.value <= self.number(other).value)

    def __eq__(self, other: Any) -> bool:
        return _unanimous(self.value == self.number(other).value)

    def __gt__(self, other: Any) -> bool:
        return not self <= other

    def __ge__(self, other: Any) -> bool:
        return not self < other


class Functions:
    """What a closed form may call, for bounded doubles."""

    number = staticmethod(Bounded.number)
    pi = Bounded(np.float64(np.pi), np.pi * _EPSILON)

    @staticmethod
    def one_minus_product(a: Any, b: Any) -> Bounded:
        """1 - a b for two arguments, with the product carried to twice the precision."""
        (a, a_rest), (b, b_rest) = _with_remainder(a), _with_remainder(b)
        (a_high, a_low), (b_high, b_low), product = _halves(a), _halves(b), a * b
        lost = a_high * b_high - product + a_high * b_low + a_low * b_high + a_low * b_low
        value = 1 - product - (lost + a * b_rest + a_rest * b)
        return _rounded(value, _EPSILON * (abs(value) + 16 * _EPSILON * abs(product)))

    @staticmethod
    def polynomial(table: Any, *variables: Any) -> Bounded:
        """Bounding every step of a long one would be slow; its degree and its terms' size do."""
        bounded = [Bounded.number(x) for x in variables]
        values, degree = [x.value[()] for x in bounded], _degree(table)
        size = nested(table, *map(abs, values), sign=lambda c: abs(float(c)))
        drift = sum(x.error / abs(x.value) for x in bounded) + 3 * _EPSILON
        in_range = np.all(
            np.broadcast_arrays(*(abs(np.log(abs(x))) * degree < 600 for x in values)), axis=0
        )
        error = np.where(in_range, size * (degree + len(values)) * drift, np.inf)
        return Bounded(nested(table, *values, sign=float), error)

    @staticmethod
    def power(base: Any, exponent: Any) -> Bounded:
        base, exponent = Bounded.number(base), Bounded.number(exponent)
        value = base.value**exponent.value
        drift = abs(exponent.value / base.value) * base.error
        return _rounded(value, value * (drift + abs(np.log(base.value)) * exponent.error), True)

    @staticmethod
    def exp(x: Any) -> Bounded:
        x = Bounded.number(x)
        value = np.exp(x.value)
        return _rounded(value, value * (x.error + _EPSILON), True)

    @staticmethod
    def expm1(x: Any) -> Bounded:
        x = Bounded.number(x)
        value = np.expm1(x.value)
        return _rounded(value, (value + 1) * x.error + abs(value) * _EPSILON)

    @staticmethod
    def sqrt(x: Any) -> Bounded:
        x = Bounded.number(x)
        value = np.sqrt(x.value)
        return _rounded(value, x.error / value)

    @staticmethod
    def lambertw(x: Any, branch: int = 0) -> Bounded:
        """NumPy has none, so an unbounded error hands the point to mpmath."""
        return Bounded(Bounded.number(x).value, np.inf)


def _rounded(value: Any, error: Any, may_underflow: Any = False) -> Bounded:
    return Bounded(value, error + _EPSILON * abs(value) + _UNDERFLOW * may_underflow)


def _degree(table: Any) -> int:
    return 0 if isinstance(table, int) else max(k + _degree(rest) for k, rest in table.items())


def _unanimous(mask: Any) -> bool:
    if mask.any() != mask.all():
        raise MixedCasesError(mask)
    return bool(mask.all())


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
