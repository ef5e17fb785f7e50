"""The stationary intercept b_e and its coefficient L_e, from Daley's transform

    b*(s) = (2 lam / s) (G*/(1 - G*) (1 - s Pi(Gamma) / (s + lam - lam Gamma)) - lam / s).

By the final value theorem b_e = b*(0), which is 0/0 five times over.
"""

from collections.abc import Callable

import sympy as sp

from queueforms_toolkit import Case, Check, Proof, Step, derivation, precise
from queueforms_toolkit.algebra import Series, lhopital, normal
from queueforms_toolkit.precise import Real, fit, real

from ..renewal import H
from ..renewal.transforms import stationary_variance_transform
from ..service import GAMMA, G, G_bar, c, g1, g2, g3, gamma, mu, s, transform
from ..sources import HKNT
from . import (
    ASSUMPTION_1,
    MG1,
    STABLE,
    A,
    A_bar,
    Gamma_bar,
    P_bar,
    check,
    lam,
    raw,
    rho,
    standard,
    x_bar,
)
from .busy_period import busy_period_moment, busy_transform
from .departures import mean_transform
from .examples import Queue, on_queues
from .expansions import curves
from .pollaczek_khinchine import number_pgf, variance_number_in_system

PROP_6 = HKNT.at("Prop. 6")
SCALE = rho / (1 - rho) ** 2
PRINTED_L_E = (
    (3 * c**4 - 4 * gamma * c**3 + 6 * c**2 - 1) * rho**3
    + (4 * gamma * c**3 - 12 * c**2 + 4) * rho**2
    + (6 * c**2 - 6) * rho
) / 6


def daley_transform() -> sp.Expr:
    """b*(s): a typical departure leaves the stationary law behind, and starts a fresh service."""
    after_departure = mean_transform().expr.subs(
        P_bar, 1 - number_pgf().expr.subs(x_bar, Gamma_bar)
    )
    variance = stationary_variance_transform().expr.xreplace({mu: lam, H: after_departure})
    return normal((variance - lam / s).xreplace({G: 1 - G_bar, A: 1 - A_bar}))


def daley_fraction(moments: tuple[sp.Expr, ...]) -> tuple[Series, Series]:
    """The numerator and the denominator of b*(s), expanded at zero."""
    x, ends = Series({1: 1}), 1 - busy_transform(moments)
    known = {
        s: x,
        Gamma_bar: ends,
        G_bar: 1 - transform(x, moments),
        A_bar: 1 - transform(lam * ends, moments),
    }
    top, bottom = sp.fraction(daley_transform().subs(rho, lam * moments[0]))
    return Series.of(top, known), Series.of(bottom, known)


def intercept_of(queue: Queue) -> Real:
    return precise.taylor(queue.excess_variance, 1)[0]


def coefficient_of(queue: Queue) -> Real:
    return intercept_of(queue) / real(SCALE.subs(rho, queue.load))


def at_full_load(quantity: sp.Expr, reference: Callable[[Queue], Real]) -> Check:
    """Compare with the value at rho = 1 of the cubic through four loads."""
    loads = [sp.Rational(k, 5) for k in range(1, 5)]
    values = [reference(Queue(GAMMA, load)) for load in loads]
    trial = GAMMA.point, fit([1 - load for load in loads], values)[0]
    return check.numeric("extrapolation of mpmath values in the load", quantity, [trial])


@derivation(MG1, "Stationary intercept", r"\bar b_e")
def stationary_intercept() -> Proof:
    for order in (1, 2, 3):
        busy_period_moment[order]()  # The coefficients of Gamma, recorded as what this rests on.
    found = lhopital(*daley_fraction((g1, g2, g3)))
    value, (top, bottom) = standard(found.value), found.values[-1]
    pgf = (1 - rho) * Gamma_bar * A / (A - 1 + Gamma_bar)
    printed = 2 * lam / s * (G / (1 - G) * (1 - s * pgf / (s + lam * Gamma_bar)) - lam / s)
    from_empty = curves("stable")[1][0] + variance_number_in_system().expr
    applications = [
        Step(
            f"Application {k + 1} of L'Hôpital's rule rests on",
            f"N^{{({k})}}(0) = M^{{({k})}}(0)",
            numerator,
        )
        for k, (numerator, _) in enumerate(found.values[:-1])
    ]
    last = found.applications
    return Proof(
        cases=(Case(value),),
        domain=STABLE,
        arguments=(lam, g1, g2, g3),
        conditional_on=ASSUMPTION_1,
        steps=(
            Step(
                r"A typical departure leaves the stationary law behind. Put $P = \Pi$ in $H$, and "
                r"$H$ in the transform of a stationary variance. What exceeds $\lambda/s$ is "
                r"Daley's transform, where $\bar\alpha$ is taken at $\bar x = \bar\Gamma$:",
                "b^*(s)",
                daley_transform(),
            ),
            Step(
                r"By the final value theorem $\bar b_e = b^*(0)$. Write the fraction as "
                r"$N(s)/M(s)$, expand both with $b_1$, $b_2$ and $b_3$, and apply L'Hôpital's rule."
            ),
            *applications,
            Step(f"After {last} applications the numerator is", f"N^{{({last})}}(0)", raw(top)),
            Step(
                "and the denominator, which no longer vanishes, is",
                f"M^{{({last})}}(0)",
                raw(bottom),
            ),
        ),
        checks=(
            check.identity(
                "the start from empty, by coupling, gives the same", (value, from_empty)
            ),
            on_queues(value, intercept_of),
            check.published(HKNT.at("(19)"), (daley_transform(), printed)),
            check.published(PROP_6, (value, PRINTED_L_E * SCALE)),
        ),
        citation=PROP_6,
    )


@derivation(MG1, "Coefficient of the stationary intercept", "L_e")
def L_e() -> Proof:
    intercept = stationary_intercept()
    value = normal(intercept.expr / SCALE)
    from_empty = curves("stable")[1][0] + variance_number_in_system().expr
    witness = {c: sp.Rational(1, 10), gamma: sp.Integer(-9), rho: sp.Rational(9, 10)}
    return Proof(
        cases=(Case(value),),
        domain=STABLE,
        arguments=(lam, g1, g2, g3),
        conditional_on=ASSUMPTION_1,
        steps=(*intercept.steps, Step(r"Write $\bar b_e = L_e\,\rho/(1 - \rho)^2$.")),
        checks=(
            check.identity(
                "the start from empty, by coupling, gives the same", (value * SCALE, from_empty)
            ),
            on_queues(value, coefficient_of),
            check.published(PROP_6, (value, PRINTED_L_E)),
        ),
        citation=PROP_6,
        errata=(
            check.erratum(
                HKNT.at("after Prop. 6"),
                printed="$L_e$ is increasing in $c$.",
                correct=r"It is increasing in $\gamma$, but not always in $c$.",
                claim=sp.Abs(value.diff(c)),
                truth=value.diff(c),
                at=witness,
                witness=r"At $c = 0.1$, $\gamma = -9$, $\rho = 0.9$, the derivative "
                r"$\partial L_e/\partial c$ is $%(truth)s$.",
            ),
        ),
    )


@derivation(MG1, "Heavy-traffic limit of the stationary coefficient", r"\lim_{\rho\to1} L_e")
def L_e_heavy_traffic() -> Proof:
    value = normal(L_e().expr.subs(rho, 1))
    pole = Series.of(stationary_intercept().expr, {rho: 1 - Series.variable(4)})[-2]
    return Proof(
        cases=(Case(value),),
        arguments=(g1, g2),
        conditional_on=ASSUMPTION_1,
        steps=(Step(r"$L_e$ is a polynomial in $\rho$, and $\gamma$ drops out at $\rho = 1$."),),
        checks=(
            check.identity("it is the double pole of the intercept", (value, pole)),
            at_full_load(value, coefficient_of),
            check.published(HKNT.at("after Prop. 6"), (value, (c**4 - 1) / 2)),
        ),
        citation=HKNT.at("after Prop. 6"),
    )
