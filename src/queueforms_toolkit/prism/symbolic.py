"""Arithmetic on rational functions of the open constants, within limits.

A result that is identically zero is 0. Only what could hide that, or could be too long, is
expanded; the rest keeps the form in which it was written.
"""

import math
from functools import lru_cache, reduce

import sympy as sp

from ..algebra import RationalFunction
from .reals import MAX_BITS, TOO_LARGE, Undefined

MAX_TERMS = 200
MAX_DEGREE = 100
_TOO_LONG = f"expanded, this has more terms than the limit of {MAX_TERMS}"
_TOO_HIGH = f"a power of an open constant is past the limit of degree {MAX_DEGREE}"


@lru_cache(maxsize=4096)
def add(*terms: sp.Expr) -> sp.Expr:
    if all(map(_is_flat, terms)) or any(map(_is_of_property, terms)):
        return _settled(sp.Add(*terms))
    # One at a time, so that the common denominator cannot grow far past the limit.
    return reduce(lambda total, term: _settled(total + term), terms)


@lru_cache(maxsize=4096)
def multiply(left: sp.Expr, right: sp.Expr) -> sp.Expr:
    if left.is_Rational:
        left, right = right, left
    coefficient, rest = left.as_coeff_Mul()
    if not right.is_Rational or left.is_Rational or rest.is_Add:
        return _settled(left * right)
    # A rate such as n*mu has a value for each n. This is SymPy's product, without its inquiries.
    scale = sp.Rational(coefficient.p * right.p, coefficient.q * right.q)
    if max(abs(scale.p), scale.q) >> MAX_BITS:
        raise Undefined(TOO_LARGE)
    if scale in (0, 1):
        return rest if scale else scale
    return sp.Mul(scale, *sp.Mul.make_args(rest), evaluate=False)


@lru_cache(maxsize=4096)
def power(base: sp.Expr, exponent: int) -> sp.Expr:
    size = abs(exponent)
    if size > MAX_DEGREE:
        raise Undefined(_TOO_HIGH)
    if size > 1 and not _is_of_property(base):
        # Both bound the number of terms of the power. Even if loose, they leave it quick to expand.
        terms = _terms(RationalFunction.of(base))
        by_choice = math.comb(terms + size - 1, size)
        by_degree = (terms * size + 1) ** len(base.free_symbols)
        if min(by_choice, by_degree) > 100 * MAX_TERMS:
            raise Undefined(_TOO_LONG)
    return _settled(base**exponent)


def _settled(expr: sp.Expr) -> sp.Expr:
    powers = _powers(expr)
    if any(abs(exponent) > MAX_DEGREE for _, exponent in powers):
        raise Undefined(_TOO_HIGH)
    if any(base.is_Rational and max(abs(base.p), base.q) >> MAX_BITS for base, _ in powers):
        raise Undefined(TOO_LARGE)
    sums = [(base, exponent) for base, exponent in powers if not base.is_Atom]
    if expr.is_Add:
        simple = not sums and len(powers) <= MAX_TERMS
    else:
        length = math.prod(len(base.args) ** abs(exponent) for base, exponent in sums)
        simple = length <= MAX_TERMS and all(base.is_Add and _is_flat(base) for base, _ in sums)
    if simple or _is_of_property(expr):
        return expr
    function = RationalFunction.of(expr)
    if _terms(function) > MAX_TERMS:
        raise Undefined(_TOO_LONG)
    return function.expr


def _powers(expr: sp.Expr) -> list[tuple[sp.Expr, int]]:
    """The factors of all its terms, each as a base and an exponent."""
    factors = (factor for term in sp.Add.make_args(expr) for factor in sp.Mul.make_args(term))
    return [(f.base, int(f.exp)) if f.is_Pow else (f, 1) for f in factors]


def _is_flat(expr: sp.Expr) -> bool:
    """SymPy collects the like terms of a sum of monomials, so such a sum is never a hidden zero."""
    return all(base.is_Atom for base, _ in _powers(expr))


def _terms(function: RationalFunction) -> int:
    return max(function.size, function.denominator.size)


def _is_of_property(expr: sp.Expr) -> bool:
    return expr.has(sp.Dummy, sp.Min, sp.Max)
