"""Exact arithmetic on what an expression can be: a number, or a function of open constants."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeAlias

import sympy as sp

from ..algebra import RationalFunction
from . import reals
from .reals import Inexact, Undefined

MAX_BITS = 10_000
MAX_TERMS = 200
MAX_DEGREE = 100
TOO_LARGE = f"a number here is past the limit of {MAX_BITS:,} bits"
_TOO_LONG = f"expanded, this has more terms than the limit of {MAX_TERMS}"
_TOO_HIGH = f"a power of an open constant is past the limit of degree {MAX_DEGREE}"

# A bool, an int, a Fraction that is not whole, an Inexact, or a SymPy expression with symbols.
Value: TypeAlias = Any


def is_symbolic(value: Value) -> bool:
    return isinstance(value, sp.Basic)


def expression(value: Value) -> sp.Expr:
    if isinstance(value, Inexact):
        raise value.refusal()
    return value if is_symbolic(value) else sp.Rational(value.numerator, value.denominator)


def number(text: str) -> Value:
    digits, _, exponent = text.lower().partition("e")
    if len(text) > MAX_BITS // 3 or abs(int(exponent or 0)) > MAX_BITS // 3:
        raise Undefined(TOO_LARGE)
    return _exact(Fraction(digits) * Fraction(10) ** int(exponent or 0))


def add(values: Sequence[Value]) -> Value:
    if any(map(is_symbolic, values)):
        return _symbolic_sum(*values)
    total = 0
    for value in values:
        total = _exact(total + value)
    return total


def multiply(left: Value, right: Value) -> Value:
    if is_symbolic(left) or is_symbolic(right):
        return _symbolic_product(left, right)
    return _exact(left * right)


def reciprocal(value: Value) -> Value:
    return power(value, -1)


def power(base: Value, exponent: Value) -> Value:
    require_known(exponent, "an exponent")
    if not isinstance(exponent, int):
        if is_symbolic(base):
            require_known(base, "a power that is not whole")
        if (root := reals.root(base, exponent)) is None:
            return reals.power(base, exponent)
        base, exponent = _exact(root), exponent.numerator
    if is_symbolic(base):
        return _symbolic_power(base, exponent)
    if isinstance(base, Inexact):
        return base**exponent
    if base == 0 and exponent < 0:
        raise Undefined("this divides by zero")
    if (_bits(base) - 1) * abs(exponent) > MAX_BITS:
        raise Undefined(TOO_LARGE)
    return _exact(Fraction(base) ** exponent)


def logarithm(value: Value, base: Value) -> Value:
    require_known(value, "log")
    require_known(base, "log")
    return _exact(reals.logarithm(value, base))


def floor(value: Value) -> int:
    require_known(value, "floor, ceil or round")
    return math.floor(value)


def modulo(value: int, divisor: int) -> int:
    if divisor == 0:
        raise Undefined("this takes mod by zero")
    return value % abs(divisor)


def sign_of_difference(left: Value, right: Value, role: str = "a comparison") -> int:
    require_known(left, role)
    require_known(right, role)
    return reals.sign(left - right)


def require_known(value: Value, role: str) -> None:
    if is_symbolic(value):
        name = min(symbol.name for symbol in value.free_symbols)
        raise Undefined(
            f"the open constant {name} cannot be in {role}; give it a value, as in --const {name}=1"
        )


def _bits(value: int | Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _exact(value: Value) -> Value:
    if isinstance(value, Inexact):
        return value
    if _bits(value) > MAX_BITS:
        raise Undefined(TOO_LARGE)
    return value.numerator if value.denominator == 1 else value


@lru_cache(maxsize=4096)
def _symbolic_sum(*values: Value) -> Value:
    return _settled(sp.Add(*map(expression, values)))


@lru_cache(maxsize=4096)
def _symbolic_product(left: Value, right: Value) -> Value:
    return _settled(expression(left) * expression(right))


def _symbolic_power(base: sp.Expr, exponent: int) -> Value:
    if abs(exponent) > MAX_DEGREE:
        raise Undefined(_TOO_HIGH)
    if abs(exponent) > 1 and not _is_of_property(base):
        terms = _terms(RationalFunction.of(base))
        # Each bounds the number of terms of the power; a loose bound still leaves it quick to find.
        by_choice = math.comb(terms + abs(exponent) - 1, terms - 1)
        by_degree = (terms * abs(exponent) + 1) ** len(base.free_symbols)
        if min(by_choice, by_degree) > 100 * MAX_TERMS:
            raise Undefined(_TOO_LONG)
    return _settled(base**exponent)


def _settled(expr: sp.Expr) -> Value:
    """Within the limits, and a number if it is one in disguise. Sums of monomials never are."""
    factors = [f.as_base_exp() for term in sp.Add.make_args(expr) for f in sp.Mul.make_args(term)]
    if any(abs(exponent) > MAX_DEGREE for _, exponent in factors):
        raise Undefined(_TOO_HIGH)
    if any(base.is_Rational and max(abs(base.p), base.q) >> MAX_BITS for base, _ in factors):
        raise Undefined(TOO_LARGE)
    plain = len(factors) <= MAX_TERMS and all(base.is_Atom for base, _ in factors)
    if not plain and not _is_of_property(expr):
        function = RationalFunction.of(expr)
        if _terms(function) > MAX_TERMS:
            raise Undefined(_TOO_LONG)
        expr = function.expr
    return _exact(Fraction(int(expr.p), int(expr.q))) if expr.is_Rational else expr


def _terms(function: RationalFunction) -> int:
    return max(function.size, function.denominator.size)


def _is_of_property(expr: sp.Expr) -> bool:
    return expr.has(sp.Dummy, sp.Min, sp.Max)
