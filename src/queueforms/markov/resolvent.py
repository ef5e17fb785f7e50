"""The curves of a Markovian count at long times, by inverting its resolvent."""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from .._numerics.inversion import FEWEST_TERMS, PERIOD, Inversion, warn_beyond
from .._numerics.numbers import Array, Number
from ..errors import DomainError
from .asymptote import asymptote
from .chain import Chain
from .rates import Rates
from .ripples import Ripples
from .transforms import Transforms

TOLERANCE = 1e-9
MOST_SECONDS = 600
_MOST_TERMS = 2**16
# On half of a circle of radius 1 / t, they leave an error of about 1 / 16!.
_CIRCLE_POINTS = 8


@dataclass(frozen=True)
class Resolvent:
    """Inverts a Fourier series for each octave of times, until the asymptote provably holds."""

    chain: Chain
    events: Rates
    law: Array
    clock: float

    @property
    def usual_seconds(self) -> float:
        """Roughly how long an octave of times takes, if nothing in it ripples."""
        return self._transforms.seconds(FEWEST_TERMS)

    def seconds(self, t: float) -> float:
        """Roughly how long the octave of t takes. Finding out needs the stationary law."""
        return self._transforms.seconds(_CIRCLE_POINTS if self.past_mixing(t) else self._terms(t))

    def _terms(self, t: float, value: float | None = None) -> float:
        """How many terms reach every ripple that matters to this value, in the octave of t."""
        top = 2.0 ** math.ceil(math.log2(t))
        turns = self._ripples.fastest(top / 2, self._negligible(t, value)) * top / (2 * math.pi)
        return max(FEWEST_TERMS, 2 * PERIOD * turns)

    def past_mixing(self, t: float, value: float | None = None) -> bool:
        """Whether a curve with this value at time t is sure to keep to its asymptote from there."""
        return self._ripples.gone(t, self._negligible(t, value))

    def curve(self, t: Array, variance: bool) -> Array:
        slope, intercept = asymptote(self.chain, self.events, self.law, variance)
        values = slope * t + intercept
        errors, octaves = np.zeros(t.shape), np.ceil(np.log2(t))
        for octave in np.unique(octaves):
            at = octaves == octave
            first = np.flatnonzero(at)[t[at].argmin()]
            # The asymptote's rounding error is a line too, so its two ends vouch for all between.
            if self.past_mixing(t[first], values[first]) and all(
                abs(self._residue(t[end], variance) - values[end]) <= TOLERANCE / 10 * values[end]
                for end in {first, t.argmax()}
            ):
                break
            values[at], errors[at] = self._octave(t[at], variance)
        warn_beyond(TOLERANCE, t, values, errors)
        return np.maximum(values, 0)

    def _residue(self, t: float, variance: bool) -> float:
        """The curve past mixing, when only the pole at zero is left, from a circle around that."""
        upper_half = np.exp(1j * np.pi * (np.arange(_CIRCLE_POINTS) + 0.5) / _CIRCLE_POINTS)
        with np.errstate(all="ignore"):
            moments = (self._transforms(upper_half / t) * np.exp(upper_half)).real.mean(axis=1)
            return self._statistic(t, moments, variance)

    def _statistic(self, t: Number, moments: Array, variance: bool) -> Number:
        first, second = moments
        return second - first**2 if variance else self._transforms.throughput * t + first

    def _octave(self, t: Array, variance: bool) -> tuple[Array, Array]:
        """Values and errors. A value below the expected makes smaller ripples matter."""
        terms = self._terms(t.max())
        values, errors = self._inverted(t, variance, terms)
        if (more := self._terms(t.max(), values.min())) > terms:
            return self._inverted(t, variance, more)
        return values, errors

    def _inverted(self, t: Array, variance: bool, terms: float) -> tuple[Array, Array]:
        if self._transforms.seconds(terms) > MOST_SECONDS:
            raise DomainError(
                f"t = {t.max():g} is too long for this chain, which is large and mixes slowly: the "
                f"estimated work is over the limit of {MOST_SECONDS} s"
            )
        inversion = Inversion(
            self._transforms,
            partial(self._statistic, variance=variance),
            TOLERANCE / 10,
            most_terms=max(_MOST_TERMS, math.ceil(terms)),
            least_terms=lambda _: terms,
        )
        return inversion(t)

    def _negligible(self, t: float, value: float | None) -> float:
        """The height of a ripple that does not matter. Without a value, guess a modest one."""
        if value is None:
            value = 1e-3 * (self._transforms.throughput * t or 1.0)
        return TOLERANCE / 100 * value

    @cached_property
    def _transforms(self) -> Transforms:
        return Transforms(self.chain, self.events, self.law)

    @cached_property
    def _ripples(self) -> Ripples:
        return Ripples(self.chain, self.events, self.law, self.clock)
