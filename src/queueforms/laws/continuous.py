"""Laws with a density, whose transforms and quadrature follow from it."""

import math
from functools import cached_property

import numpy as np

from .._numerics.numbers import Array, Number, Real, convert
from ..errors import DomainError
from .law import Nodes, ServiceLaw, moment_name
from .panels import Panels
from .tails import power_mean

# Panels follow a tail until it underflows, or up to this many doublings of the mean.
DOUBLINGS = 100
# Panels are refined until their mass and moments are this close to the law's.
_SOUGHT = 1e-12
# Each attempt holds the panels more tightly to the survival function.
_SLACKS = (None, lambda above: 1e-12, lambda above: 1e-11 * above)


class Continuous(ServiceLaw[Real]):
    """A law with a density."""

    # Whether `_own_survival` is independent of quadrature, and so can check one.
    _tabulates = True
    # How far the panels' mass and moments may be from the law's.
    _accepted = 1e-8

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    @property
    def corners(self) -> Array:
        return np.array([end for end in self.support if end < math.inf])

    def transforms(self, s: Array) -> Array:
        return self._panels.transforms(s)

    @property
    def bandwidth(self) -> float:
        # The characteristic function is at most the density's total variation over the frequency.
        heights = self.density(self._panels.nodes(())[0])
        return 20 * float(abs(np.diff(heights, prepend=0, append=0)).sum())

    def spike(self, width: float) -> float:
        return self._panels.spike(width)

    def nodes(self, cuts: Array = ()) -> Nodes:
        low, high = self.support
        # High powers of x crowd against a finite upper end.
        crowded: Array = high - (high - low) * 0.5 ** np.arange(1, 14) if high < math.inf else []
        points, weights = self._panels.nodes(np.append(cuts, crowded))
        mean, last = float(self.exact_moment(1)), self._panels.edges[-1]
        # A very heavy tail holds part of the mean beyond the last panel.
        missing = mean - points @ weights
        if last > 2.0 ** (DOUBLINGS - 20) * mean and missing > 1e-13 * mean:
            return np.append(points, last), np.append(weights, missing / last)
        return points, weights

    @property
    def _location(self) -> tuple[float, float]:
        """The mean and the standard deviation."""
        mean = self.exact_moment(1)
        return float(mean), float(mean) * math.sqrt(min(self.exact_moment(2) / mean**2 - 1, 1e9))

    def _own_survival(self, x: Array) -> Array:
        """The survival function, without the panels."""
        return self.survival(x)

    def _own_moment(self, n: int) -> Number:
        """A moment without the panels, or None."""
        return self.exact_moment(n)

    @cached_property
    def _panels(self) -> Panels:
        """They stand in for the law only once they have its mass and its first two moments."""
        attempts = []
        with np.errstate(all="ignore"):
            given = self.density, self._own_survival, self._first_edges(), self._location[0]
            for slack in _SLACKS if self._tabulates else _SLACKS[:1]:
                panels = Panels.fitted(*given, slack)
                error, what = self._mismatch(panels)
                attempts.append((error, what, panels))
                errors = [error for error, *_ in attempts]
                stalled = len(errors) > 1 and errors[-2] / 10 < errors[-1] <= self._accepted
                if errors[-1] <= _SOUGHT or stalled:
                    break
        error, what, panels = min(attempts, key=lambda attempt: attempt[0])
        if error > self._accepted:
            raise DomainError(
                f"the density of {self} does not integrate to its {what}: the relative difference "
                f"is {error:.1g}. Check the law, or give it as a Mixture of simpler ones"
            )
        return Panels(panels.edges, panels.coefficients / panels.masses.sum())

    def _first_edges(self) -> Array:
        (low, high), (mean, deviation) = self.support, self._location
        doubling = low + (mean - low) * 2.0 ** np.arange(-3, DOUBLINGS)
        # A narrow peak would slip between the doublings.
        offsets = np.array([-40, -12, -4, 0, 4, 12, 40] if deviation < mean / 4 else [])
        edges = np.unique(np.clip(np.r_[low, doubling, mean + deviation * offsets], low, high))
        for k in np.flatnonzero((edges > mean) & (self.density(edges) * edges < 1e-305)):
            if not self._own_survival(edges[k]) > 1e-15:
                return edges[: k + 1]
        return edges

    def _mismatch(self, panels: Panels) -> tuple[float, str]:
        """The largest relative error in the mass and the moments, and what it is in."""
        errors = [(abs(np.nan_to_num(panels.masses.sum()) - 1), "total mass of 1")]
        for n in (1, 2) if errors[0][0] <= self._accepted else ():
            own = self._own_moment(n)
            if own not in (None, math.inf) and self._holds_moment(panels, n):
                error = abs(self._moment_inside(panels, n) / own - 1)
                errors.append((convert(error, float), moment_name(n)))
        return max(errors)

    def _moment_inside(self, panels: Panels, n: int) -> Number:
        return power_mean(panels.nodes(()), n, self._location[0])

    def _holds_moment(self, panels: Panels, n: int) -> bool:
        """Whether the integrand has died out where the panels end or the density underflows."""
        points, weights = panels.nodes(())
        k = np.flatnonzero(weights > 1e-290)[-1]
        if points[k] > self.support[1] / 2 or weights[k] > 1e-12:
            return True
        ending = power_mean((points[k : k + 1], weights[k : k + 1]), n, points[k])
        return ending * 10**19 < self._moment_inside(panels, n)
