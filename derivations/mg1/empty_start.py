"""Intercepts from empty and from any initial law, and the covariances that go with them.

Initial customers served last leave the others undisturbed, so in the end they only add Q(0) to
the count. Hence b_theta = b_0 + Var Q(0), and the stationary start gives b_0 = b_e - Var Q.
"""

import sympy as sp

from queueforms_toolkit import Case, Proof, Step, derivation
from queueforms_toolkit.algebra import Series, normal
from queueforms_toolkit.precise import Real, real

from ..service import c, g1, g2, g3, gamma
from ..sources import HKNT, KN
from . import ASSUMPTION_1, MG1, STABLE, check, i, lam, rho, sigma0_squared
from .examples import LIGHT_ERLANG, STABLE_QUEUES, Queue, light_erlang_chain, on_queues
from .expansions import curves
from .intercept import SCALE, at_full_load, stationary_intercept
from .pollaczek_khinchine import variance_number_in_system

MOMENT_ARGUMENTS = (lam, g1, g2, g3)
PROP_7 = HKNT.at("Prop. 7")
PRINTED_L_0 = (
    (3 * c**4 - 4 * gamma * c**3 + 6 * c**2 - 1) * rho**3
    + (4 * gamma * c**3 - 6 * c**2 - 2) * rho**2
    + (-6 * c**2 + 6) * rho
) / 12
ERLANG_WITNESS = Queue(LIGHT_ERLANG.law, sp.Rational(3, 5)).point


def _coefficient(queue: Queue) -> Real:
    return 1 + queue.asymptotes[1][2] / real(SCALE.subs(rho, queue.load))


@derivation(MG1, "Intercept from empty", r"\bar b_0")
def empty_intercept() -> Proof:
    value = normal(stationary_intercept().expr - variance_number_in_system().expr)
    # Log-normal service with c^2 = 3 has gamma = (c^2 + 3) c.
    borderline = {c: sp.sqrt(3), gamma: 6 * sp.sqrt(3), rho: sp.Rational(99, 100)}
    return Proof(
        cases=(Case(value),),
        domain=STABLE,
        arguments=MOMENT_ARGUMENTS,
        conditional_on=ASSUMPTION_1,
        steps=(
            Step(
                r"Customers present at the start can be served last, so in the end they only add "
                r"$Q(0)$ to the count. The stationary start then gives $\bar b_0 = \bar b_e - "
                r"\sigma_\pi^2$. Expanding $H$ and $H_2$ gives the same value without Daley's "
                r"transform, and for every fixed number $i$ of initial customers."
            ),
        ),
        checks=(
            check.identity(
                "the transform of the departure times gives the same",
                (value, curves("stable")[1][0]),
            ),
            on_queues(value, lambda queue: queue.asymptotes[1][2]),
            check.published(HKNT.at("after (25)"), (value, -(1 - PRINTED_L_0) * SCALE)),
        ),
        citation=HKNT.at("after (25)"),
        errata=(
            check.erratum(
                HKNT.at("end of Section 3"),
                printed=r"In heavy traffic $\bar b_0$ is negative when $c^2 \le 3$.",
                correct=r"It is when $c^2 < 3$. At $c^2 = 3$ the sign depends on $\gamma$.",
                claim=-sp.Abs(value),
                truth=value,
                at=borderline,
                witness=r"Log-normal service with $c^2 = 3$ has $\bar b_0 = %(truth)s$ at "
                r"$\rho = 0.99$, and the value grows as $\rho \to 1$.",
            ),
        ),
    )


@derivation(MG1, "Coefficient of the intercept from empty", "L_0")
def L_0() -> Proof:
    value = normal(1 + empty_intercept().expr / SCALE)
    return Proof(
        cases=(Case(value),),
        domain=STABLE,
        arguments=MOMENT_ARGUMENTS,
        conditional_on=ASSUMPTION_1,
        steps=(Step(r"Write $\bar b_0 = -(1 - L_0)\rho/(1 - \rho)^2$."),),
        checks=(
            check.identity(
                "the transform of the departure times gives the same",
                ((value - 1) * SCALE, curves("stable")[1][0]),
            ),
            on_queues(value, _coefficient),
            check.published(HKNT.at("after (25)"), (value, PRINTED_L_0)),
        ),
        citation=HKNT.at("after (25)"),
    )


@derivation(MG1, "Heavy-traffic limit of the coefficient from empty", r"\lim_{\rho\to1} L_0")
def L_0_heavy_traffic() -> Proof:
    value = normal(L_0().expr.subs(rho, 1))
    pole = Series.of(empty_intercept().expr, {rho: 1 - Series.variable(4)})[-2]
    return Proof(
        cases=(Case(value),),
        arguments=(g1, g2),
        conditional_on=ASSUMPTION_1,
        steps=(Step(r"Put $\rho = 1$ in the polynomial $L_0$."),),
        checks=(
            check.identity("it gives the double pole of the intercept", (value - 1, pole)),
            at_full_load(value, _coefficient),
            check.published(HKNT.at("end of Section 3"), (value, (c**2 - 1) ** 2 / 4)),
        ),
        citation=HKNT.at("end of Section 3"),
    )


@derivation(MG1, "Intercept for any initial law", r"\bar b_\theta")
def intercept() -> Proof:
    value = empty_intercept().expr + sigma0_squared
    mean, variance = curves("stable")
    printed = sigma0_squared - variance_number_in_system().expr + stationary_intercept().expr

    # Either no customer or four, with equal chance.
    starts = [Queue(STABLE_QUEUES[0].law, STABLE_QUEUES[0].load, start) for start in (0, 4)]
    (low, from_low), (high, from_high) = (queue.asymptotes for queue in starts)
    mixed = (from_low[2] + from_high[2]) / 2 + (high[2] - low[2]) ** 2 / 4
    point = {**starts[0].point, sigma0_squared: sp.Integer(4)}
    return Proof(
        cases=(Case(value),),
        domain=STABLE,
        arguments=(*MOMENT_ARGUMENTS, sigma0_squared),
        conditional_on=ASSUMPTION_1,
        steps=(Step(r"By the same coupling, $\bar b_\theta = \bar b_0 + \sigma_0^2$."),),
        checks=(
            check.identity(
                "the law of total variance, on the transforms, gives the same",
                (value, variance[0] + mean[0].diff(i) ** 2 * sigma0_squared),
            ),
            check.numeric("mpmath on the transforms of actual laws", value, [(point, mixed)]),
            check.published(PROP_7, (value, printed)),
        ),
        citation=PROP_7,
    )


def _chain_covariance(arrivals_counted: bool) -> tuple[dict[sp.Symbol, sp.Expr], Real]:
    chain = light_erlang_chain(arrivals_counted)
    number = [(phases + 1) // 2 for phases in chain.states]
    return dict(LIGHT_ERLANG.point), real(chain.count_covariance(number))


@derivation(MG1, "Limiting covariance of arrivals and number in system", r"\kappa_A")
def arrival_queue_covariance() -> Proof:
    spread = variance_number_in_system().expr
    value = normal((spread - empty_intercept().expr) / 2)
    return Proof(
        cases=(Case(value),),
        domain=STABLE,
        arguments=MOMENT_ARGUMENTS,
        conditional_on=ASSUMPTION_1,
        steps=(
            Step(
                r"From empty, $D(t) = A(t) - Q(t)$. Taking variances, $\mathrm{Cov}(A(t), "
                r"Q(t))$ tends to $(\sigma_\pi^2 - \bar b_0)/2$."
            ),
        ),
        checks=(
            check.identity(
                "the transform of the departure times gives the same",
                (spread - 2 * value, curves("stable")[1][0]),
            ),
            check.numeric("a truncated Erlang-2 chain", value, [_chain_covariance(True)]),
        ),
        citation=KN.at("Corollary 3, corrected"),
        errata=(
            check.erratum(
                KN.at("Corollary 3"),
                printed=r"The covariance is $(\sigma_\pi^2 + \rho/(1 - \rho)^2)/2$.",
                correct=r"It is $(\sigma_\pi^2 - \bar b_0)/2$.",
                claim=(spread + SCALE) / 2,
                truth=value,
                at=ERLANG_WITNESS,
                witness=r"Erlang-2 service, $\rho = 0.6$",
            ),
        ),
    )


@derivation(MG1, "Limiting covariance of departures and number in system", r"\kappa_D")
def departure_queue_covariance() -> Proof:
    value = normal(arrival_queue_covariance().expr - variance_number_in_system().expr)
    return Proof(
        cases=(Case(value),),
        domain=STABLE,
        arguments=MOMENT_ARGUMENTS,
        conditional_on=ASSUMPTION_1,
        steps=(Step(r"Since $D = A - Q$, it is $\kappa_A - \sigma_\pi^2 = -\bar b_e/2$."),),
        checks=(
            check.identity(
                "Palm's identity gives the same", (value, -stationary_intercept().expr / 2)
            ),
            check.numeric("a truncated Erlang-2 chain", value, [_chain_covariance(False)]),
        ),
    )
