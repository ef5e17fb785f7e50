"""The stationary number in the system and the mean times, from the chain at departures."""

from collections.abc import Callable

import sympy as sp

from queueforms_toolkit import Case, Citation, Proof, Step, derivation, precise
from queueforms_toolkit.algebra import Series, lhopital, normal
from queueforms_toolkit.precise import Real, mp, real

from ..service import c, g1, g2, g3, gamma, moment, transform
from ..sources import AALTO, HKNT
from . import MG1, STABLE, A, A_bar, check, dA, lam, raw, rho, standard, x_bar
from .examples import LIGHT_ERLANG, Queue, light_erlang_chain, on_queues

s = Series({1: 1})
SERVICE = transform(s, (g1, g2, g3))
PRINTED_WAIT = lam * g2 / (2 * (1 - rho))


def pgf_trial(weight: Callable[[sp.Expr, int], sp.Expr]) -> tuple[dict[sp.Expr, sp.Expr], Real]:
    """The mean of weight(x, number) in a truncated chain, and the arguments that go with x."""
    x, rate, chain = sp.Rational(2, 3), LIGHT_ERLANG.load, light_erlang_chain()
    base = 1 + rate * (1 - x) / 2
    point = {x_bar: 1 - x, A: base**-2, A_bar: 1 - base**-2, dA: rate * base**-3}
    expected = chain.mean(weight(x, (phases + 1) // 2) for phases in chain.states)
    return {**LIGHT_ERLANG.point, **point}, real(expected)


@derivation(MG1, "The Pollaczek--Khinchine transform", r"\Pi(x)")
def number_pgf() -> Proof:
    pgf, empty, x = sp.Symbol("pgf"), sp.Symbol("empty"), 1 - x_bar
    (solved,) = sp.solve(x * pgf - A * (pgf - empty + empty * x), pgf)
    top, bottom = sp.fraction(normal(solved.subs(A, 1 - A_bar) / empty))
    near_one = {x_bar: s, A_bar: 1 - transform(lam * s, (rho / lam,))}
    mass = lhopital(Series.of(top, near_one), Series.of(bottom, near_one)).value
    value = normal(top / bottom / mass).subs(1 - A_bar, A)
    return Proof(
        cases=(Case(value),),
        domain=STABLE,
        arguments=(lam, g1, x_bar, A, A_bar),
        steps=(
            Step(
                r"From one departure to the next, one customer leaves and the arrivals of one "
                r"service join, so $x\Pi = \alpha(\Pi - \pi_0\bar x)$. L'Hôpital's rule at $x = 1$ "
                r"fixes $\pi_0 = 1 - \rho$."
            ),
        ),
        checks=(
            check.identity(
                "it is stationary for the chain at departures",
                (x * value, A * (value - (1 - rho) * x_bar)),
            ),
            check.numeric("a truncated Erlang-2 chain", value, [pgf_trial(lambda x, k: x**k)]),
            check.published(HKNT.at("(20)"), (value, (1 - rho) * (1 - x) * A / (A - x))),
        ),
        citation=HKNT.at("(20)"),
    )


@derivation(MG1, "Derivative of the Pollaczek--Khinchine transform", r"\Pi'(x)")
def number_pgf_slope() -> Proof:
    pgf = number_pgf().expr
    value = normal(-pgf.diff(x_bar) + (pgf.diff(A) - pgf.diff(A_bar)) * dA)
    rest = pgf - (1 - rho) * x_bar
    return Proof(
        cases=(Case(value),),
        domain=STABLE,
        arguments=(lam, g1, x_bar, A, A_bar, dA),
        steps=(Step(r"Differentiate $\Pi$."),),
        checks=(
            check.identity(
                "it solves the differentiated balance equation",
                (pgf + (1 - x_bar) * value, dA * rest + A * (value + 1 - rho)),
            ),
            check.numeric(
                "a truncated Erlang-2 chain", value, [pgf_trial(lambda x, k: k * x ** (k - 1))]
            ),
        ),
        in_appendix=False,
    )


def stationary_law(complement: Series, moments: tuple[sp.Expr, ...] = (g1, g2, g3)) -> Series:
    """Pi(1 - complement)."""
    arrivals = transform(lam * complement, moments)
    known = {x_bar: complement, A: arrivals, A_bar: 1 - arrivals}
    return Series.of(number_pgf().expr.subs(rho, lam * moments[0]), known)


def _mean(
    value: sp.Expr,
    step: str,
    same_as: tuple[str, sp.Expr],
    reference: Callable[[Queue], Real],
    printed: tuple[Citation, sp.Expr],
) -> Proof:
    return Proof(
        cases=(Case(raw(value), also=(standard(value),)),),
        domain=STABLE,
        arguments=(lam, g1, g2),
        steps=(Step(step),),
        checks=(
            check.identity(same_as[0], (value, same_as[1])),
            on_queues(value, reference),
            check.published(printed[0], (value, printed[1])),
        ),
        citation=printed[0],
    )


def _number(queue: Queue, order: int = 1) -> Real:
    return precise.moment(lambda u: queue.number(mp.exp(-u)), order)


def _wait(queue: Queue) -> Real:
    return _number(queue) / queue.rate - real(queue.law.moment(1))


def workload_transform() -> Series:
    """Work drains at rate one unless there is none, and jumps by a service at each arrival."""
    return (1 - lam * g1) * s / (s - lam * (1 - SERVICE))


@derivation(MG1, "Mean number in system", "L")
def mean_number_in_system() -> Proof:
    return _mean(
        moment(stationary_law(s), 1),
        r"Expand $\Pi$ at $x = 1$.",
        ("Little's law, from the workload", lam * (moment(workload_transform(), 1) + g1)),
        _number,
        (AALTO.at("(13)"), rho + lam * PRINTED_WAIT),
    )


@derivation(MG1, "Variance of the number in system", r"\sigma_\pi^2")
def variance_number_in_system() -> Proof:
    mean = mean_number_in_system().expr
    value = standard(moment(stationary_law(s), 2) + mean - mean**2)
    sojourn = workload_transform() * SERVICE
    mixed_poisson = lam * moment(sojourn, 1) + lam**2 * (
        moment(sojourn, 2) - moment(sojourn, 1) ** 2
    )
    printed = (
        (c**4 / 4 - gamma * c**3 / 3 + c**2 / 2 - sp.Rational(1, 12)) * rho**3
        + (gamma * c**3 / 3 - 3 * c**2 / 2 + sp.Rational(5, 6)) * rho**2
        + (3 * c**2 / 2 - sp.Rational(3, 2)) * rho
        + 1
    )
    return Proof(
        cases=(Case(value),),
        domain=STABLE,
        arguments=(lam, g1, g2, g3),
        steps=(Step("The next term of the expansion is the second factorial moment."),),
        checks=(
            check.identity("the arrivals during a sojourn give the same", (value, mixed_poisson)),
            on_queues(value, lambda queue: _number(queue, 2) - _number(queue) ** 2),
            check.published(HKNT.at("(25)"), (value, printed * rho / (1 - rho) ** 2)),
        ),
        citation=HKNT.at("(25)"),
    )


@derivation(MG1, "Mean sojourn time", "W")
def mean_sojourn_time() -> Proof:
    return _mean(
        moment(stationary_law(s / lam), 1),
        r"A departure leaves behind the arrivals of its sojourn, whose transform is therefore "
        r"$\Pi(1 - s/\lambda)$.",
        ("it is the workload found plus a service", moment(workload_transform(), 1) + g1),
        lambda queue: _number(queue) / queue.rate,
        (AALTO.at("(12)"), g1 + PRINTED_WAIT),
    )


@derivation(MG1, "Mean waiting time", "W_q")
def mean_waiting_time() -> Proof:
    return _mean(
        moment(stationary_law(s / lam) / SERVICE, 1),
        "Divide the transform of the sojourn by that of the service.",
        ("it is the workload that an arrival finds", moment(workload_transform(), 1)),
        _wait,
        (AALTO.at("(10)"), PRINTED_WAIT),
    )


@derivation(MG1, "Mean number waiting", "L_q")
def mean_number_waiting() -> Proof:
    return _mean(
        mean_number_in_system().expr.subs(rho, lam * g1) - lam * g1,
        r"The server holds one customer with probability $\rho$.",
        ("Little's law holds for the waiting room", lam * mean_waiting_time().expr),
        lambda queue: _number(queue) - 1 + queue.number(0),
        (AALTO.at("proof of Prop. 10"), lam * PRINTED_WAIT),
    )


@derivation(MG1, "Mean workload", r"E\,U")
def mean_workload() -> Proof:
    return _mean(
        moment(workload_transform(), 1),
        r"Work drains at rate one and jumps by a service time at rate $\lambda$, so its "
        r"transform is $(1 - \rho)s/(s - \lambda\bar G^*(s))$.",
        ("Poisson arrivals wait for the mean workload", mean_waiting_time().expr),
        _wait,
        (AALTO.at("(11)"), PRINTED_WAIT),
    )


@derivation(MG1, "Mean residual service", r"E\,R")
def mean_residual_service() -> Proof:
    return _mean(
        moment(lam * (1 - SERVICE) / s, 1),
        r"The residual is zero when the server idles, and has the density $\lambda(1 - G(x))$ "
        "otherwise.",
        (
            "the wait is the residual plus the services of those waiting",
            mean_waiting_time().expr - g1 * mean_number_waiting().expr,
        ),
        lambda queue: _wait(queue) * queue.number(0),
        (AALTO.at("Prop. 9"), lam * g2 / 2),
    )
