"""The stationary intercept b_e and its coefficient L_e, from Daley's transform

    b*(s) = (2 lam / s) (G*/(1 - G*) (1 - s Pi(Gamma) / (s + lam - lam Gamma)) - lam / s).

By the final value theorem b_e = b*(0), which is 0/0 five times over.
"""

from collections.abc import Sequence
from functools import cache
from math import factorial

import sympy as sp

from queueforms_toolkit import Proof, Step, derivation, lemma, precise
from queueforms_toolkit.algebra import RationalFunction, Series, lhopital, normal
from queueforms_toolkit.proofs.evidence import Reference, Satisfies, published, same_as
from queueforms_toolkit.verification.precise import Real, mp, real

from ..renewal import H
from ..renewal.transforms import stationary_variance_transform
from ..service import ON_TRANSFORMS, G, G_bar, c, g1, g2, g3, gamma, mu, s, transform
from ..sources import HKNT
from ..theorems import FINAL_VALUE
from . import (
    ASSUMPTION_1,
    MG1,
    A,
    A_bar,
    Gamma_bar,
    P_bar,
    check,
    lam,
    queue_at,
    raw,
    rho,
    stable_proof,
    standard,
    x_bar,
)
from .busy_period import busy_period_moment, busy_transform
from .departures import mean_transform
from .examples import at_full_load, on_queues
from .expansions import stable
from .pollaczek_khinchine import number_pgf, variance_number_in_system
from .queues import Queue

BY_COUPLING = "the start from empty, by coupling, gives the same"
PROP_6 = HKNT.at("Prop. 6")
SCALE = rho / (1 - rho) ** 2
PRINTED_L_E = (
    (3 * c**4 - 4 * gamma * c**3 + 6 * c**2 - 1) * rho**3
    + (4 * gamma * c**3 - 12 * c**2 + 4) * rho**2
    + (6 * c**2 - 6) * rho
) / 6
_PGF = (1 - rho) * Gamma_bar * A / (A - 1 + Gamma_bar)
PRINTED_TRANSFORM = 2 * lam / s * (G / (1 - G) * (1 - s * _PGF / (s + lam * Gamma_bar)) - lam / s)


@lemma()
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


def by_coupling() -> sp.Expr:
    """b_e without Daley's transform: the intercept from empty, plus the variance of Q(0)."""
    return standard(stable().variance[0] + variance_number_in_system().expr)


def intercept_of(queue: Queue) -> Real:
    return precise.taylor(queue.excess_variance, 1)[0]


def coefficient_of(queue: Queue) -> Real:
    return intercept_of(queue) / real(SCALE.subs(rho, queue.load))


@cache
def _derivatives(queue: Queue, part: sp.Expr) -> list[Real]:
    """At zero, of the numerator or the denominator of b*(s)."""
    function = sp.lambdify((s, lam, rho, G_bar, Gamma_bar, A_bar), part, [])

    def value(x: Real) -> Real:
        ends, law = 1 - queue.busy(x), queue.law
        bars = (1 - law.transform(x), ends, 1 - law.transform(queue.rate * ends))
        return function(x, queue.rate, real(queue.load), *bars)

    return [mp.factorial(k) * term for k, term in enumerate(precise.taylor(value, 6))]


@lemma()
def _as_polynomial(part: sp.Expr) -> dict[tuple[int, ...], RationalFunction]:
    """Its coefficients by power of s, when each transform in it is cut off after three moments."""

    def complement(argument: sp.Expr, moments: Sequence[sp.Expr]) -> sp.Expr:
        return -sum((-argument) ** n * m / sp.factorial(n) for n, m in enumerate(moments, 1))

    ends = complement(s, [busy_period_moment[order]().expr for order in (1, 2, 3)])
    bars = {G_bar: complement(s, (g1, g2, g3)), A_bar: complement(lam * ends, (g1, g2, g3))}
    return RationalFunction.of(part).substitute({**bars, Gamma_bar: ends}).collect(s)


def _derivative_step(text: str, order: int, value: sp.Expr, **parts: sp.Expr) -> Step:
    """The step that the derivatives of this order, of the named parts, all have this value."""
    lhs = " = ".join(f"{name}^{{({order})}}(0)" for name in parts)

    def evidence(part: sp.Expr) -> tuple[Satisfies, Reference]:
        coefficient = _as_polynomial(part).get((order,), 0)
        return (
            same_as("multiplying out gives the same", coefficient * factorial(order)),
            on_queues(lambda queue: _derivatives(queue, part)[order]),
        )

    return Step(text, lhs, value, tuple(item for part in parts.values() for item in evidence(part)))


def _daley_step() -> Step:
    numeric = Reference(
        ON_TRANSFORMS,
        lambda at: queue_at(at).excess_variance(real(at[s])),
        moved=lambda at: {x_bar: at[Gamma_bar]},
    )
    return Step(
        r"A typical departure leaves the stationary law behind. Put $P = \Pi$ in $H$, and $H$ in "
        r"the transform of a stationary variance. What exceeds $\lambda/s$ is Daley's transform, "
        r"where $\bar\alpha$ is taken at $\bar x = \bar\Gamma$:",
        "b^*(s)",
        daley_transform(),
        (published(HKNT.at("(19)"), PRINTED_TRANSFORM), numeric),
    )


@derivation(MG1, "Stationary intercept", r"\bar b_e")
def stationary_intercept() -> Proof:
    found = lhopital(*daley_fraction((g1, g2, g3)))
    *vanishing, (top, bottom) = found.values
    (N, M), last = sp.fraction(daley_transform()), found.applications
    return stable_proof(
        standard(found.value),
        _daley_step(),
        Step(
            r"By the final value theorem $\bar b_e = b^*(0)$. Write $b^* = N/M$, expand both with "
            r"$b_1$, $b_2$ and $b_3$, and apply L'Hôpital's rule. The denominator is",
            "M(s)",
            M,
            (Satisfies("it leaves the numerator", lambda below: [(below * PRINTED_TRANSFORM, N)]),),
        ),
        *(
            _derivative_step(f"Application {k + 1} of L'Hôpital's rule rests on", k, zero, N=N, M=M)
            for k, (zero, _) in enumerate(vanishing)
        ),
        _derivative_step(f"After {last} applications the numerator is", last, raw(top), N=N),
        _derivative_step("and the denominator no longer vanishes:", last, raw(bottom), M=M),
        FINAL_VALUE,
        same_as(BY_COUPLING, by_coupling()),
        on_queues(intercept_of),
        published(PROP_6, PRINTED_L_E * SCALE),
        conditional_on=ASSUMPTION_1,
    )


@derivation(MG1, "Coefficient of the stationary intercept", "L_e")
def L_e() -> Proof:
    intercept = stationary_intercept()
    value = normal(intercept.expr / SCALE)
    return stable_proof(
        value,
        *intercept.steps,
        r"Write $\bar b_e = L_e\,\rho/(1 - \rho)^2$.",
        same_as(BY_COUPLING, by_coupling() / SCALE),
        on_queues(coefficient_of),
        published(PROP_6, PRINTED_L_E),
        check.erratum(
            HKNT.at("after Prop. 6"),
            printed="$L_e$ is increasing in $c$.",
            correct=r"It is increasing in $\gamma$, but not always in $c$.",
            claim=sp.Abs(value.diff(c)),
            truth=value.diff(c),
            at={c: sp.Rational(1, 10), gamma: sp.Integer(-9), rho: sp.Rational(9, 10)},
            witness=r"At $c = 0.1$, $\gamma = -9$, $\rho = 0.9$, the derivative "
            r"$\partial L_e/\partial c$ is $%(truth)s$.",
        ),
    )


def double_pole(intercept: sp.Expr) -> sp.Expr:
    """Its coefficient of (1 - rho)^-2."""
    return Series.of(intercept, {rho: 1 - Series.variable(4)})[-2]


@derivation(MG1, "Heavy-traffic limit of the stationary coefficient", r"\lim_{\rho\to1} L_e")
def L_e_heavy_traffic() -> Proof:
    return Proof.of(
        normal(L_e().expr.subs(rho, 1)),
        r"$L_e$ is a polynomial in $\rho$, and $\gamma$ drops out at $\rho = 1$.",
        same_as(
            "it is the double pole of the intercept found by coupling", double_pole(by_coupling())
        ),
        at_full_load(coefficient_of),
        published(HKNT.at("after Prop. 6"), (c**4 - 1) / 2),
        arguments=(g1, g2),
    )
