"""Gaussian elimination without subtraction (Grassmann, Taksar and Heyman), on a band.

A pivot is the sum of a state's remaining rates out, never a diagonal entry less something. So
solutions for nonnegative right sides keep their relative accuracy, however large they are.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg.lapack import dtbtrs
from scipy.sparse import csgraph

from .._numerics.numbers import Number
from ..errors import DomainError
from .rates import Rates

MAX_ENTRIES = 200_000_000
MAX_OPERATIONS = 3 * 10**10
MAX_EXACT_OPERATIONS = 250_000


def narrow_order(moves: Rates) -> tuple[Any, int]:
    """An order of the states that keeps moves near the diagonal, and how near."""

    def width(order: Any) -> int:
        place = np.argsort(order)
        return int(abs(place[moves.rows] - place[moves.columns]).max(initial=1))

    order = np.arange(moves.size)
    if width(order) > 1:
        order = min(order, csgraph.reverse_cuthill_mckee(moves.graph), key=width)
    return order, width(order)


class Elimination:
    """Factors diag(total rate out) - moves, where `exits` are the rates of leaving altogether.

    With a second axis on `exits`, each of its columns is a system of its own.
    """

    def __init__(self, moves: Rates, exits: Number) -> None:
        self._order, width = narrow_order(moves)
        size, stride, batch = moves.size, min(2 * width, moves.size), exits.shape[1:]
        check_size(size, width, exact=exits.dtype == object)
        place = np.argsort(self._order)
        # Entry (i, j) lies at i * stride + j, which gives the band's entries distinct places.
        band = np.full((size + 1) * (stride + 1), Fraction(0) if exits.dtype == object else 0.0)
        np.add.at(band, place[moves.rows] * stride + place[moves.columns], moves.values)
        if batch:
            band = np.multiply.outer(band, np.ones(batch, exits.dtype))
        self._band, self._width, self._stride, self._place = band, width, stride, place
        self._pivots = exits = exits[self._order]
        for k, later, row, below in self._steps(range(size)):
            exit_rate, column = exits[k], below[:, 0]
            pivot = row.sum(axis=0) + exit_rate
            column /= pivot
            if len(row) > 1:
                below[:, 1 : len(row) + 1] += column[:, None] * row
            exits[later] += column * exit_rate
            exits[k] = pivot

    @property
    def pivots(self) -> Number:
        return self._pivots[self._place]

    def solve(self, right: Number, transposed: bool = False) -> Number:
        """x with A x = right, or with x A = right."""
        x = right[self._order]
        if x.size and x.dtype == self._band.dtype == float:
            return self._by_lapack(x, transposed)[self._place]
        # Each entry of a batch has factors of its own, while several right sides share theirs.
        spread = (...,) if self._band.ndim == x.ndim else (..., None)
        for k, later, row, below in self._steps(range(len(x))):
            if transposed:
                x[k] /= self._pivots[k]
            x[later] += (row if transposed else below[:, 0])[spread] * x[k]
        for k, later, row, below in self._steps(reversed(range(len(x)))):
            x[k] += ((below[:, 0] if transposed else row)[spread] * x[later]).sum(axis=0)
            if not transposed:
                x[k] /= self._pivots[k]
        return x[self._place]

    def _steps(self, states: Iterable[int]) -> Iterator[tuple[int, slice, Number, Number]]:
        """For each state: the later ones in reach, its rates to them, and their rows from it on."""
        band, stride, size = self._band, self._stride, len(self._order)
        for k in states:
            at, span = k * (stride + 1), min(self._width, size - 1 - k)
            below = band[at + stride : at + stride * (span + 1)].reshape(
                span, stride, *band.shape[1:]
            )
            yield k, slice(k + 1, k + 1 + span), band[at + 1 : at + 1 + span], below

    @cached_property
    def _triangles(self) -> tuple[Number, Number]:
        """L and the transpose of U, in LAPACK's band storage."""
        size = len(self._order)
        lower, upper = np.zeros((2, size, min(self._width + 1, size))).transpose(0, 2, 1)
        lower[0], upper[0] = 1, self._pivots
        for offset in range(1, len(lower)):
            diagonal = np.arange(size - offset) * (self._stride + 1)
            lower[offset, :-offset] = -self._band[diagonal + offset * self._stride]
            upper[offset, :-offset] = -self._band[diagonal + offset]
        return lower, upper

    def _by_lapack(self, x: Number, transposed: bool) -> Number:
        """The same substitutions, compiled. Subtracting a negated rate is still an addition."""
        columns = x.reshape(len(x), -1)
        for factor, way in zip(self._triangles[:: -1 if transposed else 1], "NT", strict=True):
            columns, singular = dtbtrs(factor, columns, uplo="L", trans=way)
            if singular:
                return np.full(x.shape, np.inf)
        return columns.reshape(x.shape)


def check_size(size: int, width: int, exact: bool) -> None:
    stride = min(2 * width, size)
    work = size * (width**2 + 100 * exact)
    most = MAX_EXACT_OPERATIONS if exact else MAX_OPERATIONS
    if size * stride > MAX_ENTRIES or work > most:
        raise DomainError(
            f"the chain is too large{' for exact arithmetic' if exact else ''}: {size:,} states in "
            f"a band of width {width:,} take {size * stride:,} entries and {work:,} operations, "
            f"and the limits are {MAX_ENTRIES:,} and {most:,}"
        )
