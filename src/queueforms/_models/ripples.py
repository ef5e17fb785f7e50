"""The oscillations that a law leaves in a count, which a series may be too short to see.

Where G*(i omega) is real and positive, say q, successive events stay in step at that frequency. The
curve then has a sawtooth of half the wavelength times its slope, which each event shrinks by q.
"""

import math
from dataclasses import dataclass

import numpy as np

from .._numerics.inversion import Resolution
from .._numerics.numbers import Array, convert
from ..laws.law import ServiceLaw

_MOST_SCANNED = 2**17
# One ripple, the strongest, is kept from each band of frequencies with this ratio.
_BAND = 1.2


@dataclass(frozen=True)
class Ripples:
    """For each: its frequency, bounds on q, an event's length, and the share of q by which the
    law's `transforms` are off, if they smooth its atoms."""

    frequencies: Array
    least: Array
    most: Array
    delays: Array
    lost: Array

    @classmethod
    def of(cls, law: ServiceLaw) -> "Ripples":
        mean, scv = convert(law.exact_moment(1), float), convert(law.scv, float)
        step = 0.25 / (mean * min(1 + scv, 30))
        values = law.characteristic(step, int(min(law.bandwidth / step + 2, _MOST_SCANNED)))
        found = _in_step(values, step)
        if law.atom_mass and law.lattice_span:
            found = np.column_stack([found, (2 * math.pi / law.lattice_span, 1, mean)])
        frequencies, heights, delays = found
        # Between two samples the modulus can rise by this much.
        margin = min(scv * (mean * step) ** 2 / 8, 0.01)
        lost = np.zeros(len(heights))
        if law.roughness:
            smoothed = abs(law.transforms(1j * frequencies)[0])
            # The weak ones are a sample's own noise, which its misfit accounts for.
            lost = np.maximum(abs(smoothed - heights) - margin, 0) / heights * (heights > 0.2)
        most = np.minimum(heights + margin, 1)
        return cls(frequencies, heights, most, np.maximum(delays, mean), lost)

    def unseen(self, t: Array, resolution: Resolution, placed: float, onset: float) -> Array:
        """For a curve of slope one, the size of what the series neither holds nor shows a sign of.

        The mass `placed` is in steps at known corners. If the first event comes at a random moment,
        with the rate `onset`, a step is spread out.
        """
        # Long events can carry a ripple further than typical ones do, so only half are counted.
        events = np.maximum(t[:, None] / self.delays / 2, 1)
        strengths, beyond = self.most**events, self.frequencies > resolution.frequency
        # What is as strong at the end of the series shows in the comparison of shorter sums.
        felt = ~beyond & (self.frequencies > resolution.frequency / 1.7) & (self.lost < 0.1)
        seen = np.max(felt * self.least**events, axis=1, initial=0, keepdims=True)
        cornered = resolution.sharp[:, None] & (self.least <= placed + 0.01)
        cut_off = beyond & (strengths > 1.2 * seen) & ~cornered
        missing = np.maximum(cut_off, np.minimum(2 * events * self.lost, 1))
        wavelengths = 2 * np.pi / self.frequencies
        sizes = wavelengths / 2 * np.minimum(onset * wavelengths / 3, 1)
        return np.max(missing * strengths * sizes, axis=1, initial=0)


def _in_step(values: Array, step: float) -> Array:
    """Where the phase falls through zero: the frequency, the modulus and the phase's slope."""
    before, after = values[1:-1], values[2:]
    k = np.flatnonzero((before.imag > 0) & (after.imag <= 0) & (before.real > 0) & (after.real > 0))
    turns = np.angle(before[k]) - np.angle(after[k])
    share = np.angle(before[k]) / turns
    frequencies = step * (k + 1 + share)
    heights = abs(before[k]) ** (1 - share) * abs(after[k]) ** share
    order = np.argsort(-heights, kind="stable")
    _, strongest = np.unique(np.log(frequencies[order]) // math.log(_BAND), return_index=True)
    kept = order[strongest]
    return np.array([frequencies, heights, turns / step])[:, kept]
