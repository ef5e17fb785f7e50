"""A chain with rational rates, solved by exact matrices: the independent route of numeric checks.

The count's asymptotes come from the backward moment equations, not from the deviation matrix.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import flint

Rational: TypeAlias = Any
Matrix: TypeAlias = Any
# Source, target, rate, and what the transition adds to the count.
Jump: TypeAlias = tuple[int, int, Rational, Rational]


def _rational(value: Rational) -> Rational:
    return flint.fmpq(int(value.numerator), int(value.denominator))


class ExactChain:
    def __init__(self, size: int, jumps: Iterable[Jump]) -> None:
        self.states = range(size)
        self.generator, self.events, self.squares = (flint.fmpq_mat(size, size) for _ in range(3))
        for source, target, rate, counted in jumps:
            self.generator[source, target] += _rational(rate)
            self.generator[source, source] -= _rational(rate)
            if counted:
                self.events[source, target] += _rational(rate) * _rational(counted)
                self.squares[source, target] += _rational(rate) * _rational(counted) ** 2
        self.ones = self.column([1] * size)

    def column(self, values: Iterable[Rational]) -> Matrix:
        return flint.fmpq_mat([[_rational(value)] for value in values])

    @cached_property
    def stationary(self) -> Matrix:
        """The row vector pi."""
        system = self.generator.transpose()
        for state in self.states:
            system[0, state] = 1
        return system.solve(self.column(int(k == 0) for k in self.states)).transpose()

    def mean(self, values: Iterable[Rational]) -> Rational:
        return (self.stationary * self.column(values))[0, 0]

    def passage_times(self, target: int) -> list[Rational]:
        """Mean times to reach the target, from each state."""
        system = -self.generator
        for state in self.states:
            system[target, state] = int(state == target)
        return system.solve(self.column(int(k != target) for k in self.states)).entries()

    def occupation(self, start: int, among: Sequence[int]) -> list[Rational]:
        """Mean time in each of these states, from one of them, before the chain leaves them."""
        system = flint.fmpq_mat([[-self.generator[a, b] for a in among] for b in among])
        return system.solve(self.column(int(k == start) for k in among)).entries()

    def absorption(self, start: int, among: Sequence[int], target: int) -> Rational:
        """The chance that the chain leaves these states for the target."""
        times = zip(among, self.occupation(start, among), strict=True)
        return sum(time * self.generator[state, target] for state, time in times)

    def moment_transforms(self, s: Rational) -> tuple[Matrix, Matrix]:
        """The Laplace-Stieltjes transforms of E N(t) and E N(t)**2, by starting state."""
        system = -self.generator
        for state in self.states:
            system[state, state] += _rational(s)
        first = system.solve(self.events * self.ones)
        return first, system.solve(self.squares * self.ones + 2 * self.events * first)

    @cached_property
    def deviation(self) -> Matrix:
        limit = self.ones * self.stationary
        return (limit - self.generator).inv() - limit

    @cached_property
    def throughput(self) -> Rational:
        return (self.stationary * self.events * self.ones)[0, 0]

    @cached_property
    def offsets(self) -> Matrix:
        """h in E N(t) ~ throughput * t + h, by starting state."""
        return self._level(self.events * self.ones)

    @cached_property
    def variance_rate(self) -> Rational:
        return (self.stationary * self._square_forcing)[0, 0]

    @cached_property
    def stationary_intercept(self) -> Rational:
        # The transient part of E N(t) integrates to minus the level of the offsets.
        return -2 * (self.stationary * self.events * self._level(self.offsets))[0, 0]

    def intercept(self, law: Sequence[Rational]) -> Rational:
        theta = self.column(law).transpose()
        square = self.stationary_intercept + (theta * self._level(self._square_forcing))[0, 0]
        return square - (theta * self.offsets)[0, 0] ** 2

    def intercept_from(self, state: int) -> Rational:
        return self.intercept([int(k == state) for k in self.states])

    @cached_property
    def after_event(self) -> list[Rational]:
        return (self.stationary * self.events / self.throughput).entries()

    def count_covariance(self, values: Iterable[Rational]) -> Rational:
        """The limiting covariance of the count with a function of the state."""
        return (self.stationary * self.events * self._level(self.column(values)))[0, 0]

    @property
    def _square_forcing(self) -> Matrix:
        jumps = self.squares * self.ones + 2 * self.events * self.offsets
        return jumps - 2 * self.throughput * self.offsets

    def _level(self, forcing: Matrix) -> Matrix:
        """x with pi x = 0, where x' = generator * x + forcing settles to a drift plus x."""
        rows = [[*(-rate for rate in row), 1] for row in self.generator.tolist()]
        bordered = flint.fmpq_mat([*rows, [*self.stationary.entries(), 0]])
        return self.column(bordered.solve(self.column([*forcing.entries(), 0])).entries()[:-1])
