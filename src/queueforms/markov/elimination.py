"""Gaussian elimination without subtraction (Grassmann, Taksar and Heyman), on a band.

A pivot is the sum of a state's remaining rates out, never a diagonal entry less something. So
solutions for nonnegative right sides keep their relative accuracy, however large they are.
"""

from fractions import Fraction
from typing import Any

import numpy as np
from scipy.sparse import csgraph

from .._numbers import Number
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
        _check_size(size, width, stride, exact=exits.dtype == object)
        place = np.argsort(self._order)
        # Entry (i, j) lies at i * stride + j, which gives the band's entries distinct places.
        band = np.full((size + 1) * (stride + 1), Fraction(0) if exits.dtype == object else 0.0)
        np.add.at(band, place[moves.rows] * stride + place[moves.columns], moves.values)
        if batch:
            band = np.multiply.outer(band, np.ones(batch, exits.dtype))
        self._outer = np.multiply if batch else np.multiply.outer
        self._dot = (lambda row, x: (row * x).sum(axis=0)) if batch else np.dot
        self._steps = []
        exits = exits[self._order]
        for k in range(size):
            at, span = k * (stride + 1), min(width, size - 1 - k)
            row = band[at + 1 : at + 1 + span]
            below = band[at + stride : at + stride * (span + 1)].reshape(span, stride, *batch)
            pivot, column = row.sum(axis=0) + exits[k], below[:, 0]
            column /= pivot
            if span > 1:
                below[:, 1 : span + 1] += column[:, None] * row
            later = slice(k + 1, k + 1 + span)
            exits[later] += column * exits[k]
            exits[k] = pivot
            self._steps.append((k, later, row, column, pivot))
        self.pivots = exits[place]
        self._place = place

    def solve(self, right: Number) -> Number:
        """x with A x = right."""
        x = right[self._order]
        for k, later, _, column, _ in self._steps:
            x[later] += self._outer(column, x[k])
        for k, later, row, _, pivot in reversed(self._steps):
            x[k] = (x[k] + self._dot(row, x[later])) / pivot
        return x[self._place]

    def solve_row(self, left: Number) -> Number:
        """y with y A = left."""
        y = left[self._order]
        for k, later, row, _, pivot in self._steps:
            y[k] /= pivot
            y[later] += row * y[k]
        for k, later, _, column, _ in reversed(self._steps):
            y[k] += self._dot(column, y[later])
        return y[self._place]


def _check_size(size: int, width: int, stride: int, exact: bool) -> None:
    work = size * (width**2 + 100 * exact)
    most = MAX_EXACT_OPERATIONS if exact else MAX_OPERATIONS
    if size * stride > MAX_ENTRIES or work > most:
        raise DomainError(
            f"the chain is too large{' for exact arithmetic' if exact else ''}: {size:,} states in "
            f"a band of width {width:,} take {size * stride:,} entries and {work:,} operations, "
            f"and the limits are {MAX_ENTRIES:,} and {most:,}"
        )
