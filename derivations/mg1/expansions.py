"""The asymptotes of the departures from i customers, in each of the three regimes of load."""

from functools import cache

import sympy as sp

from queueforms_toolkit.algebra import RationalFunction, Series, is_zero, normal, solve_series
from queueforms_toolkit.asymptotes import Asymptote, asymptote, variance_asymptote

from ..service import MOMENTS, g1, g2, g3, transform
from . import eta, i, lam, slope, standard
from .busy_period import busy_transform
from .departures import expanded_moments, mean_transform, square_transform

x = Series({1: 1})
# The asymptotes of the mean and of the variance.
Curves = tuple[Asymptote, Asymptote]


def curves(regime: str) -> Curves:
    """The asymptotes when the queue is "stable", "critical" or "overloaded"."""
    mean_transform(), square_transform()  # Recorded as what the caller rests on.
    return {"stable": _stable, "critical": _critical, "overloaded": _overloaded}[regime]()


def _inverted(first: Series, second: Series, root: int = 1) -> Curves:
    return asymptote(first, root), variance_asymptote(first, second, root)


@cache
def _stable() -> Curves:
    moments = MOMENTS[:4]
    return _inverted(*expanded_moments(x, transform(x, moments), busy_transform(moments), lam, i))


@cache
def _overloaded() -> Curves:
    """Gamma(0) = eta < 1, so G* inside the busy period is expanded about lam (1 - eta)."""
    about_eta = [eta, -slope / lam, *sp.symbols("second third")]
    busy = solve_series(lambda b: b - (x + lam * (eta - b)).substituted_into(about_eta), [eta], 4)
    return _inverted(*expanded_moments(x, transform(x, (g1, g2, g3)), busy, lam, i))


@cache
def _critical() -> Curves:
    """The root of the kernel is double at s = 0, so the series are in powers of sqrt(s)."""
    fall = sp.Symbol("fall")

    def residual(busy: Series, moments: tuple[sp.Expr, ...]) -> Series:
        return busy - transform(x**2 + (1 - busy) / g1, moments)

    # The first coefficient solves a quadratic. Eliminating g2 keeps its root out of the algebra.
    quadratic = residual(Series({0: 1, 1: -fall}, 3), MOMENTS)[2]
    (second,) = sp.solve(quadratic, g2)
    moments = (g1, second, *MOMENTS[2:], sp.Symbol("g7"))
    busy = solve_series(lambda b: residual(b, moments), [1, -fall], 7, lag=1)
    mean, variance = _inverted(
        *expanded_moments(x**2, transform(x**2, moments), busy, 1 / g1, i), 2
    )

    (square,) = sp.solve(quadratic.subs(fall, sp.sqrt(fall)), fall)
    square = standard(square)
    root = sp.Mul(*(base ** (sp.S.Half * power) for base, power in square.as_powers_dict().items()))

    def restored(expr: sp.Expr) -> sp.Expr:
        expr = standard(expr)
        odd = is_zero(expr + expr.subs(fall, -fall))
        even = RationalFunction.of(expr / fall if odd else expr)
        value = even.expanded / even.denominator.expanded
        return normal(value.subs(fall, sp.sqrt(square))) * (root if odd else 1)

    return {p: restored(v) for p, v in mean.items()}, {p: restored(v) for p, v in variance.items()}
