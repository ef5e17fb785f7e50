"""Linear systems in at most one symbol, solved in whole numbers by FLINT's dense matrices.

By Cramer's rule the determinant, and a solution times it, are polynomials of known degree. So they
follow from their values at that many points and one more.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import count
from typing import Any

import flint

from ..algebra.rational import Poly
from .elimination import Row

Matrix = Any


class Dense:
    """`place` is that of the matrix's one symbol in its ring. A right side may hold any."""

    def __init__(
        self, rows: Sequence[Row], place: int | None, report: Callable[[str], None]
    ) -> None:
        self._rows, self._place, self._report = rows, place, report
        self._ring = rows[0][0].context()
        self._entries = [
            (i, j, next(iter(self._split(entry).values())))
            for i, row in enumerate(rows)
            for j, entry in row.items()
            if entry
        ]
        self._degree = sum(max(self._degree_of(entry) for entry in row.values()) for row in rows)

    @cached_property
    def determinant(self) -> Poly:
        """Up to a number."""
        zeros = [self._ring.constant(0)] * len(self._rows)
        return self._ring.constant(1) if self._place is None else self.solve(zeros)[1]

    def solve(self, right: Sequence[Poly], transposed: bool = False) -> tuple[list[Poly], Poly]:
        """Numerators, and their denominator. Each monomial in other symbols has its own column."""
        parts = list(map(self._split, right))
        constant = (0,) * self._ring.nvars()
        monomials = sorted({constant}.union(*parts))
        needed = self._degree + max(map(self._degree_of, right)) + 1
        points: dict[int, list[Any]] = {}
        for x in count(1):
            if len(points) == needed:
                break
            self._report(f"solving at point {len(points) + 1} of {needed}")
            sides = [[part[m](x) if m in part else 0 for m in monomials] for part in parts]
            if values := self._at(x, flint.fmpq_mat(sides), transposed):
                points[x] = values
        bottom, *tops = _interpolated(points)
        rows = (tops[at : at + len(monomials)] for at in range(0, len(tops), len(monomials)))
        denominator = self._joined([constant], [bottom])
        if self._place is not None:
            vars(self)["determinant"] = denominator
        return [self._joined(monomials, row) for row in rows], denominator

    def _at(self, x: int, right: Matrix, transposed: bool) -> list[Any] | None:
        """The denominator and then the numerators; None where the matrix is singular."""
        matrix = flint.fmpq_mat(len(self._rows), len(self._rows))
        for i, j, entry in self._entries:
            matrix[(j, i) if transposed else (i, j)] = entry(x)
        if self._place is None:
            tops, bottom = matrix.solve(right, algorithm="dixon").numer_denom()
        elif bottom := matrix.det().p:
            tops, _ = (matrix.solve(right, algorithm="dixon") * bottom).numer_denom()
        return [bottom, *tops.entries()] if bottom else None

    def _degree_of(self, poly: Poly) -> int:
        return 0 if self._place is None else max(0, int(poly.degrees()[self._place]))

    def _split(self, poly: Poly) -> dict[tuple[int, ...], Any]:
        """For each monomial in the other symbols, its polynomial in the matrix's."""
        parts: dict[tuple[int, ...], Any] = {}
        for powers, coefficient in poly.terms():
            others = tuple(0 if at == self._place else int(k) for at, k in enumerate(powers))
            degree = 0 if self._place is None else int(powers[self._place])
            parts.setdefault(others, flint.fmpz_poly())[degree] = coefficient
        return parts

    def _joined(self, monomials: Sequence[tuple[int, ...]], parts: Sequence[Sequence[Any]]) -> Poly:
        return self._ring.from_dict(
            {
                tuple(degree if at == self._place else k for at, k in enumerate(others)): value
                for others, coefficients in zip(monomials, parts, strict=True)
                for degree, value in enumerate(coefficients)
                if value
            }
        )


def _interpolated(points: dict[int, list[Any]]) -> list[list[Any]]:
    """The whole coefficients of each polynomial, lowest first, from the values of all at points."""
    nodes = flint.fmpq_poly([1])
    for x in points:
        nodes *= flint.fmpq_poly([-x, 1])
    vanishing = ((x, nodes // flint.fmpq_poly([-x, 1])) for x in points)
    lagrange, bottom = flint.fmpq_mat([(p / p(x)).coeffs() for x, p in vanishing]).numer_denom()
    return (flint.fmpz_mat(list(points.values())).transpose() * lagrange / bottom).tolist()
