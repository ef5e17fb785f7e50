"""The curves of a Markovian count at long times, by inverting its resolvent."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from queueforms_generated import map as formulas

from .._numerics.inversion import FEWEST_TERMS, PERIOD, Inversion, warn_beyond
from .._numerics.numbers import Array
from ..errors import DomainError
from .chain import Chain
from .elimination import Elimination, narrow_order
from .rates import Rates

TOLERANCE = 1e-9
MOST_SECONDS = 600
_BATCH_ENTRIES = 10**7


@dataclass(frozen=True)
class Resolvent:
    """It inverts the moments of N(t) - throughput * t, in which nothing large is left to cancel."""

    chain: Chain
    events: Rates
    law: Array
    clock: float

    def seconds(self, t: float) -> float:
        """Roughly how long one octave of times takes."""
        operations = self._least_terms(t) * self._width * (self._width + 8)
        return self.chain.size * (4e-5 + 6e-9 * operations)

    def curve(self, t: Array, variance: bool) -> Array:
        if self.seconds(t.max()) > MOST_SECONDS:
            raise DomainError(
                f"t = {t.max():g} is too long for this chain, which is large and mixes slowly: the "
                f"estimated work is over the limit of {MOST_SECONDS} s"
            )
        given = self.chain.stationary, self.events, self.chain, np.ones(self.chain.size)
        throughput = formulas.throughput(*given)
        slope = formulas.variance_rate(*given) if variance else throughput
        values = slope * t + (formulas.intercept if variance else formulas.mean_offset)(
            self.law, *given
        )
        inversion = Inversion(
            lambda s: self._transforms(s, throughput),
            lambda t, rows: rows[1] - rows[0] ** 2 if variance else throughput * t + rows[0],
            TOLERANCE / 10,
            most_terms=2**16,
            least_terms=self._least_terms,
        )
        errors, octaves = np.zeros(t.shape), np.ceil(np.log2(t))
        # Once the curve has met its asymptote, later times keep the asymptote's values.
        for octave in np.unique(octaves):
            at = octaves == octave
            line = values[at]
            values[at], errors[at] = inversion(t[at])
            if np.all(abs(values[at] - line) <= TOLERANCE / 100 * abs(line)):
                break
        warn_beyond(TOLERANCE, t, values, errors)
        return np.maximum(values, 0)

    @cached_property
    def _width(self) -> int:
        return narrow_order(self.chain.moves)[1]

    def _least_terms(self, t: float) -> float:
        if self._width == 1:
            return FEWEST_TERMS
        # An eigenvalue that lasts until t lies in a Gershgorin disc, and in Karpelevich's sector.
        turns = min(math.sqrt(50 * self.clock * t), 8 * self.chain.size) / (2 * math.pi)
        return max(FEWEST_TERMS, 2 * PERIOD * turns)

    def _transforms(self, s: Array, throughput: float) -> Array:
        size, rates = self.chain.size, self.events.row_sums[:, None]
        batch = max(1, _BATCH_ENTRIES // (size * (2 * self._width + 4)))

        def moments(points: Array) -> Any:
            exits = np.outer(np.ones(size), points)
            factors = Elimination(self.chain.moves, exits)
            first = factors.solve(rates - throughput + 0 * exits)
            second = factors.solve(2 * (self.events @ first - throughput * first) + rates)
            return self.law @ first, self.law @ second

        return np.hstack([moments(s[k : k + batch]) for k in range(0, len(s), batch)])
