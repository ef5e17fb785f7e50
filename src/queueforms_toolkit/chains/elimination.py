"""Bareiss's fraction-free elimination on FLINT polynomials: every division is exact.

A step would multiply every row by a ratio of pivots. Those ratios telescope, so a row is left alone
until a step really changes it, and a sparse matrix costs only its entries.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..algebra.rational import Poly

# The entries by column; zeros may be left out.
Row = Mapping[int, Poly]


@dataclass(frozen=True)
class _Step:
    """`before` is the last pivot, and `since` the one that last changed the pivot's row.

    `changed` has each row below that had an entry in the column, that entry, and its own `since`.
    """

    state: int
    pivot: Poly
    rest: Row
    before: Poly
    since: Poly
    changed: Sequence[tuple[int, Poly, Poly]]


class Bareiss:
    """Factors a matrix whose leading minors, in the given order, are not zero.

    Solutions come times the determinant.
    """

    def __init__(
        self,
        matrix: Sequence[Row | Sequence[Poly]],
        on_pivot: Callable[[int], None],
        order: Sequence[int] = (),
    ) -> None:
        self._matrix = [row if isinstance(row, Mapping) else dict(enumerate(row)) for row in matrix]
        self._on_pivot, self._order = on_pivot, order or range(len(matrix))
        self._steps = self._eliminated()
        self.determinant = self._steps[-1].pivot

    def solve(self, right: Sequence[Poly], transposed: bool = False) -> list[Poly]:
        if transposed:
            return self._transposed.solve(right)
        x = list(right)
        for step in self._steps:
            own = x[step.state] = x[step.state] * step.before / step.since
            for i, entry, since in step.changed:
                x[i] = (step.pivot * x[i] - entry * own) / since
        for step in reversed(self._steps[:-1]):
            known = sum(entry * x[j] for j, entry in step.rest.items())
            x[step.state] = (self.determinant * x[step.state] - known) / step.pivot
        return x

    @cached_property
    def _transposed(self) -> "Bareiss":
        return Bareiss(transposed(self._matrix), self._on_pivot, self._order)

    def _eliminated(self) -> list[_Step]:
        rows = {i: {j: x for j, x in row.items() if x} for i, row in enumerate(self._matrix)}
        holders = [set(column) for column in transposed(list(rows.values()))]
        before = next(iter(rows[0].values())) ** 0
        since, steps = dict.fromkeys(rows, before), []
        for number, k in enumerate(self._order):
            self._on_pivot(number)
            rest = {j: entry * before / since[k] for j, entry in rows.pop(k).items()}
            pivot = rest.pop(k)
            changed = [(i, rows[i].pop(k), since[i]) for i in sorted(holders[k] & rows.keys())]
            for i, entry, divisor in changed:
                row = {j: pivot * value for j, value in rows[i].items()}
                for j, value in rest.items():
                    row[j] = row.get(j, 0) - entry * value
                    holders[j].add(i)
                rows[i], since[i] = {j: value / divisor for j, value in row.items()}, pivot
            steps.append(_Step(k, pivot, rest, before, since[k], changed))
            before = pivot
        return steps


def transposed(rows: Sequence[Row]) -> list[dict[int, Poly]]:
    """Of a square matrix."""
    columns: list[dict[int, Poly]] = [{} for _ in rows]
    for i, row in enumerate(rows):
        for j, entry in row.items():
            columns[j][i] = entry
    return columns
