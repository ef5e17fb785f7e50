"""The renewal process."""

from __future__ import annotations

import math
from typing import Any, Literal

import numpy as np

from queueforms_generated import renewal as formulas

from ._models.counting import CountingModel
from ._models.curves import Count
from ._models.parameters import Model, parameter
from ._models.starts import Start
from ._numerics import validate
from ._numerics.broadcast import pointwise
from ._numerics.numbers import Array, Number, Real, convert, number_type
from .errors import DomainError
from .laws.base import Law, as_law
from .laws.law import ServiceLaw


class Renewal(Model, CountingModel[Real]):
    """Events separated by independent times with the law `interval`.

    start="stationary" is the equilibrium process, and start="event" the ordinary one.
    """

    PARAMETERS = ("interval",)
    interval = parameter("interval")

    def __init__(self, interval: Law[Real]) -> None:
        self._interval = as_law("interval", interval)
        self._kind = number_type(*self.interval.numbers)

    def __repr__(self) -> str:
        return f"Renewal(interval={self.interval})"

    def throughput(self) -> Real:
        """Events in a unit of time."""
        return convert(formulas.throughput(self.interval.exact_moment(1)), self._kind)

    def variance_rate(self) -> Real:
        """The slope of the variance curve, in the long run."""

        def rate(law: ServiceLaw) -> Number:
            mean, second = law.exact_moment(1), law.exact_moment(2)
            value = math.inf if second == math.inf else formulas.variance_rate(mean, second)
            return convert(value, self._kind)

        return pointwise(rate, interval=self.interval.elements)

    def variance_intercept(self, start: Literal["stationary", "event"] = "stationary") -> Real:
        """The limit of the variance curve less variance_rate() * t."""
        formula = (
            formulas.equilibrium_intercept if _stationary(start) else formulas.ordinary_intercept
        )

        def intercept(law: ServiceLaw) -> Number:
            law.require_no_lattice("the intercept")
            return convert(formula(*law.finite_moments(3, "the intercept")), self._kind)

        return pointwise(intercept, interval=self.interval.elements)

    def _curve(self, t: Number, start: Any, start_probabilities: Any, variance: bool) -> Number:
        law = self.interval
        if law.elements is not law:
            return pointwise(
                lambda one, at: Renewal(one)._curve(at, start, start_probabilities, variance),
                interval=law.elements,
                t=validate.times("t", t),
            )

        def moments(s: Array) -> Array:
            value, complement, _ = law.transforms(s)
            return formulas.mean_transform(value, complement), formulas.square_transform(
                value, complement
            )

        def asymptote() -> tuple[Number, ...]:
            return self.variance_rate(), 0, self.variance_intercept(start)

        rate = float(self.throughput()) if _stationary(start, start_probabilities) else None
        line = asymptote if law.settles else None
        return Count(law, moments, rate, line, self.variance_rate, np.ones_like).curve(t, variance)


def _stationary(start: Start, start_probabilities: Any = None) -> bool:
    if start_probabilities is not None:
        raise DomainError("a renewal process has no states, and so no start_probabilities")
    return validate.choice("start", start, "stationary", "event") == "stationary"
