"""A SciPy distribution on whole numbers, value by value."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from .._numerics.numbers import Array, Number, exact
from ..errors import DomainError
from .discrete import Atomic
from .distribution import Distribution, described
from .law import Nodes, moment_name
from .panels import TERMS, gauss_rule
from .tails import Tail, widening

MAX_ATOMS = 1_000_000
# The share of the mass that may lie beyond those values, where a quadrature rule holds it.
MAX_BEYOND = 1e-6
# Further out, SciPy's differences of log-gamma values have too few digits.
_FARTHEST = 2.0**28
# SciPy's masses are that noisy for a wide law. With no moments to check, the mass must be closer.
_TOLERANCE, _UNCHECKED = 1e-7, 1e-11


class Tabulated(Atomic):
    """The law of a discrete SciPy distribution that lists its values."""

    def __init__(self, name: str, values: Array, chances: Array) -> None:
        self._name, self._atoms = name, (values[chances > 0], chances[chances > 0])
        self._describe(mean=float(self._moment(1)))

    @property
    def _identity(self) -> tuple[Any, ...]:
        return self._atoms

    def __repr__(self) -> str:
        return described(self._name, *self.numbers)


class FromMasses(Tabulated):
    """The law of a discrete SciPy distribution, from its mass function."""

    def __init__(self, distribution: Distribution) -> None:
        self._given = distribution
        if distribution.moment(1) == math.inf:
            raise DomainError(f"it needs a finite mean, which {distribution.name} lacks")
        values, chances = self._listed()
        self._last = values[chances > 0].max(initial=0)
        self._stride = int(np.gcd.reduce(np.diff(np.flatnonzero(chances)))) or 1
        if self._last == values[-1] < distribution.support[1]:
            values, chances = map(np.concatenate, zip((values, chances), self._rest(), strict=True))
        self._hold_against_own(values, chances)
        super().__init__(distribution.name, values + distribution.shift, chances)

    @property
    def abscissa(self) -> float:
        return self._tail.abscissa

    def true_transforms(self, s: Array) -> Array:
        rows = super().true_transforms(s)
        if self._given.support[1] < math.inf:
            return rows
        return self._tail.tilted(rows, s, self._last, lambda: self._log_rule)

    def _moment(self, n: int) -> Number:
        margin = self._tail.order - n
        if margin < 1e-4:
            return math.inf
        if n == 1 or margin > 3:
            return super()._moment(n)
        if None in (unshifted := [1, *map(self._given.moment, range(1, n + 1))]):
            raise DomainError(f"the {moment_name(n)} of {self} lies too far out to be computed")
        shift = exact(self._given.shift)
        return sum(math.comb(n, k) * exact(m) * shift ** (n - k) for k, m in enumerate(unshifted))

    def _listed(self) -> Nodes:
        """The whole numbers about the median, out to where the masses underflow."""
        (low, high), middle = self._given.support, float(self._given.quantile(0.5))
        # Without moments to hold them against, only a look at all could find a rare far mode.
        for size in (1_000, 30_000, MAX_ATOMS) if self._given.moment(2) else (MAX_ATOMS,):
            first = max(low, min(middle - size // 2, high - size + 1))
            values = np.arange(first, min(first + size - 1, high) + 1)
            chances = np.nan_to_num(self._given.density(values))
            begun = first == low or not chances[: size // 10].any()
            ended = values[-1] == high or not chances[-size // 10 :].any()
            if begun and ended and chances.sum() > 1 - _UNCHECKED:
                break
        if not (begun and ended) and chances.sum() < 1 - MAX_BEYOND:
            raise DomainError(
                f"{self._given.name} spreads over more than the limit of {MAX_ATOMS:,} values; "
                "give a continuous law in its place"
            )
        return values, chances

    def _rest(self) -> Nodes:
        """Atoms that stand for all the further ones."""
        end = min(max(_FARTHEST, 16 * self._last), self._given.support[1] + 0.5)
        points, widths = _whole_rule(self._last + 0.5, end)
        chances = np.nan_to_num(self._given.density(points)) * widths
        if not 1 < (order := self._tail.order) < math.inf:
            return points, chances
        # One last atom has the mass and the mean of a power law from there on.
        mass = self._given.density(end) * end / order
        return np.append(points, np.rint(end * order / (order - 1))), np.append(chances, mass)

    def _hold_against_own(self, values: Array, chances: Array) -> None:
        tolerance = _TOLERANCE if self._given.moment(2) else _UNCHECKED
        for n in (0, 1, 2) if self._tail.order > 5 else (0, 1):
            own, found = self._given.moment(n) if n else 1.0, chances @ values**n
            if own is not None and not abs(found - own) <= tolerance * abs(own):
                what = moment_name(n) if n else "total mass"
                raise DomainError(
                    f"the masses of {self._given.name} give the {what} {found:.13g}, "
                    f"but it should be {own:.13g}"
                )

    @cached_property
    def _tail(self) -> Tail:
        if self._given.support[1] < math.inf:
            return Tail()
        stride, offset = self._stride, self._last % self._stride
        far = 8 * stride * max(self._last // (9 * stride), 1)
        return Tail.of(lambda x: self._given.log_density(x + offset), far, max(far, _FARTHEST))

    @cached_property
    def _log_rule(self) -> Nodes:
        stride, first = self._stride, np.rint(self._atoms[0][0] - self._given.shift)
        steps = np.arange(max((self._last - first) // stride, 30_000) + 1)
        beyond, widths = _whole_rule(steps[-1] + 0.5, 2.0**30 * steps[-1])
        values = first + stride * np.append(steps, beyond)
        logs = np.nan_to_num(self._given.log_density(values), nan=-np.inf)
        logs = self._tail.continued(values - first % stride, logs)
        logs[len(steps) :] += np.log(widths)
        return values + self._given.shift, logs


def _whole_rule(start: float, end: float) -> Nodes:
    """Gauss's rule, moved to whole numbers, for a sum whose terms change slowly."""
    if end - start < 2_000:
        points = np.arange(start + 0.5, end)
        return points, np.ones(len(points))
    edges = widening(start, end)
    points, half = np.rint(gauss_rule(edges)[0]).reshape(-1, TERMS), np.diff(edges)[:, None] / 2
    basis = legendre.legvander((points - edges[:-1, None]) / half - 1, TERMS - 1)
    weights = 2 * np.linalg.inv(basis)[:, 0] * half
    return points.ravel(), weights.ravel()
