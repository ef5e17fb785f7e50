"""The asymptotes of the departures from i customers, in each of the three regimes of load.

Each comes from solving for the busy period's transform Gamma order by order. Off the stable regime
there is a second route, for the checks: s is explicit in w = s + lam - lam Gamma, so the transforms
can be expanded in w, and turned into series in s by Lagrange's formula.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import sympy as sp

from queueforms_toolkit import lemma
from queueforms_toolkit.algebra import Series, normal, solve_series
from queueforms_toolkit.algebra.asymptotes import Asymptote, asymptote, variance_asymptote

from ..service import MOMENTS, g1, g2, g3, transform
from . import ASSUMPTION_1, FORMAL_INVERSION, eta, i, lam, slope, standard
from .busy_period import busy_transform
from .departures import expanded_moments

x = Series({1: 1})
BY_LAGRANGE = "Lagrange inversion gives the same"
# The Taylor coefficients of G* at lam (1 - eta), and the moments that the critical series need.
_ABOUT_ETA = [eta, -slope / lam, *sp.symbols("second third")]
_SEVEN = (*MOMENTS, sp.Symbol("g7"))


class Curves(NamedTuple):
    mean: Asymptote
    variance: Asymptote


def _inverted(moments: Iterable[Series], root: int = 1) -> Curves:
    first, second = moments
    return Curves(asymptote(first, root), variance_asymptote(first, second, root))


def _in_powers_of(variable: Series, series: Series) -> Series:
    """By Lagrange's formula, as far as the inversion needs it."""
    low, order = int(series.valuation), int(min(series.order, 2))
    weighted = series * variable.derivative()
    return Series({n: (weighted * variable ** (-n - 1))[-1] for n in range(low, order)}, order)


@lemma(conditional_on=ASSUMPTION_1)
def stable() -> Curves:
    moments = MOMENTS[:4]
    return _inverted(expanded_moments(x, transform(x, moments), busy_transform(moments), lam, i))


def _overloaded_moments(s: Series, busy: Series) -> tuple[Series, Series]:
    return expanded_moments(s, transform(s, (g1, g2, g3)), busy, lam, i)


@lemma(conditional_on=FORMAL_INVERSION)
def overloaded() -> Curves:
    """Gamma(0) = eta < 1, so G* inside the busy period is expanded about lam (1 - eta)."""
    busy = solve_series(lambda b: b - (x + lam * (eta - b)).substituted_into(_ABOUT_ETA), [eta], 4)
    return _inverted(_overloaded_moments(x, busy))


@lemma()
def overloaded_by_lagrange() -> Curves:
    busy = x.substituted_into(_ABOUT_ETA)
    s = x - lam * (eta - busy)
    return _inverted(_in_powers_of(s, series) for series in _overloaded_moments(s, busy))


def _critical_curves(
    s: Series, busy: Series, scale: sp.Expr, turn: Callable[..., Series]
) -> Curves:
    """`turn` gives series in sqrt(s / scale), whose inverses are functions of scale * t."""
    moments = expanded_moments(s, transform(s, _SEVEN), busy, 1 / g1, i)
    root = sp.Mul(*(base ** (k / sp.S(2)) for base, k in standard(scale).as_powers_dict().items()))

    def in_time(curve: Asymptote) -> Asymptote:
        return {
            p: standard(c * scale ** (p // 1)) * root ** (2 * (p % 1)) for p, c in curve.items()
        }

    return Curves(*map(in_time, _inverted(map(turn, moments), 2)))


@lemma(conditional_on=FORMAL_INVERSION)
def critical() -> Curves:
    """The root of the kernel is double at s = 0, so Gamma = 1 - g1 x + ... with s = scale x^2."""

    def residual(busy: Series, scale: sp.Expr) -> Series:
        return busy - transform(x**2 * scale + (1 - busy) / g1, _SEVEN)

    unknown = sp.Symbol("scale")
    (scale,) = sp.solve(residual(Series({0: 1, 1: -g1}, 3), unknown)[2], unknown)
    busy = solve_series(lambda b: residual(b, scale), [1, -g1], 7, lag=1)
    return _critical_curves(x**2 * scale, busy, scale, lambda series: series)


@lemma()
def critical_by_lagrange() -> Curves:
    busy = transform(x, _SEVEN)
    s = x - (1 - busy) / g1
    scale = normal(s[2])
    variable = (s / scale) ** sp.S.Half
    return _critical_curves(s, busy, scale, lambda series: _in_powers_of(variable, series))
