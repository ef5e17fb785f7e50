"""A user's chain in polynomial arithmetic: its stationary laws, passages and deviation matrix."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import sympy as sp

from ..algebra.rational import Poly, RationalFunction, over_one_denominator
from ..progress import Progress
from .chain import ChainModel
from .elimination import Row, transposed
from .linear import LinearSystem, in_lowest_terms


@dataclass(frozen=True, eq=False)
class Vector:
    """Entries over a common denominator, so that no gcd is needed until the end."""

    tops: Sequence[Poly]
    bottom: Poly

    def __getitem__(self, state: int) -> RationalFunction:
        return RationalFunction(self.tops[state], self.bottom)

    def __add__(self, other: "Vector") -> "Vector":
        common = self.bottom.gcd(other.bottom)
        own, others = other.bottom / common, self.bottom / common
        pairs = zip(self.tops, other.tops, strict=True)
        return Vector([a * own + b * others for a, b in pairs], self.bottom * own)

    def __mul__(self, factor: RationalFunction) -> "Vector":
        return Vector([top * factor.num for top in self.tops], self.bottom * factor.den)

    def dot(self, other: "Vector") -> RationalFunction:
        total = sum(a * b for a, b in zip(self.tops, other.tops, strict=True))
        return RationalFunction(total, self.bottom * other.bottom)


class SymbolicChain:
    """The generator is `self.generator / self.scale`, by rows.

    Likewise `events` has the rates times their weights in the count, and `squares` times those
    squared.
    """

    def __init__(self, model: ChainModel, progress: Progress) -> None:
        self.model, self.progress, self.states = model, progress, range(len(model.states))
        moves = model.transitions
        weighted = [t.rate * t.counted**k if t.counted else 0 for k in (1, 2) for t in moves]
        rates = self.vector([*(t.rate for t in moves), *weighted])
        self.scale, self.one = rates.bottom, rates.bottom**0
        self.generator, self.events, self.squares = (
            self._matrix(rates.tops[k * len(moves) : (k + 1) * len(moves)]) for k in range(3)
        )
        for state, row in enumerate(self.generator):
            row[state] = row.get(state, 0) - sum(row.values(), 0 * self.one)
        self.ones = self.indicator(self.states)
        self.system, self.law_on = cache(self._system), cache(self._law_on)

    def vector(self, entries: Sequence[sp.Expr]) -> Vector:
        distinct = list(dict.fromkeys([*entries, *self.model.parameters, 1]))
        tops, bottom = over_one_denominator(distinct)
        known = dict(zip(distinct, tops, strict=True))
        return Vector([known[entry] for entry in entries], bottom)

    def indicator(self, states: Collection[int]) -> Vector:
        values = 0 * self.one, self.one
        return Vector([values[k in states] for k in self.states], self.one)

    def unit(self, state: int) -> Vector:
        return self.indicator({state})

    def times(self, matrix: Sequence[Row], vector: Vector, row: bool = False) -> Vector:
        """The generator or the counted rates times a column, or a row times them."""
        lines, zero = transposed(matrix) if row else matrix, 0 * self.one
        tops = [sum((a * vector.tops[j] for j, a in line.items()), zero) for line in lines]
        return Vector(tops, vector.bottom * self.scale)

    def until_leaving(self, among: Collection[int], right: Vector, row: bool = False) -> Vector:
        """The x that is zero outside these states, and on them has -generator x = right."""
        tops, bottom = dict[int, Poly](), self.one
        if states := tuple(sorted(among)):
            found, bottom = self.system(states).solve([right.tops[k] for k in states], row)
            tops = {k: top * self.scale for k, top in zip(states, found, strict=True)}
        zero = 0 * self.one
        return Vector([tops.get(k, zero) for k in self.states], bottom * right.bottom)

    def passage_times(self, among: Sequence[int]) -> Vector:
        """Mean times to leave these states; zero from any other."""
        return self.until_leaving(among, self.ones)

    def leaving(self, among: Collection[int]) -> Poly:
        """A polynomial that is zero just where the chain may stay in these states for ever."""
        return self.system(tuple(sorted(among))).determinant if among else self.one

    def connecting(self, members: tuple[int, ...]) -> Poly:
        """One that is zero just where a closed class falls into several: its sum over trees."""
        share = self.law_on(members)[members[-1]]
        return (RationalFunction(self.leaving(members[:-1])) / share).num

    @cached_property
    def stationary(self) -> Vector:
        """Of a chain with one closed class, as is the deviation matrix."""
        (members,) = self.model.closed_classes
        return self.law_on(tuple(members))

    def deviated(self, column: Vector) -> Vector:
        """The deviation matrix times a column: Poisson's equation, then centred."""
        pi = self.stationary
        level = _lowest(self.until_leaving(self._but_one, column + self.ones * -pi.dot(column)))
        return level + self.ones * -pi.dot(level)

    def row_deviated(self, row: Vector) -> Vector:
        """A row times the deviation matrix, by the transposed system."""
        pi = self.stationary
        level = _lowest(self.until_leaving(self._but_one, row + pi * -row.dot(self.ones), row=True))
        return level + pi * -level.dot(self.ones)

    @property
    def _but_one(self) -> set[int]:
        return set(self.states) - {self.model.closed_classes[0][-1]}

    def _matrix(self, rates: Sequence[Poly]) -> list[dict[int, Poly]]:
        rows: list[dict[int, Poly]] = [{} for _ in self.states]
        for move, rate in zip(self.model.transitions, rates, strict=True):
            if rate:
                rows[move.source][move.target] = rows[move.source].get(move.target, 0) + rate
        return rows

    def _system(self, states: tuple[int, ...]) -> LinearSystem:
        place = {state: number for number, state in enumerate(states)}
        rows = (self.generator[state].items() for state in states)
        inside = [{place[j]: -rate for j, rate in row if j in place} for row in rows]
        return LinearSystem(inside, self.progress)

    def _law_on(self, members: tuple[int, ...]) -> Vector:
        """The stationary law of a closed class, from the balance of all its states but the last."""
        last = self.unit(members[-1])
        inflow = self.times(self.generator, last, row=True)
        weights = (last + self.until_leaving(members[:-1], inflow, row=True)).tops
        return _lowest(Vector(weights, sum(weights)))


def _lowest(vector: Vector) -> Vector:
    return Vector(*in_lowest_terms(vector.tops, vector.bottom))
