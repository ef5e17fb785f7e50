"""What the queues with general service share: their parameters and their load."""

from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from .._numerics import validate
from .._numerics.numbers import Number, convert, exact, number_type
from .._numerics.values import lock, owned
from ..laws.base import as_law
from .parameters import Model, parameter


class GeneralQueue(Model):
    """Poisson arrivals at `arrival_rate`, and independent service times with the law `service`."""

    PARAMETERS: ClassVar[tuple[str, ...]] = ("arrival_rate", "service")
    arrival_rate, service = map(parameter, PARAMETERS)

    def __init__(self, arrival_rate: Number, service: Any) -> None:
        self._arrival_rate = owned(validate.positive("arrival_rate", arrival_rate))
        self._service = as_law("service", service)
        self._shape = validate.same_shape(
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
