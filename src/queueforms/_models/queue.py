"""What the queues with general service share: their parameters and their load."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from typing import ClassVar, Generic, overload

import numpy as np

from .._numerics import validate
from .._numerics.numbers import Number, Real, convert, exact, number_type
from .._numerics.values import owned, same
from ..laws.base import Law, as_law
from .parameters import Model, parameter


class GeneralQueue(Model, Generic[Real]):
    """Poisson arrivals at `arrival_rate`, and independent service times with the law `service`."""

    PARAMETERS: ClassVar[tuple[str, ...]] = ("arrival_rate", "service")
    arrival_rate, service = map(parameter, PARAMETERS)

    @overload
    def __init__(self, arrival_rate: Real, service: Law[Real]) -> None: ...
    @overload
    def __init__(self, arrival_rate: Number, service: Law) -> None: ...
    def __init__(self, arrival_rate: Number, service: Law) -> None:
        self._as_assigned: dict[str, Number] = {}
        self._arrival_rate = self._owned(
            "arrival_rate", validate.positive("arrival_rate", arrival_rate)
        )
        self._service = as_law("service", service)
        self._shape = validate.same_shape(
            arrival_rate=self.arrival_rate, service=self.service.elements
        )
        self._kind = number_type(self.arrival_rate, *self.service.numbers)

    def _owned(self, name: str, value: Number) -> Number:
        self._as_assigned[name] = owned(value)
        return owned(value, writable=True)

    def _before_call(self) -> None:
        """Follow an array of its own that was changed in place."""
        if not vars(self).get("_shape"):
            return
        now = {name: getattr(self, f"_{name}") for name in self._as_assigned}
        if not same(list(now.values()), list(self._as_assigned.values())):
            self._assign("service", self.service)
            # Whoever changed an array may go on holding it.
            vars(self).update({f"_{name}": value for name, value in now.items()})

    def load(self) -> Real:
        """The arrival rate times the mean service time.

        For floats it is exactly 1 if the product rounds to 1, or if the rate and the mean are
        reciprocals as nearly as floats can be, as 49 and 1 / 49 are.
        """
        return owned(self._load, writable=True)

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
