"""Sparse matrices of rates in any number type, and the checks on a process's two matrices."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from .._numerics import validate
from .._numerics.numbers import Number, convert, exact, number_type
from ..errors import DomainError

MAX_STATES = 2_000_000


@dataclass(frozen=True)
class Rates:
    """The nonzero entries of a square matrix; repeated positions add up."""

    size: int
    rows: Any
    columns: Any
    values: Any

    def __matmul__(self, vector: Number) -> Number:
        """Times a column, or times each column of a matrix."""
        if vector.dtype != object and self.values.dtype != object:
            return self.csr @ vector
        return self._gathered(self.values * vector[self.columns])

    @property
    def row_sums(self) -> Number:
        return self._gathered(self.values)

    @property
    def transposed(self) -> "Rates":
        return Rates(self.size, self.columns, self.rows, self.values)

    @property
    def in_floats(self) -> "Rates":
        return self.mapped(lambda values: convert(values, float))

    @property
    def csr(self) -> Any:
        # SciPy's graph routines before 1.15 need 32-bit indices, and hang on a repeated position.
        places = self.rows.astype(np.int32), self.columns.astype(np.int32)
        matrix = sparse.csr_array((self.values, places), shape=(self.size, self.size))
        matrix.sum_duplicates()
        return matrix

    @property
    def graph(self) -> Any:
        return self.mapped(lambda values: np.ones(len(values))).csr

    @property
    def entries(self) -> tuple[Any, Any, Any]:
        """Rows, columns and values, in reading order."""
        order = np.lexsort((self.columns, self.rows))
        return self.rows[order], self.columns[order], self.values[order]

    @property
    def dense(self) -> Any:
        zero = Fraction(0) if self.values.dtype == object else 0.0
        matrix = np.full((self.size, self.size), zero)
        np.add.at(matrix, (self.rows, self.columns), self.values)
        return matrix

    def mapped(self, function: Callable[[Number], Number]) -> "Rates":
        return Rates(self.size, self.rows, self.columns, function(self.values))

    def where(self, keep: Any) -> "Rates":
        return Rates(self.size, self.rows[keep], self.columns[keep], self.values[keep])

    def __add__(self, other: "Rates") -> "Rates":
        parts = ((m.rows, m.columns, m.values) for m in (self, other))
        return Rates(self.size, *map(np.concatenate, zip(*parts, strict=True)))

    def split(self, states: Any) -> tuple["Rates", Number]:
        """The rates among these states, renumbered, and each one's total rate out of them."""
        place = np.full(self.size, -1)
        place[states] = np.arange(len(states))
        renumbered = Rates(len(states), place[self.rows], place[self.columns], self.values)
        leaving = renumbered.where(renumbered.rows >= 0)
        return leaving.where(leaving.columns >= 0), leaving.where(leaving.columns < 0).row_sums

    def reachable(self, sources: Any) -> Any:
        """A mask of the states that can be reached from any of the sources."""
        distance = csgraph.dijkstra(self.graph, indices=sources, min_only=True, unweighted=True)
        return np.isfinite(distance)

    def _gathered(self, terms: Number) -> Number:
        total = np.full(self.size, Fraction(0) if terms.dtype == object else 0.0)
        np.add.at(total, self.rows, terms)
        return total


def read_process(D0: Any, D1: Any) -> tuple[Rates, Rates, type]:
    """The entries of the two matrices, and the result type."""
    silent, counted = _read("D0", D0), _read("D1", D1)
    if silent.size != counted.size:
        raise DomainError(
            f"D0 and D1 must have one shape, not {silent.size} and {counted.size} rows"
        )
    kind = number_type(silent.values, counted.values)
    single = validate.is_single(D0) or validate.is_single(D1)
    silent, counted = (m.in_floats if kind is float else m.mapped(exact) for m in (silent, counted))
    for name, matrix in (("D0", silent), ("D1", counted)):
        diagonal = (matrix.rows == matrix.columns) & (name == "D0")
        valid = (abs(matrix.values) < np.inf) & (diagonal | (matrix.values > 0))
        for k in np.flatnonzero(~valid)[:1]:
            raise DomainError(
                f"{name} has the rate {matrix.values[k]} in row {matrix.rows[k]}, column "
                f"{matrix.columns[k]}; a rate must be finite and not negative"
            )
    both = silent + counted
    sums = both.row_sums
    slack = 0 if kind is Fraction else validate.SINGLE_SLACK if single else 1e-10
    sizes = both.mapped(abs).row_sums
    for row in np.flatnonzero(abs(sums) > slack * sizes)[:1]:
        others = silent.where(silent.rows != silent.columns) + counted
        diagonal = -others.row_sums[row]
        shown = diagonal if kind is Fraction else f"{float(diagonal):.13g}"
        raise DomainError(
            f"row {row} of D0 + D1 must sum to zero, not to {float(sums[row]):.3g}; if the rates "
            f"were rounded, set the diagonal entry D0[{row}][{row}] to {shown}, or for all rows of "
            "arrays use D0 - numpy.diag((D0 + D1).sum(axis=1))"
        )
    return silent, counted, kind


def closed_class(moves: Rates) -> Any:
    """The states of the one class that the chain cannot leave."""
    count, labels = csgraph.connected_components(moves.graph, connection="strong")
    left = labels[moves.rows][labels[moves.rows] != labels[moves.columns]]
    closed = np.setdiff1d(np.arange(count), left)
    if len(closed) > 1:
        groups = sorted(np.flatnonzero(labels == label).tolist() for label in closed[:4])
        shown = " and ".join(str(g) if len(g) < 9 else f"{g[:8]}..." for g in groups)
        raise DomainError(
            f"the chain must have one closed class, but has {len(closed)}, such as states {shown}"
        )
    return np.flatnonzero(labels == closed[0])


def _read(name: str, matrix: Any) -> Rates:
    if not sparse.issparse(matrix):
        matrix = validate.real(name, matrix)
    shape = np.shape(matrix)
    if len(shape) != 2 or shape[0] != shape[1] or not 0 < shape[0] <= MAX_STATES:
        raise DomainError(
            f"{name} must be a square matrix of 1 to {MAX_STATES:,} rows, not of shape {shape}"
        )
    if sparse.issparse(matrix):
        rows, columns, values = sparse.find(matrix)
        return Rates(shape[0], rows, columns, validate.real(name, values))
    rows, columns = np.divmod(np.flatnonzero(matrix != 0), shape[0])
    return Rates(shape[0], rows, columns, matrix[rows, columns])
