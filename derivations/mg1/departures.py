"""The transforms of E D(t) and E D(t)^2 at any load, from the chain at departures.

Let F(x) be the sum over n >= 0 of z^n E exp(-s T_n) x^(Q_n). One service gives

    F(x) - P(x) = z G*(s + lam - lam x) (F(x) - F(0) + F(0) x lam / (lam + s)) / x.

At x = Gamma(s, z) the coefficient of F(x) vanishes, which fixes F(0); then x = 1 gives H.
"""

from collections.abc import Iterator
from functools import cache

import sympy as sp

from queueforms_toolkit import Case, Proof, Step, derivation
from queueforms_toolkit.algebra import Series, normal
from queueforms_toolkit.checks import Trial
from queueforms_toolkit.precise import mp, real

from ..renewal.transforms import count_moments, z
from ..service import G, G_bar, s
from . import MG1, Gamma, Gamma_bar, P_bar, check, dG, dP, lam
from .examples import LIGHT_ERLANG, light_erlang_chain

FROM_EMPTY, FROM_ONE = {P_bar: 0, dP: 0}, {P_bar: Gamma_bar, dP: 1}


@cache
def _moments() -> tuple[sp.Expr, sp.Expr]:
    F, F0, root, P, dGamma = sp.symbols("F F0 root P dGamma")

    def one_service(x: sp.Expr, initial: sp.Expr, service: sp.Expr) -> sp.Expr:
        return F - initial - service * (F - F0 + F0 * x * lam / (lam + s)) / x

    (empty,) = sp.solve(sp.expand(one_service(root, P, root)), F0)
    (epochs,) = sp.solve(one_service(1, 1, z * G).subs(F0, empty), F)
    # Differentiate Gamma = z G*(s + lam - lam Gamma) at z = 1.
    (growth,) = sp.solve(dGamma - Gamma - lam * dG * dGamma, dGamma)
    moved = dGamma * (z - 1)
    near_one = {root: 1 - Gamma_bar + moved, P: 1 - P_bar + dP * moved}
    first, second = count_moments((epochs - 1).xreplace(near_one))
    parts = (first, second.subs(dGamma, 0), second.diff(dGamma) * growth)
    first, at_fixed_root, from_root = (normal(part).subs(1 - G, G_bar) for part in parts)
    return first, at_fixed_root + from_root


def _on_erlang(order: int) -> Iterator[Trial]:
    x, queue = sp.Rational(1, 3), LIGHT_ERLANG
    service, busy = queue.law.transform(real(x)), queue.busy(real(x))
    falls = -mp.diff(queue.law.transform, real(x) + queue.rate * (1 - busy))
    for start in (0, 1, 3):
        values = {G: service, G_bar: 1 - service, Gamma: busy, Gamma_bar: 1 - busy, dG: falls}
        values |= {P_bar: 1 - busy**start, dP: start * busy ** (start - 1)}
        point = {symbol: sp.Float(value, 50) for symbol, value in values.items()}
        expected = light_erlang_chain().moment_transforms(x)[order - 1][2 * start, 0]
        yield {**point, s: x, lam: queue.load}, real(expected)


def _after_first_arrival(transform: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    return transform.xreplace(FROM_EMPTY), transform.xreplace(FROM_ONE) * lam / (lam + s)


@derivation(MG1, "Transform of the mean number of departures", "H(s)")
def mean_transform() -> Proof:
    first = _moments()[0]
    return Proof(
        cases=(Case(first),),
        arguments=(s, lam, G, G_bar, Gamma_bar, P_bar),
        steps=(
            Step(
                r"Let $T_n$ be the time of departure $n$, and $Q_n$ the number it leaves. One "
                r"service gives a linear equation for $F(x) = \sum_n z^nE\,e^{-sT_n}x^{Q_n}$, in "
                r"which $F(x)$ has the coefficient $x - zG^*(s + \lambda - \lambda x)$. The root "
                r"$\Gamma(s, z)$ of this kernel fixes $F(0)$. Then $H(s, z) = F(1) - 1$, and "
                r"$E\,D(t)$ has the transform $H(s) = H(s, 1)$, at any load."
            ),
        ),
        checks=(
            check.identity(
                "an empty start waits for one arrival, and an endless queue is a renewal process",
                _after_first_arrival(first),
                (first.subs(P_bar, 1), G / G_bar),
            ),
            check.numeric("the resolvent of a truncated Erlang-2 chain", first, _on_erlang(1)),
        ),
    )


@derivation(MG1, "Transform of the mean square number of departures", "H_2(s)")
def square_transform() -> Proof:
    second = _moments()[1]
    return Proof(
        cases=(Case(second),),
        arguments=(s, lam, G, G_bar, Gamma, Gamma_bar, dG, P_bar, dP),
        steps=(Step(r"$E\,D(t)^2$ has the transform $2\,\partial H/\partial z - H$ at $z = 1$."),),
        checks=(
            check.identity(
                "an empty start waits for one arrival, and an endless queue is a renewal process",
                _after_first_arrival(second),
                (second.xreplace({P_bar: 1, dP: 0}), G * (1 + G) / G_bar**2),
            ),
            check.numeric("the resolvent of a truncated Erlang-2 chain", second, _on_erlang(2)),
        ),
    )


def expanded_moments(
    argument: Series, service: Series, busy: Series, rate: sp.Expr, start: sp.Expr
) -> tuple[Series, Series]:
    """Both transforms from `start` customers, given G* and Gamma as series in one variable."""
    stretched = argument + rate * (1 - busy)
    known = {
        s: argument,
        G: service,
        G_bar: 1 - service,
        Gamma: busy,
        Gamma_bar: 1 - busy,
        dG: -busy.derivative() / stretched.derivative(),
        P_bar: 1 - busy**start,
        dP: start * busy ** (start - 1),
    }
    first, second = (
        Series.of(f().expr.subs(lam, rate), known) for f in (mean_transform, square_transform)
    )
    return first, second
