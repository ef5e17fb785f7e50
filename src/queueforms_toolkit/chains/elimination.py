"""Bareiss's fraction-free elimination on FLINT polynomials: every division is exact."""

from collections.abc import Callable, Sequence

from ..algebra.rational import Poly


class Bareiss:
    """Factors a matrix whose leading minors are not zero. Solutions come times the determinant."""

    def __init__(self, matrix: Sequence[Sequence[Poly]], on_pivot: Callable[[int], None]) -> None:
        self._rows = rows = [list(row) for row in matrix]
        self._pivots = [rows[0][0] ** 0]
        for k, top in enumerate(rows):
            on_pivot(k)
            for row in rows[k + 1 :]:
                for j in range(k + 1, len(rows)):
                    row[j] = (top[k] * row[j] - row[k] * top[j]) / self._pivots[k]
            self._pivots.append(top[k])
        self.determinant = self._pivots[-1]

    def solve(self, right: Sequence[Poly], transposed: bool = False) -> list[Poly]:
        """The factors of the transpose are the transposed factors, so one elimination does both."""
        rows = list(map(list, zip(*self._rows, strict=True))) if transposed else self._rows
        x, size = list(right), len(rows)
        for k in range(size):
            for i in range(k + 1, size):
                x[i] = (rows[k][k] * x[i] - rows[i][k] * x[k]) / self._pivots[k]
        for k in reversed(range(size - 1)):
            known = sum(rows[k][j] * x[j] for j in range(k + 1, size))
            x[k] = (self.determinant * x[k] - known) / rows[k][k]
        return x
