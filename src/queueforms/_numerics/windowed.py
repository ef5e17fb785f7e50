"""A Fourier series under a smooth window, which converges as fast as its function is smooth."""

import math

import numpy as np

from .numbers import Array

# The window smooths over this many periods / terms, and four such steps must fit between corners.
BLUR, BLURS_IN_A_CELL = 18.0, 6.0


class WindowedSeries:
    """Each row of `series` is that of a function times exp(-damping t)."""

    def __init__(self, series: Array, period: float, damping: float) -> None:
        from scipy.special import erfc

        count = series.shape[1]
        size = 2 ** math.ceil(math.log2(3 * count))
        window = erfc(12 * np.arange(count) / count - 6) / 2
        self._grid = np.fft.irfft(series * window, size) * size
        self._step, self._damping = period / size, damping
        self.blur = BLUR * period / count

    def at(self, t: Array, cells: tuple[Array, Array], sharp: Array, offset: float) -> Array:
        """The functions at t + offset, as they run on from the cell that t belongs to."""
        places, (left, right) = (t + offset) / self._step, cells
        values = self._interpolated(places, places.astype(int) - 4, 1, 10)
        stride, roomy = math.ceil(self.blur / self._step), right - left > 9 * self.blur
        for corners, inward in ((left, stride), (right, -stride)):
            near = sharp & (abs(t - corners) < self.blur) & (corners > 0)
            for points, chosen in ((6, near & roomy), (4, near & ~roomy)):
                if chosen.any():
                    first = np.rint(corners[chosen] / self._step).astype(int) + inward
                    values[:, chosen] = self._interpolated(places[chosen], first, inward, points)
        return values

    def _interpolated(self, places: Array, first: Array, stride: int, points: int) -> Array:
        steps = np.arange(points)
        nodes = first + stride * steps[:, None]
        # Lagrange's weights, for nodes that are evenly spaced.
        distances = (places - nodes) / stride
        others = steps[:, None] != steps
        spacings = np.where(others, steps[:, None] - steps, 1).prod(axis=1)
        weights = np.where(others[..., None], distances, 1).prod(axis=1) / spacings[:, None]
        undamped = np.exp(self._damping * self._step * nodes) * self._grid[:, nodes]
        return (weights * undamped).sum(axis=1)
