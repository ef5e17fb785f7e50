"""Curves of a count that is driven by a service law, by inverting its transforms."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queueforms_generated import renewal

from .._numerics.broadcast import shaped
from .._numerics.inversion import Inversion, Resolution, times, warn_beyond
from .._numerics.numbers import Array, Number
from ..errors import DomainError
from ..laws.law import ServiceLaw
from .jumps import Jumps, Sums
from .ripples import Ripples

SMOOTH_TOLERANCE, ATOM_TOLERANCE = 1e-6, 1e-4
# The work allowed, in exponentials: shared among the octaves of times, and at least for each.
_BUDGET, _OCTAVE_BUDGET = 40_000_000, 10_000_000
_MOST_TERMS = 2**20
# In mean service times. From about here, E N**2 - (E N)**2 starts to cancel too many digits.
_ANCHORS = np.array([1e4, 1e5, 1e6, 1e7])
# What is left of a variance that is exactly zero.
_NEGLIGIBLE = 1e-8
_HEAVIEST_JUMPS = 200


@dataclass(frozen=True)
class Count:
    """`moments(s)` gives the transforms of E N(t) and E N(t)**2, from the chosen start.

    For a stationary count of the given `stationary_rate`, that start is a typical event.
    `asymptote()` gives the variance's coefficients of t, sqrt(t) and 1, and `rate()` the first
    alone. `memory(t)` bounds the chance that events at time t are still in step with time zero.
    If the count starts with a wait for an arrival, `arrival_rate` is its rate.
    """

    law: ServiceLaw
    moments: Callable[[Array], Array]
    stationary_rate: float | None
    asymptote: Callable[[], tuple[Number, ...]] | None
    rate: Callable[[], Number]
    memory: Callable[[Array], Array]
    arrival_rate: float | None = None

    def curve(self, t: Number, variance: bool) -> Number:
        t = times(t, self._mean)
        if self.stationary_rate and not variance:
            return shaped(self.stationary_rate * t)
        result = np.zeros(t.shape)
        earliest = 0 if self.stationary_rate else self.law.corners.min() * (1 - 1e-12)
        live = (t > 0) & (t >= earliest)
        if not live.any():
            return shaped(result)
        values, errors = self._inverted(t[live], variance)
        if variance:
            self._extend(t[live], values, errors)
        if self.law.atom_mass:
            # Where the count is certain, all that is left is rounding.
            certain = (abs(values) <= 3 * errors + _NEGLIGIBLE) & (errors < 1e-6)
            certain &= self._may_be_certain(t[live]) & (t[live] > _NEGLIGIBLE**0.5 * self._mean)
            values[certain] = errors[certain] = 0
        warn_beyond(self._tolerance, t[live], values, errors)
        result[live] = np.maximum(values, 0)
        return shaped(result)

    @cached_property
    def _mean(self) -> float:
        return float(self.law.exact_moment(1))

    @cached_property
    def _ripples(self) -> Ripples:
        return Ripples.of(self.law)

    @property
    def _tolerance(self) -> float:
        return ATOM_TOLERANCE if self.law.atom_mass else SMOOTH_TOLERANCE

    @property
    def _onset(self) -> float:
        """How sharply the first event is timed, as a rate."""
        return 1 / self._mean if self.stationary_rate else self.arrival_rate or math.inf

    def _may_be_certain(self, t: Array) -> Array:
        """Whether the shortest and the longest events give one count, or none is over yet."""
        shortest, longest = self.law.corners[[0, -1]]
        if not shortest:
            return np.zeros(t.shape, bool)
        most, fewest = np.floor(t / np.array([[shortest], [longest]]) * (1 + 1e-12))
        return (most == fewest) | (t <= shortest * (1 + 1e-12))

    def _transforms(self, s: Array) -> Array:
        rows = np.array(self.moments(s))
        if self.stationary_rate is None:
            return rows
        return np.array([renewal.stationary_variance_transform(s, self.stationary_rate, rows[0])])

    def _inverted(self, t: Array, variance: bool) -> tuple[Array, Array]:
        law, jumps = self.law, Jumps.of(self.law, 2 * t.max())
        moments = variance and not self.stationary_rate
        placed, in_step = law.steps[1].sum(), self.memory(ordered := np.sort(t))

        def statistic(t: Array, rows: Array) -> Array:
            return rows[1] - rows[0] ** 2 if moments else rows[0]

        def unseen(t: Array, values: Array, slopes: Array, resolution: Resolution) -> Array:
            # An error in the mean count enters the variance times the count's spread.
            spread = 1 + np.sqrt(abs(values)) if moments else 1
            steepness = np.maximum(spread / self._mean, abs(slopes))
            sizes = steepness * self._ripples.unseen(t, resolution, placed, self._onset)
            if resolution.cornered.any():
                # Extrapolation passes over whatever else lies that close to a corner.
                passed = 2 * law.spike(resolution.blur) + jumps.minor(t, resolution.blur)
                passed *= min(self._onset * resolution.blur, 1)
                sizes += resolution.cornered * passed * spread
            return sizes * in_step[np.searchsorted(ordered, t)]

        octaves = np.unique(np.ceil(np.log2(t))).size
        budget = max(_BUDGET // octaves, _OCTAVE_BUDGET)
        inversion = Inversion(
            self._transforms,
            statistic,
            self._tolerance / 5,
            most_terms=min(max(budget // law.cost, 1024), _MOST_TERMS),
            cells=jumps.cells,
            unseen=unseen,
            negligible=_NEGLIGIBLE / 10 * bool(law.atom_mass),
        )
        values, errors = inversion(t)
        if law.roughness:
            errors += self._misfit(t, jumps.every, np.sqrt(abs(values)) if moments else None)
        return values, errors

    def _misfit(self, t: Array, sums: Sums, deviation: Array | None) -> Array:
        """The error from one smoothed event after any sum of steps: in the mean count, or, given
        the count's standard deviation, in its variance."""
        law, mean = self.law, self._mean

        def leverage(length: Array) -> Array:
            return 1 if deviation is None else 1 + 2 * deviation + 2 * abs(length) / mean

        # Two smoothed events in a row average most of the misfit away.
        averaged = (0.05 + 20 * law.roughness) * np.sqrt(law.survival(t / 2))
        averaged += 3 * law.spike(mean / 50) ** np.maximum(t / (2 * mean), 1)
        averaged *= np.minimum(self._onset * np.minimum(t, mean) / 50, 1)
        heaviest = np.argsort(-sums.weights)[:_HEAVIEST_JUMPS]
        lengths = t - sums.times[heaviest, None]
        direct = sums.weights[heaviest] @ (law.misfit(lengths, self._onset) * leverage(lengths))
        return direct + law.roughness * averaged * leverage(0)

    def _extend(self, t: Array, values: Array, errors: Array) -> None:
        """Use the asymptote past an earlier time at which the curve has already met it."""
        far = np.flatnonzero(t > _ANCHORS[1] * self._mean)
        if not far.size or self.law.exact_moment(2) == np.inf:
            return
        anchors = self._mean * _ANCHORS[self._mean * _ANCHORS < t.max()]
        # Without a constant term the gap can go on growing, though no faster than t.
        rate, root, constant, growth = float(self.rate()), 0.0, 0.0, t[far, None] / anchors
        if self.asymptote:
            with suppress(DomainError):
                (rate, root, constant), growth = map(float, self.asymptote()), 1.0

        def line(at: Array) -> Array:
            return rate * at + root * np.sqrt(at) + constant

        known, known_errors = self._inverted(anchors, True)
        gaps = (abs(known - line(anchors)) + known_errors) * growth
        gap = np.where(anchors < t[far, None], gaps, np.inf).min(axis=1)
        better = gap < np.maximum(errors[far], self._tolerance * line(t[far]) / 5)
        values[far[better]], errors[far[better]] = line(t[far[better]]), gap[better]
