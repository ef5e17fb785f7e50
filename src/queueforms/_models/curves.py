"""Curves of a count that is driven by a service law, by inverting its transforms."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from queueforms_generated import renewal

from .._numerics.broadcast import shaped
from .._numerics.inversion import PERIOD, Inversion, terms_to_resolve, times, warn_beyond
from .._numerics.numbers import Array, Number, convert
from ..errors import DomainError
from ..laws.law import ServiceLaw
from ..laws.rounding import common_step

SMOOTH_TOLERANCE, ATOM_TOLERANCE = 1e-6, 1e-4
# The work allowed for one octave of times, in exponentials.
_BUDGET, _MOST_TERMS = 10_000_000, 2**20
# In mean service times. From about here, E N**2 - (E N)**2 starts to cancel too many digits.
_ANCHORS = np.array([1e4, 1e5, 1e6, 1e7])
_MOST_SUMMANDS, _MOST_SUMS = 50, 100_000
# What is left of a variance that is exactly zero.
_NEGLIGIBLE = 1e-8


@dataclass(frozen=True)
class Count:
    """`moments(s)` gives the transforms of E N(t) and E N(t)**2, from the chosen start.

    For a stationary count of the given `stationary_rate`, that start is a typical event.
    `asymptote()` gives the variance's coefficients of t, sqrt(t) and 1, and `rate()` the first
    alone. `memory(t)` bounds the chance that events at time t are still in step with time zero.
    """

    law: ServiceLaw
    moments: Callable[[Array], Array]
    stationary_rate: float | None
    asymptote: Callable[[], tuple[Number, ...]]
    rate: Callable[[], Number]
    memory: Callable[[Array], Array]
    starts_empty: bool = False

    def curve(self, t: Number, variance: bool) -> Number:
        mean = float(self.law.exact_moment(1))
        t = times(t, mean)
        if self.stationary_rate and not variance:
            return shaped(self.stationary_rate * t)
        result = np.zeros(t.shape)
        live = (t > 0) & (
            t >= (0 if self.stationary_rate else self.law.corners.min() * (1 - 1e-12))
        )
        values, errors = self._inverted(t[live], variance, mean)
        if variance:
            self._extend(t[live], values, errors, mean)
        if self.law.atom_mass:
            # Where the count is certain, all that is left is rounding.
            certain = (abs(values) <= 3 * errors + _NEGLIGIBLE) & (errors < 1e-6)
            certain &= t[live] > _NEGLIGIBLE**0.5 * mean
            values[certain] = errors[certain] = 0
        warn_beyond(self._tolerance, t[live], values, errors)
        result[live] = np.maximum(values, 0)
        return shaped(result)

    @property
    def _tolerance(self) -> float:
        return ATOM_TOLERANCE if self.law.atom_mass else SMOOTH_TOLERANCE

    def _transforms(self, s: Array) -> Array:
        rows = np.array(self.moments(s))
        if self.stationary_rate is None:
            return rows
        return np.array([renewal.stationary_variance_transform(s, self.stationary_rate, rows[0])])

    def _inverted(self, t: Array, variance: bool, mean: float) -> tuple[Array, Array]:
        law, span = self.law, common_step(self.law.corners)
        most = min(max(_BUDGET // law.cost, 1024), _MOST_TERMS)
        scv = convert(law.scv, float)
        lattice = span if law.atom_mass else None

        def least_terms(top: float) -> float:
            if lattice and terms_to_resolve(lattice, top) <= most:
                return terms_to_resolve(lattice, top)
            # Nearly constant times keep the count rippling for about 1 / scv of them.
            rippling = (scv < 0.5 or law.atom_mass) and top * scv < 4 * mean
            needed = 4 * PERIOD * top / mean
            return needed if rippling and needed <= most else 0

        def statistic(t: Array, rows: Array) -> Array:
            return rows[1] - rows[0] ** 2 if variance and len(rows) > 1 else rows[0]

        inversion = Inversion(
            self._transforms,
            statistic,
            self._tolerance / 5,
            most,
            least_terms,
            span,
            _NEGLIGIBLE / 10 * bool(law.atom_mass),
        )
        values, errors = inversion(t)
        tops = 2.0 ** np.ceil(np.log2(t))
        if law.atom_mass and not lattice and not (self.stationary_rate or self.starts_empty):
            # At a jump the series gives the middle, so such a time is approached from its right.
            for k in np.flatnonzero(_is_sum_of(law.corners, t)):
                values[k : k + 1], errors[k : k + 1] = replace(inversion, span=t[k])(t[k : k + 1])
        if lattice:
            # Steps too fine to resolve are averaged over, which is an error of about their size.
            size = law.atom_mass ** (t / mean) * lattice / mean / 2
            if self.stationary_rate or self.starts_empty:
                # A start at a random moment spreads each step over its cell.
                size *= lattice / mean / 4
            if variance and not self.stationary_rate:
                size = size * (1 + np.sqrt(abs(values)))
            errors += (terms_to_resolve(lattice, tops) > most) * size * self.memory(t)
        if law.roughness and not (self.stationary_rate or self.starts_empty):
            errors += law.roughness * np.sqrt(law.survival(t))
        return values, errors

    def _extend(self, t: Array, values: Array, errors: Array, mean: float) -> None:
        """Use the asymptote past an earlier time at which the curve has already met it."""
        far = np.flatnonzero(t > _ANCHORS[1] * mean)
        if not far.size or self.law.exact_moment(2) == np.inf:
            return
        anchors = mean * _ANCHORS[mean * _ANCHORS < t.max()]
        try:
            rate, root, constant = map(float, self.asymptote())
            growth = 1.0
        except DomainError:
            # Without a constant term the gap can go on growing, though no faster than t.
            rate, root, constant, growth = float(self.rate()), 0.0, 0.0, t[far, None] / anchors

        def line(at: Array) -> Array:
            return rate * at + root * np.sqrt(at) + constant

        known, known_errors = self._inverted(anchors, True, mean)
        gaps = (abs(known - line(anchors)) + known_errors) * growth
        gap = np.where(anchors < t[far, None], gaps, np.inf).min(axis=1)
        better = gap < np.maximum(errors[far], self._tolerance * line(t[far]) / 5)
        values[far[better]], errors[far[better]] = line(t[far[better]]), gap[better]


def _is_sum_of(points: Array, t: Array) -> Array:
    """Which times are sums of the points, as far as the sums are few enough to carry weight."""
    found, sums = np.zeros(t.shape, bool), np.zeros(1)
    for _ in range(_MOST_SUMMANDS):
        if not 0 < sums.size * points.size <= _MOST_SUMS:
            break
        sums = np.unique(np.add.outer(sums, points))
        found |= np.searchsorted(sums, t * (1 - 1e-12)) < np.searchsorted(sums, t * (1 + 1e-12))
    return found
