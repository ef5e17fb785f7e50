"""The moment that the buffer fills: exactly, or in the limit of a large buffer."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial

import numpy as np
from scipy.special import gammaln, logsumexp, xlogy

from queueforms_generated import mg1k as formulas

from .._models.decay import Root
from .._numerics.numbers import Array, Number, exact
from ..errors import DomainError, warn
from ..laws.law import Nodes, ServiceLaw
from .arrivals import LOG_FLOOR, Arrivals, poisson_cuts
from .embedded import log_visits

# The visits are summed this far from the top; a heavy tail beyond meets them at their last value.
_DEPTH = 4_000
_LARGEST_EXPONENT = 700.0


def _beyond(nodes: Nodes, z: float) -> Nodes:
    """What is left of the services that outlast z."""
    points, weights = nodes
    return points[points > z] - z, weights[points > z]


@dataclass(frozen=True)
class ExactHit:
    rate: float
    law: ServiceLaw
    capacity: int
    subsequent: bool
    arrivals: Arrivals

    @cached_property
    def _log_weights(self) -> Array:
        """The visits j = 1, 2, ... short of full, for each time that the buffer fills."""
        visits = log_visits(self.arrivals, self.capacity, self.subsequent)
        tails = self.arrivals.log_at_least[1 : self.capacity]
        total = logsumexp(visits + tails)
        lost = tails < -670
        if lost.any() and not logsumexp((visits + tails)[lost]) < total - 21:
            warn(
                "this overflow is so rare that it turns on jumps with probabilities below 1e-290; "
                'what is conditional on it may be inaccurate, so use method="asymptotic"'
            )
        return visits - total

    def past_pdf(self, y: Array) -> Array:
        if self.capacity == 1:
            raise DomainError("with capacity 1 the buffer fills as a service begins: no density")
        counts = np.arange(self.capacity - 1)
        weights = self._log_weights - gammaln(counts + 1)
        kernel = [logsumexp(weights + xlogy(counts, mean)) - mean for mean in self.rate * y]
        with np.errstate(divide="ignore", under="ignore"):
            return self.rate * np.exp(kernel + np.log(self.law.survival(y)))

    def remaining_pdf(self, z: Array) -> Array:
        if self.capacity == 1:
            if self.law.atom_mass:
                raise DomainError(
                    f"with capacity 1 a whole service remains, and {self.law} has no density"
                )
            return self.law.density(z)
        count, values = self.capacity - 2, []
        for left in z:
            nodes = self.law.nodes(np.append(left, left + poisson_cuts(self.rate, count)))
            before = Arrivals.during(self.rate, _beyond(nodes, left), count)
            values.append(logsumexp(self._log_weights + before.log_exactly))
        with np.errstate(under="ignore"):
            return self.rate * np.exp(values)

    def log_losses(self, n: int) -> float:
        """The logarithm of the chance that n or more arrive while the buffer stays full."""
        count = self.capacity + n
        nodes = self.law.nodes(poisson_cuts(self.rate, count))
        tails = Arrivals.during(self.rate, nodes, count).log_at_least
        if self.capacity == 1:
            return tails[n]
        return logsumexp(self._log_weights + tails[n + 1 : count])


@dataclass(frozen=True)
class AsymptoticHit:
    rate: float
    law: ServiceLaw
    load: Fraction
    root: Root
    subsequent: bool

    def past_pdf(self, y: Array) -> Array:
        later, first = formulas.subsequent_hit_past_pdf, formulas.first_hit_past_pdf
        return self._bound(later, first)(y, self.law.survival(y))

    def remaining_pdf(self, z: Array) -> Array:
        kernel = self._bound(formulas.subsequent_hit_kernel, formulas.first_hit_kernel)
        values = []
        for left in z:
            past, weights = _beyond(
                self._nodes(np.append(left, left + poisson_cuts(self.rate, 0))), left
            )
            if self.root.theta < 0:
                past = np.minimum(past, -0.9 * _LARGEST_EXPONENT / self.root.theta)
            values.append(weights @ kernel(past))
        return np.array(values)

    def log_losses(self, n: int) -> float:
        """The logarithm of the chance that n or more arrive while the buffer stays full."""
        root, count = self.root.value, n + _DEPTH
        growth = 1.0 if self.subsequent else max(float(root), 1.0)
        nodes = self._nodes(poisson_cuts(self.rate * growth, count))
        arrivals = Arrivals.during(self.rate, nodes, count, growth)
        depth = int(np.argmax(np.append(arrivals.log_at_least[n + 1 :], -np.inf) == -np.inf))
        # Once the power of the root dominates, or has died out, the weights go on geometrically.
        reach = max(min(depth, int(600 / (abs(np.log(float(root))) + 1e-9))), 2)
        j = np.arange(1.0, reach + 1)
        if self.subsequent:
            weights = formulas.subsequent_hit_weight(self.load, root, j)
        else:
            weights = formulas.first_hit_weight(exact(self.rate), self._second, self.load, root, j)
        with np.errstate(divide="ignore"):
            logs = np.log(weights)
            ratio = np.log(min(float(root), 1.0) if self.subsequent else growth)
            logs = np.append(logs, logs[-1] + ratio * np.arange(1, depth - reach + 1))
            terms = logs + arrivals.log_at_least[n + 1 : n + 1 + len(logs)]
            heavy = logs[-1] + np.log(arrivals.excess[-1]) if growth == 1 else -np.inf
        return max(logsumexp(np.append(terms, heavy)), LOG_FLOOR)

    @property
    def _second(self) -> Number:
        """The second moment, which enters the formulas at load one only."""
        return self.law.finite_moments(2, "the limit at load 1")[1] if self.load == 1 else 1

    def _bound(
        self, later: Callable[..., Array], first: Callable[..., Array]
    ) -> Callable[..., Array]:
        """The formula for this hit, with the queue's arguments filled in."""
        if self.subsequent:
            return partial(later, exact(self.rate), self.load, self.root.theta)
        return partial(first, exact(self.rate), self._second, self.load, self.root.theta)

    def _nodes(self, cuts: Array) -> Nodes:
        points, weights = self.law.nodes(cuts)
        theta, root = self.root.theta, float(self.root.value)
        if theta <= 0 or self.subsequent:
            return points, weights
        near = theta * points < _LARGEST_EXPONENT
        points, weights = points[near], weights[near]
        # Weighted by exp(theta x), which has the mean K, a tail can matter after it underflows.
        # One far node stands for that part.
        missing = root - weights @ np.exp(theta * points)
        if missing < 1e-10 * root:
            return points, weights
        far = 0.95 * _LARGEST_EXPONENT
        return np.append(points, far / theta), np.append(weights, missing * np.exp(-far))
