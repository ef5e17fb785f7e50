"""Scalar products of matrices, and their expansions when the resolvent (s - Lambda)^-1 is one.

The rules are those that define pi and the deviation matrix D: Lambda 1 = 0, pi Lambda = 0, D 1 = 0,
pi D = 0 and Lambda D = 1 pi - I. The rank-one term cuts a product into two scalars, so everything
here is a polynomial in scalar products.
"""

from functools import cache
from itertools import pairwise

import sympy as sp

from queueforms_toolkit.algebra import RationalFunction, Series

from . import deviation, generator, ones, pi, theta

RESOLVENT = None
_TERMS = 4
_D = sp.Symbol("D")


def scalar(*factors: sp.MatrixExpr) -> sp.Expr:
    """Row times matrices times column."""
    for at, pair in enumerate(pairwise(factors)):
        if pair in ((pi, deviation), (deviation, ones), (pi, generator), (generator, ones)):
            return sp.Integer(0)
        if pair == (generator, deviation):
            left, right = factors[:at], factors[at + 2 :]
            return scalar(*left, ones) * scalar(pi, *right) - scalar(*left, *right)
    return (
        sp.Integer(1) if factors in ((pi, ones), (theta, ones)) else sp.Trace(sp.MatMul(*factors))
    )


def from_row(mean: sp.Expr, *row: sp.MatrixExpr) -> sp.Expr:
    """A mean over the initial law theta, which must be linear in it, with this row for theta."""
    value = RationalFunction.of(mean)
    started = [product for product in value.atoms if product.has(theta)]
    total = sp.Integer(0)
    for powers, weight in value.collect(*started).items():
        if sum(powers) > 1:
            raise ValueError("it is not linear in the initial law")
        column = started[powers.index(1)].arg.args[1:] if any(powers) else [ones]
        total += weight.expr * scalar(*row, *column)
    return total


@cache
def _resolvent() -> tuple[Series, Series]:
    """Lambda is zero on the range of 1 pi, and -1 / D on that of D: the series on each."""
    s = Series.variable(_TERMS + 2)
    on_ones, elsewhere = (1 / (s - value) for value in (0, -1 / _D))
    return on_ones, elsewhere


def expansion(*factors: sp.MatrixExpr | None) -> Series:
    """The Laurent series of a scalar product in which RESOLVENT may stand for a matrix."""
    if RESOLVENT not in factors:
        return Series({0: scalar(*factors)})
    at = factors.index(RESOLVENT)
    left, right = factors[:at], factors[at + 1 :]
    on_ones, elsewhere = _resolvent()
    total = expansion(pi, *right) * scalar(*left, ones) * on_ones
    for power in range(_TERMS):
        for (count,), weight in elsewhere.terms[power].collect(_D).items():
            total += expansion(*left, *[deviation] * count, *right) * Series({power: weight})
    return total
