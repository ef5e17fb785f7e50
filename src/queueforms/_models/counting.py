"""What every model of a count offers on top of its own curves."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, Generic, overload

from .._numerics.isolation import Isolated
from .._numerics.numbers import Number, Real
from ..summary import Summary
from .starts import OneStart, Start


class CountingModel(Isolated, ABC, Generic[Real]):
    """A model of a count. Its curves are computed in doubles."""

    __slots__ = ()

    @overload
    def mean_curve(
        self, t: float, start: OneStart = "stationary", *, start_probabilities: Any = None
    ) -> Real: ...
    @overload
    def mean_curve(
        self, t: Number, start: Start = "stationary", *, start_probabilities: Any = None
    ) -> Number: ...
    def mean_curve(
        self, t: Number, start: Start = "stationary", *, start_probabilities: Any = None
    ) -> Number:
        """The mean of the count up to time t.

        `start` is "stationary", "empty", "event" (just after a typical event) or a state number.
        `start_probabilities` gives a law over the states instead.
        """
        return self._curve(t, start, start_probabilities, variance=False)

    @overload
    def variance_curve(
        self, t: float, start: OneStart = "stationary", *, start_probabilities: Any = None
    ) -> Real: ...
    @overload
    def variance_curve(
        self, t: Number, start: Start = "stationary", *, start_probabilities: Any = None
    ) -> Number: ...
    def variance_curve(
        self, t: Number, start: Start = "stationary", *, start_probabilities: Any = None
    ) -> Number:
        """The variance of the count up to time t, from a start as for `mean_curve`."""
        return self._curve(t, start, start_probabilities, variance=True)

    @overload
    def standard_deviation_curve(
        self, t: float, start: OneStart = "stationary", *, start_probabilities: Any = None
    ) -> Real: ...
    @overload
    def standard_deviation_curve(
        self, t: Number, start: Start = "stationary", *, start_probabilities: Any = None
    ) -> Number: ...
    def standard_deviation_curve(
        self, t: Number, start: Start = "stationary", *, start_probabilities: Any = None
    ) -> Number:
        """The standard deviation of the count up to time t, from a start as for `mean_curve`."""
        return self._curve(t, start, start_probabilities, variance=True) ** 0.5

    def summary(self) -> Summary:
        """The main quantities, as a dictionary that prints as a table."""
        return Summary.of(self)

    @abstractmethod
    def _curve(
        self, t: Number, start: Start, start_probabilities: Any, variance: bool
    ) -> Number: ...
