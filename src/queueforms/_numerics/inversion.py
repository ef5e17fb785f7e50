"""Numerical inversion of Laplace-Stieltjes transforms, with an estimate of its error.

The damped function exp(-a t) f(t) is a Fourier series on a period of four times t. A smooth window
in place of a sharp cut makes the series converge as fast as f is smooth near t. All times within
one octave share the same transform values, and one FFT.
"""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..errors import AccuracyWarning
from . import validate
from .numbers import Array, Number, convert

PERIOD = 4.0
FEWEST_TERMS = 256
# The window smooths over this many periods / terms, and four such steps must fit between corners.
_BLUR, _BLURS_IN_A_CELL = 18.0, 6.0
_COARSER = (0.85, 0.7)
# a t at the top of an octave. The larger ones serve functions that start out very flat.
_SHIFTS = (8.5, 30.0, 90.0)


def times(t: Number, unit: float) -> Array:
    """Validated times as floats; `unit` is the model's own scale of time."""
    t = np.asarray(convert(validate.times("t", t), float))
    low, high = 1e-50 * unit, 1e20 * unit
    validate.require("t", t, (t == 0) | ((t > low) & (t < high)), f"0, or {low:.2g} to {high:.2g}")
    return t


def warn_beyond(tolerance: float, t: Array, values: Array, errors: Array) -> None:
    with np.errstate(all="ignore"):
        relative = np.where(errors > 0, errors / abs(values), 0.0)
    if relative.size and relative.max() > tolerance:
        k = relative.argmax()
        warnings.warn(
            f"the curve misses its accuracy of {tolerance:g} at t = {t[k]:g}: the estimated error "
            f"is {errors[k]:.1g} on a value of {values[k]:.6g}",
            AccuracyWarning,
            stacklevel=3,
        )


def terms_to_resolve(span: float, t: float) -> float:
    """How many terms tell apart corners that lie `span` apart, at times up to t."""
    return _BLUR * _BLURS_IN_A_CELL * PERIOD * t / span / min(_COARSER)


@dataclass(frozen=True)
class Inversion:
    """`transforms(s)` gives a row for each function; `statistic(t, rows)` combines the inverses.

    Functions may have jumps or kinks at the multiples of `span`. `least_terms(t)` must reach
    any oscillation that lasts until t, since a series that stops short of it looks converged.
    An absolute error below `negligible` is accepted, so that an exact zero can end the search.
    """

    transforms: Callable[[Array], Array]
    statistic: Callable[[Array, Array], Array]
    tolerance: float
    most_terms: int
    least_terms: Callable[[float], float]
    span: float | None = None
    negligible: float = 0.0

    def __call__(self, t: Array) -> tuple[Array, Array]:
        """Values and estimated errors, at positive times."""
        values, errors = np.zeros(t.shape), np.full(t.shape, np.inf)
        tops = 2.0 ** np.ceil(np.log2(t))
        for top in np.unique(tops):
            pending = np.flatnonzero(tops == top)
            for shift in _SHIFTS:
                with np.errstate(all="ignore"):
                    found, cut, noise = self._refined(t[pending], top, shift / top)
                better = cut + noise < errors[pending]
                values[pending[better]], errors[pending[better]] = (
                    found[better],
                    (cut + noise)[better],
                )
                if not (pending := pending[better & (noise > self._allowed(found))]).size:
                    break
        return values, errors

    def _allowed(self, values: Array) -> Array:
        return self.tolerance * abs(values) + self.negligible

    def _refined(self, t: Array, top: float, damping: float) -> tuple[Array, Array, Array]:
        """The values, with the errors of cutting the series short and of everything else."""
        period = PERIOD * top
        count = int(min(max(FEWEST_TERMS, self.least_terms(top)), self.most_terms))
        # Chernoff's bound on what folds back from one period later.
        later = abs(self.transforms(np.array([1 / (top + period) + 0j])))
        folded = math.e * math.exp(-damping * period) * later
        series = np.empty((len(later), 0))
        while True:
            s = damping + 2j * np.pi / period * np.arange(series.shape[1], count)
            series = np.concatenate([series, self.transforms(s) / (s * period)], axis=1)
            inverses, *coarser = (
                self._summed(series[:, : int(share * count)], t, period, damping)
                for share in (1, *_COARSER)
            )
            values = self.statistic(t, inverses)
            # Three times the change also covers a series that converges like 1 / terms.
            cut = 3 * np.max([abs(self.statistic(t, rows) - values) for rows in coarser], axis=0)
            rounding = 1e-15 * np.linalg.norm(series, axis=1, keepdims=True) * np.exp(damping * t)
            nudges = np.eye(len(series))[:, :, None] * (rounding + folded)
            noise = sum(abs(self.statistic(t, inverses + nudge) - values) for nudge in nudges)
            if count >= self.most_terms or not np.any(cut > self._allowed(values) + 3 * noise):
                return values, cut, noise
            count = min(2 * count, self.most_terms)

    def _summed(self, series: Array, t: Array, period: float, damping: float) -> Array:
        from scipy.special import erfc

        count = series.shape[1]
        size = 2 ** math.ceil(math.log2(3 * count))
        window = erfc(12 * np.arange(count) / count - 6) / 2
        grid, step = np.fft.irfft(series * window, size) * size, period / size

        def interpolated(at: Array, first: Array, stride: Array, points: int) -> Array:
            nodes = first + stride * np.arange(points)[:, None]
            total = np.zeros((len(series), len(at)))
            for k, node in enumerate(nodes):
                others = np.delete(nodes, k, axis=0)
                weight = np.prod((at / step - others) / (node - others), axis=0)
                total += weight * np.exp(damping * step * node) * grid[:, node]
            return total

        values = interpolated(t, (t / step).astype(int) - 4, 1, 10)
        blur = _BLUR * period / count
        if self.span and self.span >= 0.999 * _BLURS_IN_A_CELL * blur:
            # Close to a corner, extrapolate from inside the cell that t belongs to.
            left = np.floor(t / self.span + 1e-9) * self.span
            stride, points = math.ceil(blur / step), 6 if self.span > 9 * blur else 4
            for corner, inward in ((left, stride), (left + self.span, -stride)):
                near = (abs(t - corner) < blur) & (corner > 0)
                first = np.rint(corner[near] / step).astype(int) + inward
                values[:, near] = interpolated(t[near], first, inward, points)
        return values
