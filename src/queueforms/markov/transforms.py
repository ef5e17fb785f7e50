"""The Laplace-Stieltjes transforms of a Markovian count's first two moments."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._numerics.numbers import Array
from .asymptote import asymptote
from .chain import Chain
from .elimination import Elimination, narrow_order
from .rates import Rates
from .reduction import Reduction, Solver

_ELIMINATION_ENTRIES = 10**7
_REDUCTION_STATES = 2**14


@dataclass(frozen=True)
class Transforms:
    """The moments are those of N(t) - throughput * t, in which nothing large is left to cancel.

    On a narrow band, elimination does less arithmetic than cyclic reduction, but it loops over the
    states for each batch of points. So it serves many points on a short chain.
    """

    chain: Chain
    events: Rates
    law: Array

    def __call__(self, s: Array) -> Array:
        """A row for each moment, and a column for each point."""
        if self._reduction_seconds(len(s)) < self._elimination_seconds(len(s)):
            solver, batches = self._reduction.solver, len(s) * self.chain.size / _REDUCTION_STATES
        else:
            solver, batches = self._eliminated, self._elimination_batches(len(s))
        parts = np.array_split(s, min(math.ceil(batches), len(s)))
        return np.hstack([self._moments(solver(points), len(points)) for points in parts])

    def seconds(self, points: float) -> float:
        """Roughly how long this many points take."""
        return min(self._reduction_seconds(points), self._elimination_seconds(points))

    @cached_property
    def throughput(self) -> float:
        return asymptote(self.chain, self.events, self.law, variance=False)[0]

    def _moments(self, solve: Solver, points: int) -> Array:
        rates = np.outer(self.events.row_sums, np.ones(points, complex))
        first = solve(rates - self.throughput)
        second = solve(2 * (self.events @ first - self.throughput * first) + rates)
        return np.array([self.law @ first, self.law @ second])

    def _eliminated(self, s: Array) -> Solver:
        return Elimination(self.chain.moves, np.outer(np.ones(self.chain.size), s)).solve

    def _elimination_batches(self, points: float) -> int:
        return math.ceil(points * self.chain.size * (2 * self._width + 4) / _ELIMINATION_ENTRIES)

    def _elimination_seconds(self, points: float) -> float:
        arithmetic = 6e-9 * points * (self._width + 2) * (self._width + 8)
        return self.chain.size * (4e-5 * self._elimination_batches(points) + arithmetic)

    def _reduction_seconds(self, points: float) -> float:
        return self.chain.size * points * 2.5e-7 * self._width * (1 + self._width / 300)

    @cached_property
    def _width(self) -> int:
        return narrow_order(self.chain.moves)[1]

    @cached_property
    def _reduction(self) -> Reduction:
        return Reduction(self.chain.moves)
