"""The M/G/1/K queue's methods."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, wraps
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypeVar, cast, overload

import numpy as np

from queueforms_generated import mg1k as formulas
from queueforms_generated._precise import precision

from .._models.decay import Root, second_root
from .._models.parameters import parameter
from .._models.queue import GeneralQueue
from .._numerics import validate
from .._numerics.broadcast import pointwise, shaped
from .._numerics.numbers import Array, Number, Real, convert
from ..errors import DomainError
from ..laws.base import Law
from ..summary import Summary
from . import embedded
from .arrivals import LOG_FLOOR, Arrivals, poisson_cuts

if TYPE_CHECKING:
    from .hits import AsymptoticHit, ExactHit

MAX_CAPACITY = 50_000
MAX_LOSSES = 1_000

Hit: TypeAlias = Literal["first", "subsequent"]
Method: TypeAlias = Literal["exact", "asymptotic"]
_Method = TypeVar("_Method", bound=Callable[..., Number])


def _for_each_queue(method: _Method) -> _Method:
    """Broadcast a method of one queue over array parameters, and its own numeric argument."""

    @wraps(method)
    def broadcast(self: MG1K, *arguments: Any, **options: Any) -> Number:
        if not self._shape:
            return method(self, *arguments, **options)
        given = {str(k): value for k, value in enumerate(arguments)} | options

        def one(rate: Number, law: Any, capacity: int, *rest: Any) -> Number:
            named = dict(zip(options, rest[len(arguments) :], strict=True))
            return method(MG1K(rate, law, capacity), *rest[: len(arguments)], **named)

        queues = {"arrival_rate": self.arrival_rate, "service": self.service.elements}
        return pointwise(one, **queues, capacity=self.capacity, **given)

    return cast(_Method, broadcast)


class MG1K(GeneralQueue[Real]):
    """Poisson arrivals, general service, and room for `capacity` customers in all.

    `hit` is "first", from an arrival to the empty system, or "subsequent", from a departure that
    leaves one place free. `method` is "exact", or "asymptotic" for the large-buffer formulas.
    Results are floats.
    """

    PARAMETERS = (*GeneralQueue.PARAMETERS, "capacity")
    capacity = parameter("capacity")

    @overload
    def __init__(self, arrival_rate: Real, service: Law[Real], capacity: Real) -> None: ...
    @overload
    def __init__(self, arrival_rate: Number, service: Law, capacity: Number) -> None: ...
    def __init__(self, arrival_rate: Number, service: Law, capacity: Number) -> None:
        super().__init__(arrival_rate, service)
        self._capacity = self._owned(
            "capacity", validate.whole("capacity", capacity, 1, MAX_CAPACITY)
        )
        self._shape = validate.same_shape(
            arrival_rate=self.arrival_rate, service=self.service.elements, capacity=self.capacity
        )
        self._hits: dict[tuple[bool, bool], ExactHit | AsymptoticHit] = {}

    def __repr__(self) -> str:
        return (
            f"MG1K(arrival_rate={self.arrival_rate}, service={self.service}, "
            f"capacity={self.capacity})"
        )

    @_for_each_queue
    def blocking_probability(self) -> Real:
        """The share of arrivals that are lost."""
        return formulas.blocking_probability(self._losses)

    @_for_each_queue
    def throughput(self) -> Real:
        """Departures in a unit of time."""
        return formulas.throughput(self._rate, self._losses)

    @overload
    def stationary_probability(self, n: int) -> Real: ...
    @overload
    def stationary_probability(self, n: Number) -> Number: ...
    @_for_each_queue
    def stationary_probability(self, n: Number) -> Number:
        """The share of the time with n customers in the system."""
        return shaped(self._over_time[validate.whole("n", n, 0, self.capacity)])

    @_for_each_queue
    def mean_number_in_system(self) -> Real:
        """The mean number of customers, waiting or in service."""
        return float(self._over_time @ np.arange(self.capacity + 1))

    @_for_each_queue
    def mean_number_waiting(self) -> Real:
        """The mean number of customers who wait."""
        return float(self._over_time[1:] @ np.arange(self.capacity))

    def mean_waiting_time(self) -> Real:
        """The mean wait of an admitted customer, until service begins."""
        return self.mean_number_waiting() / self.throughput()

    def mean_sojourn_time(self) -> Real:
        """The mean stay of an admitted customer, service included."""
        return self.mean_number_in_system() / self.throughput()

    @_for_each_queue
    def decay_root(self) -> Real:
        """The root K other than 1 of V(z) = z; below load one, overflow falls as K**-capacity."""
        return float(self._root.value) if self._root.value > 1e-310 else 0.0

    @_for_each_queue
    def overflow_probability(self, hit: Hit = "first", method: Method = "exact") -> Real:
        """The probability that the buffer fills before the system empties."""
        subsequent, asymptotic = _options(hit, method)
        if asymptotic:
            return self._asymptotic_overflow(subsequent, float(self.capacity))
        start = self.capacity - 1 if subsequent else 1
        tail = min(float(self._left_behind[0][self.capacity - start :].sum()), 1.0)
        return formulas.overflow_probability(tail)

    @overload
    def past_service_pdf(self, y: float, hit: Hit = "first", method: Method = "exact") -> Real: ...
    @overload
    def past_service_pdf(
        self, y: Number, hit: Hit = "first", method: Method = "exact"
    ) -> Number: ...
    @_for_each_queue
    def past_service_pdf(self, y: Number, hit: Hit = "first", method: Method = "exact") -> Number:
        """The density of the service already given when the buffer fills, if it does."""
        return _on_times(self._hit(*_options(hit, method)).past_pdf, "y", y)

    @overload
    def remaining_service_pdf(
        self, z: float, hit: Hit = "first", method: Method = "exact"
    ) -> Real: ...
    @overload
    def remaining_service_pdf(
        self, z: Number, hit: Hit = "first", method: Method = "exact"
    ) -> Number: ...
    @_for_each_queue
    def remaining_service_pdf(
        self, z: Number, hit: Hit = "first", method: Method = "exact"
    ) -> Number:
        """The density of the time for which the buffer then stays full."""
        return _on_times(self._hit(*_options(hit, method)).remaining_pdf, "z", z)

    @overload
    def consecutive_loss_probability(self, n: int, method: Method = "exact") -> Real: ...
    @overload
    def consecutive_loss_probability(self, n: Number, method: Method = "exact") -> Number: ...
    @_for_each_queue
    def consecutive_loss_probability(self, n: Number, method: Method = "exact") -> Number:
        """The probability that a busy period loses n arrivals in a row at least once."""
        _, asymptotic = _options("first", method)

        def probability(n: int) -> float:
            hits = (
                self._hit(later and (asymptotic or self.capacity > 1), asymptotic)
                for later in (False, True)
            )
            logs = [min(max(hit.log_losses(n), LOG_FLOOR), 0.0) for hit in hits]
            # The chance of no further hit is weighed against that of a loss, and both can be tiny.
            with precision(100 - int(1.5 * logs[1])) as xp:
                if asymptotic:
                    again = self._asymptotic_overflow(True, xp.number(self.capacity))
                else:
                    again = formulas.overflow_probability(-xp.expm1(self._left_behind[1]))
                first = self.overflow_probability("first", method)
                return float(
                    formulas.consecutive_loss_probability(first, again, *map(xp.exp, logs))
                )

        return pointwise(probability, n=validate.whole("n", n, 1, MAX_LOSSES))

    def summary(self) -> Summary:
        """The main quantities, as a dictionary that prints as a table."""
        return Summary.of(self)

    @property
    def _rate(self) -> float:
        return float(self.arrival_rate)

    @cached_property
    def _arrivals(self) -> Arrivals:
        nodes = self.service.nodes(poisson_cuts(self._rate, self.capacity))
        return Arrivals.during(self._rate, nodes, self.capacity + 1)

    @cached_property
    def _left_behind(self) -> tuple[Array, float]:
        return embedded.left_behind(self._arrivals, self.capacity)

    @cached_property
    def _losses(self) -> float:
        return embedded.mean_losses(self._arrivals, self._left_behind[0])

    @cached_property
    def _over_time(self) -> Array:
        # The formula is linear in the departures' law, so one factor serves every level.
        factor = formulas.stationary_probability(1.0, self._losses)
        with np.errstate(under="ignore"):
            return np.append(factor * self._left_behind[0], self.blocking_probability())

    @cached_property
    def _root(self) -> Root:
        return second_root(self._rate, self.service, self._exact_load)

    def _asymptotic_overflow(self, subsequent: bool, capacity: Number) -> Number:
        formula = (
            formulas.subsequent_hit_probability if subsequent else formulas.first_hit_probability
        )
        return formula(self._exact_load, self._root.value, self._root.slope, capacity)

    def _hit(self, subsequent: bool, asymptotic: bool) -> ExactHit | AsymptoticHit:
        from .hits import AsymptoticHit, ExactHit

        key = subsequent, asymptotic
        if key in self._hits:
            return self._hits[key]
        if asymptotic:
            self._hits[key] = AsymptoticHit(
                self._rate, self.service, self._exact_load, self._root, subsequent
            )
        elif subsequent and self.capacity == 1:
            raise DomainError(
                "with capacity 1 a departure empties the system: no hit is subsequent"
            )
        else:
            self._hits[key] = ExactHit(
                self._rate, self.service, self.capacity, subsequent, self._arrivals
            )
        return self._hits[key]


def _options(hit: str, method: str) -> tuple[bool, bool]:
    return (
        validate.choice("hit", hit, "first", "subsequent") == "subsequent",
        validate.choice("method", method, "exact", "asymptotic") == "asymptotic",
    )


def _on_times(density: Callable[[Array], Array], name: str, times: Number) -> Number:
    points = np.asarray(convert(validate.times(name, times), float))
    return shaped(density(points.ravel()).reshape(points.shape))
