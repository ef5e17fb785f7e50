"""Numeric transforms for the references, on FLINT, where mpmath would take seconds."""

from collections.abc import Callable, Iterable
from functools import reduce
from operator import add, mul
from typing import Any

import flint
import mpmath
import sympy as sp

from .precise import Real, mp

# For quadrature, which gives some 18 digits and should not pay for 220.
rough = mpmath.MPContext()
rough.dps = 40


def of_masses(masses: Iterable[tuple[Real, Real]]) -> Callable[[Real], Real]:
    """The Laplace-Stieltjes transform of weights at times, at the current precision of `mp`."""
    balls = [(_ball(time), _ball(weight)) for time, weight in masses]

    def transform(s: Real) -> Real:
        with flint.ctx.workprec(mp.prec + 20):
            argument = -_ball(mp.mpf(s))
            return _middle(sum(weight * (argument * time).exp() for time, weight in balls))

    return transform


def coefficients(expr: sp.Expr, count: int) -> list[Real]:
    """The first Taylor coefficients at zero of sums, products, powers and exp of one symbol."""

    def series(part: sp.Expr) -> Any:
        if part.is_Atom:
            return flint.arb_series([0, 1] if part.is_Symbol else [flint.fmpq(part.p, part.q)])
        operands = list(map(series, part.args))
        if part.is_Pow:
            base, exponent = operands
            return 1 / base if part.exp == -1 else (base.log() * exponent).exp()
        if isinstance(part, sp.exp):
            return operands[0].exp()
        return reduce({sp.Add: add, sp.Mul: mul}[type(part)], operands)

    usual, flint.ctx.cap = flint.ctx.cap, count
    try:
        with flint.ctx.workprec(mp.prec + 200):
            found = list(map(_middle, series(expr).coeffs()))
    finally:
        flint.ctx.cap = usual
    return found + [mp.zero] * (count - len(found))


def _ball(value: Real) -> Any:
    negative, mantissa, exponent, _ = value._mpf_
    return flint.arb((int(-mantissa if negative else mantissa), int(exponent)))


def _middle(value: Any) -> Real:
    return mp.mpf(tuple(map(int, value.mid().man_exp())))
