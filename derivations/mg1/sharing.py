"""Processor sharing, whose stationary law depends on the service time through its mean alone."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import product

import sympy as sp

from queueforms_toolkit import Case, Check, Citation, Proof, Step, derivation
from queueforms_toolkit.algebra import limit_at_infinity, normal, solve_recurrence, summation
from queueforms_toolkit.chains.exact import ExactChain, Jump
from queueforms_toolkit.precise import Real, real

from ..service import c, g1, g2, mu
from ..sources import AALTO
from . import MG1, STABLE, check, lam, n, rho, standard
from .examples import LIGHT_ERLANG, light_erlang_chain
from .pollaczek_khinchine import mean_sojourn_time

INSENSITIVITY = (
    "the geometric law holds for every service time, which is verified here for Erlang service "
    "with up to four phases, and cited beyond that"
)
_last = sp.Symbol("last")


def total(terms: sp.Expr, first: int = 0) -> sp.Expr:
    return limit_at_infinity(summation(terms, n, first, _last), _last, rho)


def phase_balance(law: sp.Expr, phases: int) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """Global balance when each of n customers is in any Erlang phase with equal chance."""
    counts = sp.Matrix(sp.symbols(f"n1:{phases + 1}"))
    present, unit, speed = sum(counts), sp.eye(phases), phases * mu

    def weight(state: sp.Matrix) -> sp.Expr:
        spread = sp.factorial(sum(state)) / sp.prod(map(sp.factorial, state)) / phases ** sum(state)
        return law.subs(n, sum(state)) * spread

    def relative(change: sp.Matrix) -> sp.Expr:
        return sp.combsimp(weight(counts + change) / weight(counts))

    # A source state with a negative count has weight zero, so the boundary needs no equations.
    leaving = relative(unit[:, -1]) * speed * (counts[-1] + 1) / (present + 1)
    advancing = (
        relative(unit[:, k] - unit[:, k + 1]) * speed * (counts[k] + 1) / present
        for k in range(phases - 1)
    )
    yield relative(-unit[:, 0]) * lam + sum(advancing) + leaving, lam + speed
    yield leaving.subs(dict.fromkeys(counts, 0)), lam


@cache
def shared_erlang_law() -> list[Real]:
    """The law of the number present, in a truncated chain with Erlang-2 service of mean one."""
    states = [pair for pair in product(range(15), repeat=2) if sum(pair) < 15]
    jumps: list[Jump] = []
    for a, b in states:
        share = sp.Rational(2, max(a + b, 1))
        moves = {(a + 1, b): LIGHT_ERLANG.load, (a - 1, b + 1): a * share, (a, b - 1): b * share}
        here = states.index((a, b))
        jumps += [(here, states.index(to), r, False) for to, r in moves.items() if to in states]
    chain = ExactChain(len(states), jumps)
    return [real(chain.mean(int(sum(pair) == k) for pair in states)) for k in range(15)]


def on_erlang(expr: sp.Expr, value: Real) -> Check:
    point = {**LIGHT_ERLANG.point, n: sp.Integer(2)}
    return check.numeric("a truncated Erlang-2 chain", expr, [(point, value)], tolerance=1e-9)


def _mean_of(function: Callable[[int], int]) -> Real:
    return sum(function(k) * p for k, p in enumerate(shared_erlang_law()))


@derivation(MG1, "Stationary law under processor sharing", r"\pi_n^{\mathrm{PS}}")
def ps_probability() -> Proof:
    weight = solve_recurrence(rho, 0, n, 0, 1)
    law = normal(weight / total(weight))
    balance = (pair for phases in range(1, 5) for pair in phase_balance(law, phases))
    return Proof(
        cases=(Case(law),),
        domain=STABLE,
        arguments=(lam, g1, n),
        conditional_on=INSENSITIVITY,
        steps=(
            Step(
                r"With exponential service the number present is a birth--death chain. With $k$ "
                r"Erlang phases, the same law solves the balance equations when each customer is "
                r"in each phase with probability $1/k$, independently of the others."
            ),
        ),
        checks=(
            check.identity("the balance equations hold for one to four Erlang phases", *balance),
            on_erlang(law, shared_erlang_law()[2]),
            check.published(AALTO.at("(20)"), (law, (1 - rho) * rho**n)),
        ),
        citation=AALTO.at("Prop. 13"),
    )


def _shared(
    value: sp.Expr,
    step: str,
    same_as: tuple[str, sp.Expr],
    reference: Real,
    printed: tuple[Citation, sp.Expr] | None = None,
    arguments: tuple[sp.Symbol, ...] = (lam, g1),
) -> Proof:
    return Proof(
        cases=(Case(standard(value)),),
        domain=STABLE,
        arguments=arguments,
        conditional_on="the geometric law holds for every service time",
        steps=(Step(step),),
        checks=(
            check.identity(same_as[0], (value, same_as[1])),
            on_erlang(value, reference),
            *([check.published(printed[0], (value, printed[1]))] if printed else []),
        ),
        citation=printed[0] if printed else None,
    )


def _exponential_fifo() -> sp.Expr:
    return standard(mean_sojourn_time().expr).subs(c, 1)


@derivation(MG1, "Mean number in system under processor sharing", r"L^{\mathrm{PS}}")
def ps_mean_number_in_system() -> Proof:
    return _shared(
        total(n * ps_probability().expr),
        r"Sum $n\pi_n^{\mathrm{PS}}$.",
        ("exponential service in order of arrival gives the same", lam * _exponential_fifo()),
        _mean_of(lambda k: k),
        (AALTO.at("(21)"), rho / (1 - rho)),
    )


@derivation(MG1, "Mean sojourn time under processor sharing", r"W^{\mathrm{PS}}")
def ps_mean_sojourn_time() -> Proof:
    return _shared(
        ps_mean_number_in_system().expr / lam,
        "Apply Little's law.",
        ("exponential service in order of arrival gives the same", _exponential_fifo()),
        _mean_of(lambda k: k) / real(LIGHT_ERLANG.load),
        (AALTO.at("(22)"), g1 / (1 - rho)),
    )


@derivation(MG1, "Mean number beyond one under processor sharing", r"L_q^{\mathrm{PS}}")
def ps_mean_number_waiting() -> Proof:
    return _shared(
        total((n - 1) * ps_probability().expr, first=1),
        r"Sum $(n - 1)\pi_n^{\mathrm{PS}}$ over the busy states.",
        ("it is the number present less the load", ps_mean_number_in_system().expr - rho),
        _mean_of(lambda k: max(k - 1, 0)),
    )


@derivation(MG1, "Mean delay under processor sharing", r"W_q^{\mathrm{PS}}")
def ps_mean_waiting_time() -> Proof:
    return _shared(
        ps_mean_sojourn_time().expr - g1,
        "Nobody queues, so the wait is the sojourn beyond the customer's own service time.",
        ("Little's law holds", ps_mean_number_waiting().expr / lam),
        _mean_of(lambda k: max(k - 1, 0)) / real(LIGHT_ERLANG.load),
    )


@derivation(MG1, "Order of arrival against processor sharing", r"W - W^{\mathrm{PS}}")
def fifo_excess() -> Proof:
    chain = light_erlang_chain()
    in_order = real(chain.mean((phases + 1) // 2 for phases in chain.states))
    return _shared(
        mean_sojourn_time().expr - ps_mean_sojourn_time().expr,
        r"The difference has the sign of $c - 1$, so service in order of arrival is at least as "
        r"good exactly when $c \le 1$.",
        ("it is a positive multiple of $c^2 - 1$", (c**2 - 1) * ps_mean_waiting_time().expr / 2),
        (in_order - _mean_of(lambda k: k)) / real(LIGHT_ERLANG.load),
        arguments=(lam, g1, g2),
    )
