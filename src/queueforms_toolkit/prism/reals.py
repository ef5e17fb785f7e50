"""Roots and logarithms: exact where they are rational, and otherwise in a rigorous enclosure."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from flint import arb, ctx, fmpq, fmpz

MAX_BITS = 10_000
TOO_LARGE = f"a number here is past the limit of {MAX_BITS:,} bits"
_PRECISION = 512
_Rational: TypeAlias = int | Fraction


class Undefined(Exception):
    """An operation has no value here. Whoever knows the place makes it an `InputError`."""


class Irrational(Undefined):
    """A value is needed exactly, and is known only by an enclosure."""


@dataclass(frozen=True, eq=False)
class Inexact:
    """A real number in a ball. `origin` is the irrational number that it was computed from."""

    ball: Any
    origin: str

    def refusal(self) -> Irrational:
        return Irrational(f"{self.origin} is irrational, and only rational values are supported")

    def undecided(self) -> Undefined:
        return Undefined(f"this cannot be decided for certain, since {self.origin} is irrational")

    def __add__(self, other: "Real") -> "Inexact":
        return _enclosed(operator.add, self, other, self.origin)

    def __mul__(self, other: "Real") -> "Real":
        return 0 if other == 0 else _enclosed(operator.mul, self, other, self.origin)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Inexact":
        return _enclosed(operator.mul, self, -1, self.origin)

    def __sub__(self, other: "Real") -> "Real":
        return 0 if other is self else self + -other

    def __rsub__(self, other: "Real") -> "Inexact":
        return -self + other

    def __pow__(self, exponent: int) -> "Real":
        return _enclosed(operator.pow, self, exponent, self.origin) if exponent else 1

    def __floor__(self) -> int:
        with ctx.workprec(_PRECISION):
            whole = self.ball.floor().unique_fmpz() if abs(self.ball) < 2**_PRECISION else None
        if whole is None:
            raise self.undecided()
        return int(whole)


Real: TypeAlias = int | Fraction | Inexact


def sign(value: Real) -> int:
    known = value.ball if isinstance(value, Inexact) else value
    found = (known > 0) - (known < 0)
    if not found and isinstance(value, Inexact):
        raise value.undecided()
    return found


def root(base: Real, exponent: Real) -> Fraction | None:
    """The root of the base that the exponent's denominator asks for, if it is rational."""
    if sign(base) < 0:
        raise Undefined("a negative number has no power that is not whole")
    if isinstance(base, Inexact) or isinstance(exponent, Inexact):
        return None
    degree, parts = exponent.denominator, (base.numerator, base.denominator)
    if base in (0, 1):
        return Fraction(base)
    if degree > max(parts).bit_length():
        return None
    top, bottom = (int(fmpz(part).root(degree)) for part in parts)
    return Fraction(top, bottom) if (top**degree, bottom**degree) == parts else None


def power(base: Real, exponent: Real) -> Inexact:
    return _enclosed(operator.pow, base, exponent, _origin("pow", base, exponent))


def logarithm(value: Real, base: Real) -> Real:
    if sign(value) <= 0 or sign(base) <= 0 or base == 1:
        raise Undefined("log needs a positive number, and a positive base other than 1")
    found = _enclosed(lambda x, b: x.log() / b.log(), value, base, _origin("log", value, base))
    if isinstance(value, Inexact) or isinstance(base, Inexact):
        return 0 if value == 1 else found
    # If it is p/q, the base is a q-th power and the value is the p-th power of that root.
    guess = Fraction(float(found.ball)).limit_denominator(_length(base))
    unit = root(base, guess)
    if unit and abs(guess.numerator) * (_length(unit) - 1) <= _length(value):
        return guess if unit**guess.numerator == value else found
    return found


def _length(value: _Rational) -> int:
    return max(value.numerator, value.denominator).bit_length()


def _origin(function: str, *args: Real) -> str:
    inherited = (arg.origin for arg in args if isinstance(arg, Inexact))
    return next(inherited, f"{function}({', '.join(str(arg)[:40] for arg in args)})")


def _enclosed(
    operation: Callable[[Any, Any], Any], left: Real, right: Real, origin: str
) -> Inexact:
    with ctx.workprec(_PRECISION):
        balls = (
            x.ball if isinstance(x, Inexact) else arb(fmpq(x.numerator, x.denominator))
            for x in (left, right)
        )
        found = Inexact(operation(*balls), origin)
        if not abs(found.ball) < arb(2) ** 1000:
            raise found.undecided()
    return found
