"""Two arithmetics in which the laws run the generated closed forms directly.

Each generated function `f` wraps a closed form `_f(xp, ...)`. The wrapper picks a number type and
bounds the error, which takes several times as long as these formulas do, and it limits the size
of an exact result. The laws know their number types, and limit the order of a moment themselves.
"""

import math
from collections.abc import Callable
from fractions import Fraction

from .._numerics.numbers import Array, Number, exact


class _Fractions:
    """Exponents and counts are whole."""

    @staticmethod
    def power(base: Number, exponent: Fraction) -> Number:
        return base ** int(exponent)

    @staticmethod
    def power1p(x: Fraction, exponent: Fraction) -> Fraction:
        return (1 + x) ** int(exponent)

    @staticmethod
    def rising(x: Fraction, count: Fraction) -> Number:
        return math.prod(x + k for k in range(int(count)))


class _Arrays:
    @staticmethod
    def log1p(x: Array) -> Array:
        # NumPy's own loses the digits of a small complex number.
        from scipy.special import log1p

        return log1p(x)


def in_fractions(closed: Callable[..., Number], *arguments: Number) -> Number:
    """The value of a rational closed form, with no rounding."""
    return closed(_Fractions, *map(exact, arguments))


def in_doubles(closed: Callable[..., Array], *arguments: Array) -> Array:
    """The value of a closed form that does not cancel, on real or complex arrays."""
    return closed(_Arrays, *arguments)
