"""A closed form at one point: exactly for fractions, or in as many digits as it takes."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

DOUBLE_BITS = 53
MAX_EXACT_BITS = 100_000
_THREAD = threading.local()


class TooLargeError(ValueError):
    """An exact result would be too long to be practical."""


class _IrrationalError(Exception):
    """The closed form leaves the rationals."""


def nested(table: Any, *variables: Any, sign: Callable[[int], Any] = int) -> Any:
    """A polynomial by Horner's scheme, from its coefficients by falling powers of each variable."""
    if not variables:
        return sign(table)
    total, above = 0, next(iter(table))
    for degree, rest in table.items():
        total = total * variables[0] ** (above - degree) + nested(rest, *variables[1:], sign=sign)
        above = degree
    return total * variables[0] ** above


class _Exact:
    polynomial = staticmethod(nested)

    def __init__(self, fraction: type) -> None:
        self.number = fraction

    @staticmethod
    def power(base: Any, exponent: Any) -> Any:
        if exponent.denominator != 1:
            raise _IrrationalError
        size = max(abs(base.numerator), base.denominator)
        bits = abs(int(exponent)) * size.bit_length()
        if size > 1 and bits > MAX_EXACT_BITS:
            raise TooLargeError(
                f"an exact result needs a power of about {bits:,} bits, and the limit is "
                f"{MAX_EXACT_BITS:,}; pass floats or mpmath.mpf instead"
            )
        return base ** int(exponent)

    @staticmethod
    def one_minus_product(a: Any, b: Any) -> Any:
        return 1 - a * b

    def __getattr__(self, name: str) -> Any:
        raise _IrrationalError


class _Multiprecision:
    one_minus_product = staticmethod(_Exact.one_minus_product)
    polynomial = staticmethod(nested)

    def __init__(self, mp: Any) -> None:
        self.mp = mp

    def number(self, value: Any) -> Any:
        if hasattr(value, "denominator"):
            return self.mp.fdiv(int(value.numerator), int(value.denominator))
        return self.mp.convert(value)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.mp, name)


@contextmanager
def precision(bits: int) -> Iterator[_Multiprecision]:
    """mpmath's functions to so many bits, and `number` to convert an operand for them.

    mpmath's global context is shared with the caller and with every thread, so each thread gets
    one of its own. Convert a result before the block ends.
    """
    if not hasattr(_THREAD, "context"):
        from mpmath import MPContext

        _THREAD.context = MPContext()
    with _THREAD.context.workprec(bits):
        yield _Multiprecision(_THREAD.context)


def exactly(closed: Callable[..., Any], arguments: Sequence[Any], fraction: type) -> Any:
    """The value as a fraction, or as a float where it is irrational."""
    try:
        return closed(_Exact(fraction), *map(fraction, arguments))
    except _IrrationalError:
        return as_float(closed, arguments)


def as_float(closed: Callable[..., Any], arguments: Sequence[Any]) -> float:
    return float(_settled(closed, arguments, DOUBLE_BITS).real)


def as_mpf(closed: Callable[..., Any], arguments: Sequence[Any]) -> Any:
    """The value at mpmath's working precision, or at that of the arguments' `precision` block."""
    from mpmath import mp

    own = getattr(_THREAD, "context", mp)
    context = own if any(isinstance(x, own.mpf) for x in arguments) else mp
    return +context.convert(_settled(closed, arguments, context.prec))


def _settled(closed: Callable[..., Any], arguments: Sequence[Any], bits: int) -> Any:
    """The value to more than `bits`, however much of it cancels."""
    with precision(DOUBLE_BITS) as xp:
        spread = sum(abs(xp.mag(x)) for x in map(xp.number, arguments) if x and xp.isfinite(x))
    # Start so high that no cancellation can hide a term from two precisions in a row.
    start, previous = 6 * max(bits, DOUBLE_BITS) + 8 * int(spread), None
    for doubling in range(4):
        with precision(start << doubling) as xp:
            value = closed(xp, *map(xp.number, arguments))
            if previous and abs(value - previous) <= xp.ldexp(abs(value), -bits - 8):
                return value
        previous = value
    # What keeps shrinking as the precision grows is the rounding error of a zero.
    return xp.zero
