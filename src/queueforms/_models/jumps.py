"""The times at which the curve of a count has its jumps and kinks."""

import math
from dataclasses import dataclass

import numpy as np

from .._numerics.numbers import Array
from ..laws.law import ServiceLaw
from ..laws.rounding import common_step

_MOST_SUMMANDS, _MOST_SUMS = 200, 400_000
_LIGHTEST, _HEAVY = 1e-10, 0.02
# A time this close to a jump, in relative terms, is the time of that jump.
_SAME = 1e-12


@dataclass(frozen=True)
class Sums:
    """Sums of atoms: all that matter before the time `known`.

    A weight is the chance of the sum, times the places in it at which one more event could stand.
    """

    times: Array
    weights: Array
    known: float

    @classmethod
    def of(cls, values: Array, chances: Array, until: float) -> "Sums":
        sums, masses, known = np.zeros(1), np.ones(1), math.inf
        found = [(sums, masses)]
        while sums.size and values.size:
            if len(found) > _MOST_SUMMANDS or sums.size * values.size > _MOST_SUMS:
                known = sums.min() + values.min()
                break
            sums, masses = _merged(np.add.outer(sums, values), np.outer(masses, chances))
            kept = (masses > _LIGHTEST) & (sums <= until)
            sums, masses = sums[kept], masses[kept]
            found.append((sums, masses * (len(found) + 1)))
        return cls(*_merged(*map(np.concatenate, zip(*found, strict=True))), known)

    def cells(self, t: Array) -> tuple[Array, Array]:
        """The sums before and after each time; the time itself where they are not known."""
        after = np.searchsorted(self.times, t * (1 + _SAME))
        left, right = self.times[after - 1], np.minimum(np.append(self.times, np.inf)[after], 2 * t)
        listed = (right <= self.known) & (len(self.times) > 1)
        return np.where(listed, left, t), np.where(listed, right, t)

    def weight(self, t: Array, reach: Array) -> Array:
        """Of the sums within reach of each time."""
        totals = np.append(0, np.cumsum(self.weights))
        first, last = np.searchsorted(self.times, [t - reach, t + reach])
        return totals[last] - totals[first]


@dataclass(frozen=True)
class Jumps:
    """The sums of all of a law's atoms and of its heavy ones, and the lattice of its corners."""

    every: Sums
    major: Sums
    span: float | None

    @classmethod
    def of(cls, law: ServiceLaw, until: float) -> "Jumps":
        values, chances = law.steps
        heavy = chances >= _HEAVY
        every = Sums.of(values, chances, until)
        major = every if heavy.all() else Sums.of(values[heavy], chances[heavy], until)
        return cls(every, major, None if law.roughness else common_step(law.corners))

    def cells(self, t: Array) -> Array:
        """The corners before and after each time; the time itself where they are not known."""
        return np.where(self._crowded(t), self.major.cells(t), self._finest_cells(t))

    def minor(self, t: Array, reach: float) -> Array:
        """The weight of the jumps within reach of each time that `cells` passes over."""
        passed = self.every.weight(t, 2 * reach) - self.major.weight(t, 2 * reach)
        return self._crowded(t) * np.maximum(passed, 0)

    def _crowded(self, t: Array) -> Array:
        """Where a large jump has small ones so close by that no series could part them."""
        left, right = self._finest_cells(t)
        return (right - left < 1e-3 * t) & (self.major.weight(t, 1e-4 * t) > _HEAVY / 10)

    def _finest_cells(self, t: Array) -> Array:
        left, right = self.every.cells(t)
        if not self.span:
            return np.array([left, right])
        multiple = np.floor(t / self.span + 1e-9) * self.span
        # On a fine lattice most multiples are no sum of atoms.
        wider = right - left > 100 * self.span
        return np.where(wider, (left, right), (multiple, multiple + self.span))


def _merged(times: Array, weights: Array) -> tuple[Array, Array]:
    order = np.argsort(times, axis=None)
    times, weights = times.ravel()[order], weights.ravel()[order]
    firsts = np.flatnonzero(np.diff(times, prepend=-1.0) > _SAME / 10 * times)
    return times[firsts], np.add.reduceat(weights, firsts)
