"""The step to which times were rounded, seen through the noise that binary floats add."""

from fractions import Fraction

import numpy as np

from .._numerics.numbers import Array

_FINEST_LATTICE = 100_000
_MOST_DECIMALS = 9
# A difference of two timestamps is off by about their last bit, and a float32 by its own.
_TIMESTAMP_NOISE, _SINGLE_NOISE = 1e-5, 2.0**-22
_PROBED = 100
# A step counts as fine up to this share of the spread.
FINE = 1 / 8
_FEW = 8


def tallied(samples: Array) -> tuple[Array, Array]:
    """The distinct times in order, as the decimals that they stand for, and the count of each."""
    values, counts = np.unique(samples, return_counts=True)
    if values.dtype != float or values[-1] > 2**53:
        return values, counts
    probes = values[:: 1 + len(values) // _PROBED]
    for decimals in range(_MOST_DECIMALS + 1):
        if _are_decimals(probes, decimals) and _are_decimals(values, decimals):
            values, firsts = np.unique(values.round(decimals), return_index=True)
            return values, np.add.reduceat(counts, firsts)
    return values, counts


def _are_decimals(values: Array, decimals: int) -> bool:
    """Whether each differs from a short decimal by no more than its own last bits."""
    rounded, step = values.round(decimals), 10.0**-decimals
    values, noise = values[values != rounded], abs(values - rounded)[values != rounded]
    if not values.size:
        return True
    plausible = np.minimum(_TIMESTAMP_NOISE + _SINGLE_NOISE * values, step / 100)
    if np.any((noise > plausible) | (noise == values)):
        return False
    # A short binary fraction, such as 1 + 2**-14, is meant as it is.
    bits = _last_bit(values)
    return bool(np.all(noise <= 4 * bits) and np.any(bits <= 4 * plausible))


def _last_bit(values: Array) -> Array:
    fractions, exponents = np.frexp(values)
    mantissas = np.ldexp(fractions, 53).astype(np.int64)
    return np.ldexp(mantissas & -mantissas, exponents - 53)


def spread(points: Array, chances: Array) -> float:
    """The standard deviation, or half the range of the middle 80% if outliers make that less."""
    deviation = float(np.sqrt(chances @ (points - chances @ points) ** 2))
    low, high = _quantiles(points, chances, np.array([0.1, 0.9]))
    return min(deviation, (high - low) / 2) or deviation


def repeats(points: Array, chances: Array) -> bool:
    """Whether sums of the values keep a pattern: they are few, or near a coarse grid anywhere."""
    if np.sort(chances)[-_FEW:].sum() > 0.99:
        return True
    typical = _quantiles(points, chances, (np.arange(1000) + 0.5) / 1000)
    frequencies = np.linspace(0, 2 * np.pi / FINE, 300) / spread(points, chances)
    sizes = abs(np.exp(1j * np.outer(frequencies, typical)).mean(axis=1))
    return bool(np.any(sizes[np.minimum.accumulate(sizes) < 0.7] > 0.95))


def _quantiles(points: Array, chances: Array, levels: Array) -> Array:
    order = np.argsort(points, kind="stable")
    return points[order[np.searchsorted(np.cumsum(chances[order]), levels)]]


def common_step(points: Array) -> float | None:
    """The largest step of which the points are multiples, unless it is very small beside them."""
    points = points[points > 0]
    if not points.size:
        return None
    step = least = float(points.min())
    while least / step <= _FINEST_LATTICE:
        counts = points / step
        stray = counts[abs(counts - np.rint(counts)) > 4e-15 * counts]
        if not stray.size:
            return step
        parts = Fraction(stray[0]).limit_denominator(_FINEST_LATTICE).denominator
        step /= max(parts, 2)
    return None
