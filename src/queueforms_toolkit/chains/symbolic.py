"""A user's chain in polynomial arithmetic: its stationary law, deviation matrix and passages."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..algebra.rational import Poly, RationalFunction, over_one_denominator
from .chain import ChainModel
from .elimination import Bareiss


@dataclass(frozen=True, eq=False)
class Vector:
    """Entries over a common denominator, so that no gcd is needed until the end."""

    tops: Sequence[Poly]
    bottom: Poly

    def __getitem__(self, state: int) -> RationalFunction:
        return RationalFunction(self.tops[state], self.bottom)

    def dot(self, other: "Vector") -> RationalFunction:
        total = sum(a * b for a, b in zip(self.tops, other.tops, strict=True))
        return RationalFunction(total, self.bottom * other.bottom)


class SymbolicChain:
    """The generator is `self.generator / self.scale`, and likewise the counted rates."""

    def __init__(self, model: ChainModel, progress: Callable[[str], None]) -> None:
        self.progress, self.states = progress, range(len(model.states))
        rates, self.scale = over_one_denominator([t.rate for t in model.transitions])
        self.one = self.scale**0
        self.generator, self.events = (
            [[0 * self.one for _ in self.states] for _ in self.states] for _ in range(2)
        )
        for transition, rate in zip(model.transitions, rates, strict=True):
            self.generator[transition.source][transition.target] += rate
            self.generator[transition.source][transition.source] -= rate
            self.events[transition.source][transition.target] += rate * transition.counted
        # With a recurrent state last, no leading minor vanishes.
        last = model.closed_classes[0][-1]
        self._order = [*(k for k in self.states if k != last), last]
        self.ones = Vector([self.one for _ in self.states], self.one)

    def unit(self, state: int) -> Vector:
        return Vector([self.one * int(k == state) for k in self.states], self.one)

    def times(self, matrix: Sequence[Sequence[Poly]], vector: Vector, row: bool = False) -> Vector:
        """The generator or the counted rates times a column, or a row times them."""
        lines = zip(*matrix, strict=True) if row else matrix
        tops = [sum(a * b for a, b in zip(line, vector.tops, strict=True)) for line in lines]
        return Vector(tops, vector.bottom * self.scale)

    @cached_property
    def stationary(self) -> Vector:
        return Vector(
            self._solve(self.unit(self._order[-1]).tops, row=True), self._factors.determinant
        )

    def deviated(self, column: Vector) -> Vector:
        """The deviation matrix times a column: Poisson's equation, then centred."""
        level, pi = self._solve(column.tops), self.stationary
        level[self._order[-1]] *= 0
        mean = sum(a * b for a, b in zip(pi.tops, level, strict=True))
        return Vector(
            [(x * pi.bottom - mean) * self.scale for x in level], column.bottom * pi.bottom**2
        )

    def row_deviated(self, row: Vector) -> Vector:
        """A row times the deviation matrix, by the transposed system."""
        pi, total = self.stationary, sum(row.tops)
        centred = [x * pi.bottom - total * p for x, p in zip(row.tops, pi.tops, strict=True)]
        centred[self._order[-1]] *= 0
        return Vector(
            [x * self.scale for x in self._solve(centred, row=True)], row.bottom * pi.bottom**2
        )

    def passage_times(self, among: Sequence[int]) -> Vector:
        """Mean times to leave these states; zero from any other."""
        factors = self._eliminated([[-self.generator[i][j] for j in among] for i in among])
        times = dict(zip(among, factors.solve([self.scale] * len(among)), strict=True))
        return Vector([times.get(k, 0 * self.one) for k in self.states], factors.determinant)

    @cached_property
    def _factors(self) -> Bareiss:
        """Minus the generator, with ones in place of its last column."""
        order = self._order
        return self._eliminated(
            [[*(-self.generator[i][j] for j in order[:-1]), self.one] for i in order]
        )

    def _eliminated(self, matrix: Sequence[Sequence[Poly]]) -> Bareiss:
        def report(k: int) -> None:
            if k >= 10:
                self.progress(f"elimination step {k + 1} of {len(matrix)}")

        return Bareiss(matrix, report)

    def _solve(self, right: Sequence[Poly], row: bool = False) -> list[Poly]:
        solved = self._factors.solve([right[k] for k in self._order], transposed=row)
        return [solved[self._order.index(k)] for k in self.states]
