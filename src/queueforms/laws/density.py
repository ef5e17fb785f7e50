"""A SciPy distribution with a density, through panels that are held against it."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from .._numerics import validate
from .._numerics.numbers import Array, Number, exact
from ..errors import DomainError
from .continuous import DOUBLINGS, Continuous
from .distribution import Distribution, described
from .law import Nodes, moment_name
from .panels import gauss_rule
from .tails import Tail, power_mean, widening


class FromDensity(Continuous):
    """The law of a continuous SciPy distribution."""

    def __init__(self, distribution: Distribution) -> None:
        self._given, self._tabulates = distribution, distribution.tabulates
        if distribution.single:
            self._accepted = validate.SINGLE_SLACK
        self._describe(mean=float(self._moment(1)))

    def __repr__(self) -> str:
        return described(self._given.name, *vars(self).get("numbers", ()))

    @property
    def _identity(self) -> tuple[Any, ...]:
        return self._panels.edges, self._panels.coefficients

    @property
    def support(self) -> tuple[float, float]:
        return self._given.support

    @property
    def abscissa(self) -> float:
        return self._far_tail.abscissa

    def density(self, x: Array) -> Array:
        return np.nan_to_num(self._given.density(x), posinf=0.0)

    def survival(self, x: Array) -> Array:
        return self._given.survival(x) if self._tabulates else self._panels.survival(x)

    def true_transforms(self, s: Array) -> Array:
        rows = self.transforms(s)
        if self.support[1] < math.inf:
            return rows
        return self._far_tail.tilted(rows, s, self._far, lambda: self._log_rule)

    def _own_survival(self, x: Array) -> Array:
        return self._given.survival(x)

    def _own_moment(self, n: int) -> Number:
        value = self._given.moment(n)
        return exact(value) if value is not None and 0 < value < math.inf else None

    @cached_property
    def _location(self) -> tuple[float, float]:
        mean, second = self._own_moment(1), self._own_moment(2)
        if mean is None:
            low, middle, high = self._given.quantile(np.array([0.16, 0.5, 0.84]))
            return float(middle), float(high - low) / 2
        return float(mean), math.sqrt(second - mean**2) if second and second > mean**2 else math.inf

    @cached_property
    def _far(self) -> float:
        points, weights = self._panels.nodes(())
        return points[weights > 1e-250].max()

    @cached_property
    def _tail(self) -> Tail:
        """Enough for the moments. SciPy's logarithm, which reaches further, can be very slow."""
        with np.errstate(divide="ignore"):
            return self._read_tail(lambda x: np.log(self.density(x)), self._far)

    @cached_property
    def _far_tail(self) -> Tail:
        return self._read_tail(self._given.log_density, 2.0**DOUBLINGS * self._location[0])

    def _read_tail(self, log_density: Callable[[Array], Array], limit: float) -> Tail:
        # A density may also just stop, short of the end that its distribution declares.
        if self.support[1] < math.inf or self.density(self._far) * self._far > 1e-9:
            return Tail()
        return Tail.of(log_density, self._far, limit)

    @cached_property
    def _log_rule(self) -> Nodes:
        points, weights = self._panels.nodes([self._far])
        near = (points < self._far) & (weights > 0)
        beyond, widths = gauss_rule(widening(self._far, 2.0**50 * self._far))
        logs = np.nan_to_num(self._given.log_density(beyond), nan=-np.inf)
        logs = self._far_tail.continued(beyond, logs) + np.log(widths)
        return np.append(points[near], beyond), np.append(np.log(weights[near]), logs)

    def _moment(self, n: int) -> Number:
        margin = self._tail.order - n
        if margin < 1e-6:
            return math.inf
        inside, own = self._moment_inside(self._panels, n), self._own_moment(n) if n < 3 else None
        if self._holds_moment(self._panels, n):
            # Curves need the very mean of the panels, and SciPy's can be off in the ninth digit.
            return own if own and abs(own / inside - 1) < 1e-14 else inside
        if own := self._own_moment(n):
            return own
        if margin == math.inf:
            raise DomainError(f"the {moment_name(n)} of {self} lies too far out to be computed")
        far = np.array([self._far])
        beyond = power_mean((far, self.density(far) * far / margin), n, self._far)
        points, weights = self._panels.nodes(far)
        return beyond + power_mean((points, weights * (points < far)), n, self._location[0])
