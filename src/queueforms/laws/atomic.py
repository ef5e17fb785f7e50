"""A constant, and measured times."""

import os
from fractions import Fraction
from typing import Any

import numpy as np

from .._numerics import validate
from .._numerics.numbers import Array, Number, convert
from ..errors import DomainError
from .discrete import Atomic

MAX_EXACT_SAMPLES = 100_000


class Deterministic(Atomic):
    def __init__(self, *, value: Number) -> None:
        value = validate.positive("value", value)
        self._describe(value=value)
        self._atoms = np.array([value], dtype=object), np.ones(1)


class Empirical(Atomic):
    """Each measured time with equal probability. Its moments are those of the sample."""

    samples: Array

    def __init__(self, *, samples: Any) -> None:
        samples = validate.nonnegative("samples", samples)
        if np.ndim(samples) != 1 or not samples.any():
            raise DomainError("samples must be a flat list with at least one positive time")
        self._describe(broadcasts=False, samples=samples)
        self._atoms = np.unique(samples, return_counts=True)
        # Set by from_file.
        self.skipped = self.titles = 0

    @property
    def _identity(self) -> tuple[Any, ...]:
        return self._atoms

    def __repr__(self) -> str:
        return f"Empirical({len(self.samples):,} samples)"

    @classmethod
    def from_file(
        cls,
        path: str | os.PathLike[str],
        column: str | int | None = None,
        *,
        exact: bool = False,
        **options: Any,
    ) -> "Empirical":
        """Read a column of a CSV, TSV, text or xlsx file; "-" is standard input.

        `column` is a name in any letter case, or a number from 1. The options `decimal`,
        `delimiter`, `durations`, `encoding` and `sheet` settle what a file leaves ambiguous. With
        `exact`, the decimals become Fractions. The result's `skipped` counts the empty cells, and
        its `titles` the lines above the headings.
        """
        from ..files import read_times

        found = read_times(path, column, **options)
        samples = found.samples
        if exact:
            validate.whole(
                "the number of samples, for exact results,", len(samples), 1, MAX_EXACT_SAMPLES
            )
            samples = [Fraction(repr(time)) for time in samples.tolist()]
        law = cls(samples=samples)
        law.skipped, law.titles = found.skipped, found.titles
        return law

    def third_moment_share(self, largest: int) -> float:
        """The part of the third moment that the largest few samples contribute."""
        samples = convert(self.samples, float)
        cubes = (samples / samples.max()) ** 3
        rest = max(len(cubes) - largest, 0)
        return float(np.partition(cubes, rest)[rest:].sum() / cubes.sum())
