"""Reads a column of measured times from a file as people save it."""

import os
import sys
from typing import NamedTuple

from .._numerics import validate
from .._numerics.numbers import Array
from ..errors import DomainError
from .cells import BadCellError, parse_times
from .layout import Layout
from .text import text_table
from .workbook import workbook_table

MAX_BYTES = 1_000_000_000


class Times(NamedTuple):
    """The times in the file's order, the count of empty cells, and of title lines passed over."""

    samples: Array
    skipped: int
    titles: int


def read_times(
    path: str | os.PathLike[str],
    column: str | int | None = None,
    *,
    decimal: str | None = None,
    delimiter: str | None = None,
    durations: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Times:
    if decimal is not None:
        validate.choice("decimal", decimal, ".", ",")
    if durations is not None:
        validate.choice("durations", durations, "mm:ss", "hh:mm")
    try:
        data = _contents(path)
        zipped = data.startswith(b"PK\x03\x04")
        table = (
            workbook_table(data, sheet, column)
            if zipped
            else text_table(data, delimiter, decimal, encoding)
        )
        layout = Layout.of(table, column)
        cells = layout.cells()
        try:
            samples = parse_times(cells, decimal, durations, table.delimiter)
        except BadCellError as bad:
            maybe_heading = bad.index == 0 and str(bad).endswith("number")
            advice = "; if it is the heading, give it as --column" if maybe_heading else ""
            raise DomainError(
                f"line {table.line(layout.first + bad.index)}: {bad}{advice}"
            ) from None
        table.check_empty(layout.column, layout.first)
        if not samples.any():
            raise DomainError("the column holds no positive time")
    except DomainError as error:
        raise DomainError(f"{'standard input' if path == '-' else path}: {error}") from None
    return Times(samples, len(cells) - len(samples), layout.titles)


def _contents(path: str | os.PathLike[str]) -> bytes:
    try:
        if path == "-":
            data = sys.stdin.buffer.read(MAX_BYTES + 1)
        elif os.path.getsize(path) <= MAX_BYTES:
            with open(path, "rb") as file:
                data = file.read(MAX_BYTES + 1)
        else:
            data = None
    except OSError as error:
        raise DomainError(f"cannot read the file: {error.strerror}") from None
    if data is None or len(data) > MAX_BYTES:
        raise DomainError(f"the file is larger than the limit of {MAX_BYTES:,} bytes")
    return data
