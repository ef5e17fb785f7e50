"""The step to which times were rounded, seen through the noise that binary floats add."""

from fractions import Fraction

import numpy as np

from .._numerics.numbers import Array

_FINEST_LATTICE = 100_000
_MOST_DECIMALS = 9
# A difference of two timestamps is off by about their last bit, and a float32 by its own.
_TIMESTAMP_NOISE, _SINGLE_NOISE = 1e-5, 2.0**-22
_PROBED = 100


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
    rounded = values.round(decimals)
    noise = abs(values - rounded)
    plausible = np.minimum(_TIMESTAMP_NOISE + _SINGLE_NOISE * rounded, 10.0**-decimals / 100)
    if np.any(noise > plausible * (rounded > 0)):
        return False
    return bool(np.all(noise[noise > 0] <= 4 * _last_bit(values[noise > 0])))


def _last_bit(values: Array) -> Array:
    fractions, exponents = np.frexp(values)
    mantissas = np.ldexp(fractions, 53).astype(np.int64)
    return np.ldexp(mantissas & -mantissas, exponents - 53)


def common_step(points: Array, noise: float = 0.0) -> float | None:
    """The largest step of which the points are multiples, unless it is very small beside them."""
    points = points[points > noise]
    if not points.size:
        return None
    step = least = float(points.min())
    while least / step <= _FINEST_LATTICE:
        counts = points / step
        stray = counts[abs(counts - np.rint(counts)) > (4e-15 + noise / least) * counts]
        if not stray.size:
            return step
        parts = Fraction(stray[0]).limit_denominator(_FINEST_LATTICE).denominator
        step /= max(parts, 2)
    return None
