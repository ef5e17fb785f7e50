"""What the queues with general service share: the load, and the second root of V(z) = z."""

import math
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from . import _validate
from ._numbers import Number, convert, exact, number_type
from ._parameters import Model, lock, owned, parameter
from .errors import DomainError
from .laws.base import Array, ServiceLaw, as_law

# Closer to one than this, the load is taken out of the root's equation before rounding.
_NEAR_BALANCE = 0.01


class GeneralQueue(Model):
    """Poisson arrivals at `arrival_rate`, and independent service times with the law `service`."""

    PARAMETERS: ClassVar[tuple[str, ...]] = ("arrival_rate", "service")
    arrival_rate, service = map(parameter, PARAMETERS)

    def __init__(self, arrival_rate: Number, service: Any) -> None:
        self._arrival_rate = owned(_validate.positive("arrival_rate", arrival_rate))
        self._service = as_law("service", service)
        self._shape = _validate.same_shape(
            arrival_rate=self.arrival_rate, service=self.service.elements
        )
        self._kind = number_type(self.arrival_rate, *self.service.numbers)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        lock(self._parameters().values())

    def load(self) -> Number:
        """The arrival rate times the mean service time.

        For floats it is exactly 1 if the product rounds to 1, or if the rate and the mean are
        reciprocals as nearly as floats can be, as 49 and 1 / 49 are.
        """
        return self._load

    @cached_property
    def _load(self) -> Number:
        mean = self.service.exact_moment(1)
        if self._kind is not float:
            return convert(exact(self.arrival_rate) * mean, self._kind)
        rate, rounded = convert(self.arrival_rate, float), convert(mean, float)
        with np.errstate(over="ignore", under="ignore"):
            reciprocal = np.logical_or(rate == 1 / rounded, rounded == 1 / rate)
            load = np.where(reciprocal, 1.0, rate * rounded)
        # Rounding the mean first could put the product on the wrong side of one.
        rates, means = np.broadcast_arrays(np.asarray(self.arrival_rate), np.asarray(mean))
        close = (abs(load - 1) < 1e-15) & ~reciprocal
        load[close] = convert(exact(rates[close]) * means[close], float)
        return load if load.ndim else float(load)

    @property
    def _exact_load(self) -> Fraction:
        return (
            Fraction(1)
            if self.load() == 1
            else exact(self.arrival_rate) * self.service.exact_moment(1)
        )


class Root(NamedTuple):
    """K, V'(K) and lam (K - 1). The first two are Fractions, so that K - 1 keeps its digits."""

    value: Fraction
    slope: Fraction
    theta: float


def second_root(rate: float, law: ServiceLaw, load: Fraction) -> Root:
    """The root other than 1 of V(z) = z, where V(z) = G*(rate - rate z); at load one it is 1."""
    from scipy.optimize import brentq

    if load == 1:
        return Root(Fraction(1), Fraction(1), 0.0)
    spare = float(1 - load)
    points, weights = law.nodes() if abs(spare) < _NEAR_BALANCE else (np.zeros(0), np.zeros(0))

    def delicate(theta: float) -> bool:
        return bool(points.size) and theta <= law.abscissa / 2

    def transforms(theta: float) -> Array:
        return law.transforms(np.array([-theta + 0j]))[:, 0].real

    def gap(theta: float) -> float:
        """(V(z) - z) / (z - 1), which increases through zero at the root."""
        if theta == 0:
            return -spare
        if delicate(theta):
            value = rate * (weights * points) @ _excess_growth(theta * points) - spare
        else:
            value = -rate * transforms(theta)[1] / theta - 1
        return value if value < 1e30 else 1e30

    with np.errstate(all="ignore"):
        end = -rate * (1 + 1e-9)
        if spare > 0:
            # The tangent at zero overshoots the root, since the gap is convex.
            tangent = 4 * spare / (rate * convert(law.exact_moment(2), float))
            end = min(tangent, law.abscissa * (1 - 1e-15))
            if not (end > 0 and gap(end) > 0):
                raise DomainError(
                    f"V(z) = z has no second root: below load 1 it needs a tail that decays "
                    f"exponentially and fast enough, and that of {law} is too heavy; "
                    'use method="exact"'
                )
        theta = brentq(gap, 0, end, xtol=1e-300, rtol=1e-15, maxiter=2000)
        value, _, derivative = transforms(theta)
        slope = exact(max(rate * derivative, 1e-320))
        if delicate(theta):
            slope = 1 + exact(
                rate * (weights * points) @ np.expm1(np.minimum(theta * points, 700)) - spare
            )
    root = 1 + exact(theta / rate) if theta > -rate / 2 else exact(max(value, 1e-320))
    return Root(root, slope, theta)


def _excess_growth(z: Array) -> Array:
    """(exp(z) - 1 - z) / z, without cancellation."""
    z = np.minimum(z, 700)
    series = z * np.polyval([1 / math.factorial(k) for k in range(16, 1, -1)], z)
    return np.where(abs(z) < 0.3, series, np.expm1(z) / z - 1)
