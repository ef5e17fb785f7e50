"""What every model of a count offers on top of its own curves."""

from abc import ABC, abstractmethod
from typing import Any

from .._numerics.numbers import Number
from ..summary import Summary
from .starts import Start


class CountingModel(ABC):
    """`start` is "stationary", "empty", "event" (just after a typical event) or a state number;
    `start_probabilities` gives a law over the states instead. Curves are computed in doubles."""

    __slots__ = ()

    def mean_curve(
        self, t: Number, start: Start = "stationary", *, start_probabilities: Any = None
    ) -> Number:
        """The mean of the count up to time t."""
        return self._curve(t, start, start_probabilities, variance=False)

    def variance_curve(
        self, t: Number, start: Start = "stationary", *, start_probabilities: Any = None
    ) -> Number:
        """The variance of the count up to time t."""
        return self._curve(t, start, start_probabilities, variance=True)

    def standard_deviation_curve(
        self, t: Number, start: Start = "stationary", *, start_probabilities: Any = None
    ) -> Number:
        return self._curve(t, start, start_probabilities, variance=True) ** 0.5

    def summary(self) -> Summary:
        return Summary.of(self)

    @abstractmethod
    def _curve(
        self, t: Number, start: Start, start_probabilities: Any, variance: bool
    ) -> Number: ...
