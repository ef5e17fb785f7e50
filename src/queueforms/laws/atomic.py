"""A constant, and measured times."""

from __future__ import annotations

import os
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from queueforms_generated import laws as formulas

from .._numerics import validate
from .._numerics.numbers import Array, Number, Real, convert
from ..errors import DataWarning, DomainError, warn
from .arithmetic import in_fractions
from .discrete import Atomic
from .rounding import tallied

MAX_EXACT_SAMPLES = 100_000


class Deterministic(Atomic[Real]):
    """Always the same time, `value`."""

    value: Real

    def __init__(self, *, value: Real) -> None:
        value = validate.duration("value", value)
        self._describe(value=value)
        self._atoms = np.array([value], dtype=object), np.ones(1)

    def _moment(self, n: int) -> Number:
        return in_fractions(formulas._deterministic_moment, self.value, n)


class Empirical(Atomic[Real]):
    """Each measured time with equal probability. Its moments are those of the sample."""

    samples: Array
    # Set by from_file.
    column: str | int | None = None
    between: tuple[str | int, ...] | None = None
    sheet: str | None = None
    source: str | None = None
    remarks: tuple[str, ...] = ()
    skipped: int = 0
    titles: int = 0

    def __init__(self, *, samples: Iterable[Real]) -> None:
        samples = validate.times("samples", samples)
        if np.ndim(samples) != 1 or not samples.any():
            raise DomainError("samples must be a flat list with at least one positive time")
        self._describe(broadcasts=False, samples=samples)
        self._atoms = tallied(samples)

    @property
    def _identity(self) -> tuple[Any, ...]:
        return self._atoms

    def __repr__(self) -> str:
        source = f" from {self.source}" if self.source else ""
        skipped = f", {self.skipped:,} skipped" if self.skipped else ""
        return f"Empirical({len(self.samples):,} samples{source}{skipped})"

    @classmethod
    def from_file(
        cls,
        path: str | os.PathLike[str],
        column: str | int | None = None,
        *,
        between: tuple[str | int, str | int] | None = None,
        exact: bool = False,
        **options: Any,
    ) -> Empirical:
        """Read a column of a CSV, TSV, text or xlsx file, gzipped or not; "-" is standard input.

        `column` is a name in any letter case, or a number from 1. `between=(start, end)` takes
        the seconds between two columns of timestamps instead. The options `dates`, `decimal`,
        `delimiter`, `durations`, `encoding`, `keep_summaries`, `sheet` and `unit` settle what a
        file leaves ambiguous. With `exact`, the decimals become Fractions.

        The result's `column` or `between`, and `sheet`, name what was read, and `source` says it
        in words. `skipped` counts the empty cells, and `titles` the lines above the headings.
        Of its `remarks`, those that may bias the results are also raised as a DataWarning.
        """
        from ..files import read_times

        found = read_times(path, column, between=between, **options)
        samples = found.samples
        if exact:
            validate.whole(
                "the number of samples, for exact results,", len(samples), 1, MAX_EXACT_SAMPLES
            )
            samples = [Fraction(repr(time)) for time in samples.tolist()]
        law = cls(samples=samples)
        law.skipped, law.titles = found.skipped, found.titles
        law.sheet, law.source = found.sheet, found.source
        if between is None:
            (law.column,) = found.columns
        else:
            law.between = tuple(found.columns)
        law.remarks = tuple(remark.text for remark in found.remarks)
        for remark in found.remarks:
            if remark.warns:
                warn(remark.text, DataWarning)
        return law

    def third_moment_share(self, largest: int) -> float:
        """The part of the third moment that the largest few samples contribute."""
        samples = convert(self.samples, float)
        cubes = (samples / samples.max()) ** 3
        rest = max(len(cubes) - largest, 0)
        return float(np.partition(cubes, rest)[rest:].sum() / cubes.sum())
