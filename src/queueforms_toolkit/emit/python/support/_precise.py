"""Exact values of functions where those are rational, and mpmath at a chosen precision."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

DOUBLE_BITS = 53
MAX_EXACT_BITS = 100_000
# Beyond this, mpmath is faster than fractions.
_CHEAP_BITS = 2_000
_THREAD = threading.local()


class TooLargeError(ValueError):
    """An exact result would be too long to be practical."""


def nested(table: Any, *variables: Any, sign: Callable[[int], Any] = int) -> Any:
    """A polynomial by Horner's scheme, from its coefficients by falling powers of each variable."""
    if not variables:
        return sign(table)
    total, above = 0, next(iter(table))
    for degree, rest in table.items():
        total = total * variables[0] ** (above - degree) + nested(rest, *variables[1:], sign=sign)
        above = degree
    return total * variables[0] ** above


def is_whole(x: Any) -> bool:
    return getattr(x, "denominator", None) == 1


class Rationals:
    """Functions of fractions. Each gives None where its value is no fraction, or a long one.

    If the caller `insists` on an exact result, longer ones are worked out, and the rest refused.
    """

    def __init__(self, insists: bool) -> None:
        from fractions import Fraction

        self.fraction, self.insists = Fraction, insists

    def number(self, x: Any) -> Any:
        if hasattr(x, "denominator"):
            return self.fraction(int(x.numerator), int(x.denominator))
        if not abs(x) < float("inf"):
            return None
        if not hasattr(x, "_mpf_"):
            return self.fraction(*x.as_integer_ratio())
        sign, mantissa, exponent, _ = x._mpf_
        scale = self.power(self.fraction(2), self.fraction(int(exponent)))
        return None if scale is None else (-1) ** sign * int(mantissa) * scale

    def elementary(self, name: str, x: Any) -> Any:
        if name == "sqrt":
            return self._root(x, 2)
        if name in ("log", "log1p") and x == (0 if name == "log" else -1):
            raise ZeroDivisionError("the logarithm of zero")
        if name in ("log", "acos", "acosh"):
            return x - 1 if x == 1 else None
        return self.fraction(name in ("exp", "cos", "cosh")) if x == 0 else None

    def power(self, base: Any, exponent: Any) -> Any:
        root = self._root(base, exponent.denominator)
        if root is None or not self._affords("power", abs(exponent.numerator) * _bits(root)):
            return None
        return root**exponent.numerator

    def gamma(self, x: Any) -> Any:
        if is_whole(x) and x <= 0:
            raise ZeroDivisionError(f"the gamma function has a pole at {x}")
        return self.rising(self.fraction(1), x - 1)

    def rising(self, x: Any, n: Any) -> Any:
        if not is_whole(n) or not self._affords("factorial", abs(int(n)) * _bits(abs(x) + abs(n))):
            return None
        first, top = min(x, x + n), 1
        for k in range(abs(int(n))):
            top *= first.numerator + k * first.denominator
        return self.fraction(top, first.denominator ** abs(int(n))) ** (-1 if n < 0 else 1)

    def _affords(self, what: str, bits: int) -> bool:
        if self.insists and bits > (limit := getattr(_THREAD, "exact_bits", MAX_EXACT_BITS)):
            raise TooLargeError(
                f"an exact result needs a {what} of about {bits:,} bits, and the limit is "
                f"{limit:,}; pass floats or mpmath.mpf instead"
            )
        return self.insists or bits <= _CHEAP_BITS

    def _root(self, x: Any, degree: int) -> Any:
        if degree == 1 or x in (0, 1):
            return x
        if x < 0 or degree > _bits(x):
            return None
        root = self.fraction(_whole_root(x.numerator, degree), _whole_root(x.denominator, degree))
        return root if root**degree == x else None


def _bits(x: Any) -> int:
    """Of a fraction; none for 0, 1 and -1, whose powers do not grow."""
    size = max(abs(x.numerator), x.denominator)
    return size.bit_length() if size > 1 else 0


def _whole_root(n: int, degree: int) -> int:
    """Rounded down, by Newton's steps from above."""
    root = 1 << -(-n.bit_length() // degree)
    while (lower := ((degree - 1) * root + n // root ** (degree - 1)) // degree) < root:
        root = lower
    return root


class _Multiprecision:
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


@contextmanager
def exact_bits(limit: int) -> Iterator[None]:
    """Another limit on the length of exact powers and factorials, for this thread."""
    before, _THREAD.exact_bits = getattr(_THREAD, "exact_bits", MAX_EXACT_BITS), limit
    try:
        yield
    finally:
        _THREAD.exact_bits = before


def context_of(arguments: Any) -> Any:
    """That of the arguments' `precision` block, or else mpmath's global one."""
    from mpmath import mp

    own = getattr(_THREAD, "context", mp)
    return own if any(isinstance(x, own.mpf | own.mpc) for x in arguments) else mp
