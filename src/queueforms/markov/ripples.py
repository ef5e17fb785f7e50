"""How fast the curves of a Markovian count can still oscillate at a given time.

A Fourier series that stops short of an oscillation looks converged, so the frequency needs a bound.
The sharp ones here hold in the norm that the stationary law weights. In it, let minus the generator
have the symmetric part S and the skew part J.

- If S + iJ / c is positive definite, the curves are analytic in a wedge of slope 1 / c around the
  positive times, so what they have at frequency w fades like exp(-w t / hypot(1, c)). The constant
  c follows the length of the chain's cycles, and not the number of its states.
- If S - g is positive definite without one state, all but the asymptote fades like exp(-g t).

A banded Cholesky factorisation decides either. A start in a very rare or transient state has no
useful norm, so its fading counts only from when the chain has surely come to a common state.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import zpbtrf

from .._numerics.numbers import Array
from .chain import Chain
from .elimination import Elimination, narrow_order
from .rates import Rates

_COMMON = 1e-8
# States that are rarer than this are reached too seldom to move a curve by the smallest ripple.
_NEVER, _SMALLEST_RIPPLE = 1e-290, 1e-220
_PASSAGE_MOMENTS = 64
_WEDGE_STEP = 1.3


@dataclass(frozen=True)
class Ripples:
    """Throughout, a ripple of less than `height` counts as none."""

    chain: Chain
    events: Rates
    law: Array
    clock: float

    def fastest(self, t: float, height: float) -> float:
        """A bound on the angular frequency of any ripple from time t on."""
        if self._single_front or self.gone(t, height):
            return 0.0
        # An eigenvalue that lasts until t lies in a Gershgorin disc, and in Karpelevich's sector.
        in_any_chain = min(math.sqrt(25 * self.clock * t), 4 * self.chain.size) / t
        folds, span = self._fading(t, height)
        if span > 0:
            # The shift lets the constant function pass, and costs a growth that the folds make up.
            shift = 1 / span + self._rounding
            folds += 2 * shift * span
            cotangent = 0.5
            while (frequency := math.hypot(1, cotangent) * folds / span) < in_any_chain:
                if self._within_wedge(cotangent, shift):
                    return frequency
                cotangent *= _WEDGE_STEP
        return in_any_chain

    def gone(self, t: float, height: float) -> bool:
        """Whether the curves are sure to keep to their asymptotes from time t on."""
        folds, span = self._fading(t, height)
        return span > 0 and self._gap_exceeds(folds / span + self._rounding)

    def _fading(self, t: float, height: float) -> tuple[float, float]:
        """By how many factors of e a ripple must fade, and how much time it has for that."""
        height = min(max(height, _SMALLEST_RIPPLE), 1.0)
        own_folds = math.log((1 + self.clock * t) ** 2 / height)
        # A law's norm is at most the root of its greatest density.
        at_once = own_folds + math.log(self._density) / 2
        on_arrival = own_folds - math.log(_COMMON) / 2
        # Markov's inequality for each moment gives a time that the passage outlasts rarely enough.
        powers = np.arange(1, _PASSAGE_MOMENTS + 1)
        left = t - float(np.exp(np.min((self._log_passage_moments + on_arrival) / powers)))
        keeps_away = self._density * _NEVER * (1 + self.clock * t) ** 3 < height
        if keeps_away and t / at_once > left / on_arrival:
            return at_once, t
        return on_arrival, left

    @cached_property
    def _density(self) -> float:
        """The most by which the start favours a state over the stationary law."""
        started = self.law > 0
        with np.errstate(all="ignore"):
            return float(np.max(self.law[started] / self.chain.stationary[started]))

    def _within_wedge(self, cotangent: float, shift: float) -> bool:
        band = self._weighted.real + 1j / cotangent * self._weighted.imag
        band[0] += shift
        return _positive_definite(band)

    def _gap_exceeds(self, rate: float) -> bool:
        band = self._weighted.real + 0j
        band[0] -= rate
        # Killing the chain in one state lifts its slowest rate to the gap at most, by interlacing.
        band[0, self._reached[1].argmax()] += self.clock
        return _positive_definite(band)

    @property
    def _rounding(self) -> float:
        """By how much rounding can move an eigenvalue, in the band and its factorisation."""
        return 1e-15 * len(self._weighted) * self.clock

    @cached_property
    def _reached(self) -> tuple[Array, Array]:
        """The states that matter in the long run, in band order, and their probabilities."""
        order, pi = narrow_order(self.chain.moves)[0], self.chain.stationary
        states = order[pi[order] > _NEVER]
        return states, pi[states]

    @cached_property
    def _weighted(self) -> Array:
        """The lower triangle of S + iJ, in LAPACK's band storage."""
        states, pi = self._reached
        moves, _ = self.chain.moves.split(states)
        halves = moves.values * np.sqrt(pi[moves.rows] / pi[moves.columns]) / 2
        offsets = moves.rows - moves.columns
        band = np.zeros((abs(offsets).max(initial=0) + 1, len(states)), complex)
        places = abs(offsets), np.minimum(moves.rows, moves.columns)
        np.add.at(band, places, -halves * (1 + 1j * np.sign(offsets)))
        band[0] = self.chain.moves.row_sums[states]
        return band

    @cached_property
    def _log_passage_moments(self) -> Array:
        """Of the time until a common state, for the part of the start that is far from steady."""
        pi = self.chain.stationary
        rare = np.flatnonzero(pi < _COMMON)
        mass = np.where(self.law * _COMMON > pi, self.law, 0)[rare]
        if not mass.any():
            return np.full(_PASSAGE_MOMENTS, -np.inf)
        growths = []
        with np.errstate(all="ignore"):
            factors = Elimination(*self.chain.moves.split(rare))
            for power in range(1, _PASSAGE_MOMENTS + 1):
                mass = power * factors.solve(mass, transposed=True)
                growths.append(mass.sum())
                mass /= growths[-1]
            logs = np.cumsum(np.log(growths))
        return np.where(np.isfinite(logs), logs, np.inf)

    @cached_property
    def _single_front(self) -> bool:
        """A birth–death chain with like inner states, started in one state, has nothing to repeat.

        Its curves bend once, on arrival at an end, and a bend shows in the first terms of a series.
        """
        if np.count_nonzero(self.law) > 1 or np.any(
            abs(self.chain.moves.rows - self.chain.moves.columns) > 1
        ):
            return False
        return all(
            len(np.unique(rates.csr.diagonal(offset)[1:-1])) <= 1
            for rates in (self.chain.moves, self.events)
            for offset in (-1, 0, 1)
        )


def _positive_definite(band: Array) -> bool:
    factor, failed_at = zpbtrf(band, lower=True)
    return not failed_at and bool(np.isfinite(factor[0]).all())
