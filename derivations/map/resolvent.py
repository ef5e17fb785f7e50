"""Products of matrices with the resolvent (s - Lambda)^-1, expanded at s = 0.

The resolvent is 1 pi / s + D - s D^2 + ..., where D is the deviation matrix. The rank-one term
cuts a product into two scalars, so every coefficient is a polynomial in scalar products.
"""

import sympy as sp

from queueforms_toolkit.algebra import Series

from . import deviation, ones, phases, pi, theta

RESOLVENT = None
_TERMS = 4


def scalar(*factors: sp.MatrixExpr) -> sp.Expr:
    """Row times matrices times column, using pi D = 0, D 1 = 0 and that laws sum to one."""
    if factors[:2] == (pi, deviation) or factors[-2:] == (deviation, ones):
        return sp.Integer(0)
    if factors in ((pi, ones), (theta, ones)):
        return sp.Integer(1)
    assert factors[-1] in (ones, phases)
    return sp.Trace(sp.MatMul(*factors))


def expansion(*factors: sp.MatrixExpr | None) -> Series:
    """The Laurent series of a scalar product in which RESOLVENT may stand for a matrix."""
    if RESOLVENT not in factors:
        return Series({0: scalar(*factors)})
    at = factors.index(RESOLVENT)
    left, right = factors[:at], factors[at + 1 :]
    total = expansion(pi, *right) * scalar(*left, ones) * Series({-1: 1}, _TERMS)
    for power in range(_TERMS):
        regular = expansion(*left, *[deviation] * (power + 1), *right)
        total += regular * Series({power: (-1) ** power})
    return total
