"""Small chains with rational rates, on which the matrix formulas are tried."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import sympy as sp

from queueforms_toolkit.chains.exact import ExactChain, Jump
from queueforms_toolkit.verification.values import number


@dataclass(frozen=True)
class Process:
    """A chain, and the law that it starts from."""

    name: str
    jumps: tuple[Jump, ...]
    law: tuple[Any, ...] = (sp.Rational(1, 2), sp.Rational(1, 3), sp.Rational(1, 6))

    def __str__(self) -> str:
        return self.name

    @property
    def chain(self) -> ExactChain:
        return _chain(len(self.law), self.jumps)

    def matrix(self, name: str) -> sp.ImmutableMatrix:
        """By the name of its symbol."""
        chain = self.chain
        others = {
            "pi": chain.stationary,
            "theta": chain.column(self.law).transpose(),
            "phases": chain.column(chain.states),
        }
        found = others[name] if name in others else getattr(chain, name)
        return sp.ImmutableMatrix([list(map(number, row)) for row in found.tolist()])


_chain = cache(ExactChain)

PROCESSES = (
    Process("a cycle", ((0, 1, 2, False), (1, 2, 3, True), (2, 0, 5, False), (1, 0, 1, False))),
    Process(
        "a modulated source", ((0, 0, 4, True), (0, 1, 1, False), (1, 2, 2, True), (2, 0, 7, True))
    ),
    Process(
        "a chain with a start-up state",
        ((0, 1, 3, True), (1, 2, 1, False), (2, 1, 2, True), (2, 2, 5, True)),
    ),
)
WEIGHTED = (
    Process("a net current", ((0, 1, 2, 1), (1, 0, 3, -1), (1, 2, 5, 0), (2, 0, 7, 0))),
    Process("batches", ((0, 0, 4, 3), (0, 1, 1, 0), (1, 2, 2, sp.Rational(1, 2)), (2, 1, 7, -2))),
)


def _queue(arrival: sp.Rational, service: sp.Rational, capacity: int) -> Sequence[Jump]:
    up = [(n, n + 1, arrival, False) for n in range(capacity)]
    return up + [(n + 1, n, service, True) for n in range(capacity)]


def finite_queue(arrival: sp.Rational, service: sp.Rational, capacity: int) -> ExactChain:
    """M/M/1/K with its departures counted."""
    return _chain(capacity + 1, tuple(_queue(arrival, service, capacity)))


def queue_started_with_one(arrival: sp.Rational, service: sp.Rational, capacity: int) -> Process:
    law = tuple(int(n == 1) for n in range(capacity + 1))
    return Process("M/M/1/K", tuple(_queue(arrival, service, capacity)), law)
