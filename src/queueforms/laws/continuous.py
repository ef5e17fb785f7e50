"""Laws with a density, whose transforms and quadrature follow from it."""

import math
from functools import cached_property

import numpy as np

from .._numerics.numbers import Array
from .law import Nodes, ServiceLaw
from .panels import Panels

# Panels follow a tail until it underflows, or up to this many doublings of the mean.
_DOUBLINGS = 100


class Continuous(ServiceLaw):
    @property
    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    @property
    def corners(self) -> Array:
        return np.array([end for end in self.support if end < math.inf])

    def transforms(self, s: Array) -> Array:
        return self._panels.transforms(s)

    def nodes(self, cuts: Array = ()) -> Nodes:
        low, high = self.support
        # High powers of x crowd against a finite upper end.
        crowded: Array = high - (high - low) * 0.5 ** np.arange(1, 14) if high < math.inf else []
        points, weights = self._panels.nodes(np.append(cuts, crowded))
        mean, last = self._location[0], self._panels.edges[-1]
        # A very heavy tail holds part of the mean beyond the last panel.
        missing = mean - points @ weights
        if last > 2.0 ** (_DOUBLINGS - 9) * mean and missing > 1e-13 * mean:
            return np.append(points, last), np.append(weights, missing / last)
        return points, weights

    @property
    def _location(self) -> tuple[float, float]:
        """The mean and the standard deviation."""
        mean = self.exact_moment(1)
        return float(mean), float(mean) * math.sqrt(min(self.exact_moment(2) / mean**2 - 1, 1e9))

    @cached_property
    def _panels(self) -> Panels:
        (low, high), (mean, deviation) = self.support, self._location
        doubling = low + (mean - low) * 2.0 ** np.arange(-3, _DOUBLINGS)
        # A narrow peak would slip between the doublings.
        peak = (
            mean + deviation * np.array([-40, -12, -4, 0, 4, 12, 40])
            if deviation < mean / 4
            else []
        )
        edges = np.unique(np.clip([low, *doubling, *peak], low, high))
        with np.errstate(all="ignore"):
            dead = (
                (edges > mean)
                & (self.density(edges) * edges < 1e-305)
                & (self.survival(edges) < 1e-15)
            )
            edges = edges[: dead.argmax() + 1] if dead.any() else edges
            return Panels.fitted(self.density, self.survival, edges, mean)
