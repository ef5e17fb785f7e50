"""Numbers that carry a bound on their rounding error, so that a result can vouch for itself."""

from typing import Any

import numpy as np


class MixedCasesError(Exception):
    """The elements of an array take different branches; `mask` marks those of one."""

    def __init__(self, mask: Any) -> None:
        self.mask = mask


class TooCoarseError(ArithmeticError):
    """The error is too large to go on at this precision."""


class Bounded:
    """Fractions combine exactly among themselves, and are rounded only on meeting one of these."""

    __array_ufunc__ = None

    def __init__(self, value: Any, error: Any, xp: Any) -> None:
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


class Branching(np.ndarray[Any, Any]):
    """An array that a closed form may test, as it does a single number."""

    def __bool__(self) -> bool:
        return unanimous(self)
