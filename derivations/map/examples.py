"""Small chains with rational rates, on which the matrix formulas are tried."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import sympy as sp

from queueforms_toolkit.chains.exact import ExactChain
from queueforms_toolkit.record import Point

from . import deviation, events, ones, phases, pi, theta

LAW = (sp.Rational(1, 2), sp.Rational(1, 3), sp.Rational(1, 6))


@cache
def examples() -> tuple[ExactChain, ...]:
    """A cycle, a modulated source with a shortcut, and a chain with a start-up state."""
    return (
        ExactChain(3, [(0, 1, 2, False), (1, 2, 3, True), (2, 0, 5, False), (1, 0, 1, False)]),
        ExactChain(3, [(0, 0, 4, True), (0, 1, 1, False), (1, 2, 2, True), (2, 0, 7, True)]),
        ExactChain(3, [(0, 1, 3, True), (1, 2, 1, False), (2, 1, 2, True), (2, 2, 5, True)]),
    )


@cache
def finite_queue(arrival: sp.Rational, service: sp.Rational, capacity: int) -> ExactChain:
    """M/M/1/K with its departures counted."""
    up = [(n, n + 1, arrival, False) for n in range(capacity)]
    return ExactChain(capacity + 1, up + [(n + 1, n, service, True) for n in range(capacity)])


def queue_started_with_one(arrival: sp.Rational, service: sp.Rational, capacity: int) -> Point:
    law = [int(n == 1) for n in range(capacity + 1)]
    return matrices(finite_queue(arrival, service, capacity), law)


def matrices(chain: ExactChain, law: Sequence[Any]) -> Point:
    values = {
        pi: chain.stationary,
        theta: chain.column(law).transpose(),
        events: chain.events,
        deviation: chain.deviation,
        ones: chain.ones,
        phases: chain.column(chain.states),
    }
    return {
        symbol: sp.ImmutableMatrix(
            [[sp.Rational(int(x.p), int(x.q)) for x in row] for row in matrix.tolist()]
        )
        for symbol, matrix in values.items()
    }
