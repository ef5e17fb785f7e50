"""How a tail falls, read off its density far out, and the means that turn on that part of it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._numerics.numbers import Array, Number, exact
from ..errors import DomainError
from .law import Nodes

# Closer to the decay rate than this, E exp(theta X) lies where the density underflows.
_REACHABLE = 0.96
_UNDERFLOW = -745.0


@dataclass(frozen=True)
class Tail:
    """Moments diverge from `order` on, and E exp(theta X) from `abscissa` on."""

    order: float = math.inf
    abscissa: float = math.inf
    # If the density goes as x**k exp(-abscissa x) from a point on: that, its logarithm there and k.
    anchor: tuple[float, float, float] | None = None

    @classmethod
    def of(cls, log_density: Callable[[Array], Array], far: float, limit: float) -> "Tail":
        """`far` is a point at which the density has not yet underflowed."""
        points = far * 2.0 ** np.arange(-3, max(math.log2(limit / far), 0) + 0.01)
        logs = log_density(points)
        known = np.logical_and.accumulate(np.isfinite(logs))
        points, drops = points[known], -np.diff(logs[known])
        if len(drops) < 3 or drops[-1] <= 0:
            return cls(abscissa=0.0)
        # A power law drops equally at each doubling.
        if drops[-1] < 1.0003 * drops[-2]:
            return cls(drops[-1] / math.log(2) - 1, 0.0)
        # For x**k exp(-r x) these are all r. They fall if the tail is heavier than any such.
        rates = np.diff(drops) / points[:-2]
        earlier, later = rates[(len(rates) - 1) // 2], rates[-1]
        if later < 0.997 * earlier:
            return cls(abscissa=0.0)
        if logs[known][-1] > _UNDERFLOW and not known.all():
            if abs(later / earlier - 1) < 1e-10:
                power = (later * points[-2] - drops[-1]) / math.log(2)
                return cls(abscissa=later, anchor=(points[-1], logs[known][-1], power))
            return cls(abscissa=_REACHABLE * min(later, drops[-1] / points[-2]))
        return cls(abscissa=math.inf if later > 1.003 * earlier else later)

    def continued(self, points: Array, logs: Array) -> Array:
        """The logarithms of the density, also where only the density is known and underflows."""
        if self.anchor is None:
            return logs
        start, level, power = self.anchor
        beyond = np.maximum(points, start)
        line = level + power * np.log(beyond / start) - self.abscissa * (beyond - start)
        return np.where(points > start, line, logs)

    def tilted(self, rows: Array, s: Array, end: float, rule: Callable[[], Nodes]) -> Array:
        """The transforms again, where exp(-s x) magnifies what underflowed beyond `end`.

        `rule()` gives points and the logarithms of their weights, for the whole law.
        """
        magnified = -s.real * end > 300
        if np.any(magnified & (s.imag != 0) & (-s.real > _REACHABLE * self.abscissa)):
            raise DomainError("a complex s is too close to where the transform diverges")
        for k in np.flatnonzero(magnified & (s.imag == 0)):
            points, log_weights = rule()
            terms = np.exp(log_weights - s[k].real * points)
            rows[:, k] = terms.sum(), 1 - terms.sum(), terms @ points
        return rows


def widening(start: float, end: float) -> Array:
    """Edges so close that a tail is smooth between them, with or without a factor exp(theta x)."""
    return np.geomspace(start, end, 2 + int(16 * math.log2(end / start)))


def power_mean(nodes: Nodes, n: int, unit: float) -> Number:
    """The mean of x**n as a Fraction, which cannot overflow."""
    points, weights = nodes
    live = (weights > 0) & (points > 0)
    logs = n * np.log2(points[live] / unit) + np.log2(weights[live])
    bits = int(logs.max())
    return exact(unit) ** n * exact(2) ** bits * exact(np.exp2(logs - bits).sum())
