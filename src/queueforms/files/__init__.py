"""Reads measured times from a file as people save it."""

import os
from collections.abc import Collection, Sequence, Set

from .._numerics import validate
from ..errors import DomainError
from .cells import NOT_A_NUMBER
from .column import BadCellError
from .durations import FORMS, UNITS
from .layout import Layout
from .source import MAX_BYTES, contents
from .stamps import ORDERS
from .text import text_table
from .times import Options, Times, times_in
from .workbook import workbook_table

__all__ = ["MAX_BYTES", "Times", "read_times"]

_CHOICES = {"decimal": ".,", "durations": ("mm:ss", "hh:mm"), "unit": UNITS, "dates": ORDERS}


def read_times(
    path: str | os.PathLike[str],
    column: str | int | None = None,
    *,
    between: Sequence[str | int] | None = None,
    dates: str | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    durations: str | None = None,
    encoding: str | None = None,
    keep_summaries: bool = False,
    sheet: str | None = None,
    unit: str | None = None,
) -> Times:
    options = Options(dates, decimal, durations, keep_summaries, unit)
    wanted = _wanted_columns(column, between, options)
    try:
        data = contents(path)
        if data.startswith(b"PK\x03\x04"):
            layout = Layout.of(workbook_table(data, sheet, wanted), wanted)
        else:
            layout = Layout.of(text_table(data, delimiter, decimal, encoding), wanted)
        try:
            return times_in(layout, options)
        except BadCellError as bad:
            raise DomainError(f"{layout.place(bad.index)}: {bad}{_way_on(bad, layout)}") from None
    except DomainError as error:
        raise DomainError(f"{'standard input' if path == '-' else path}: {error}") from None


def _way_on(bad: BadCellError, layout: Layout) -> str:
    """Advice on a cell that cannot be read, which depends on where it stands."""
    if any(str(bad).startswith(f"{name!r} is not") for name in layout.names):
        return "; it repeats the heading, as where files were joined, so delete such lines"
    if not str(bad).endswith(NOT_A_NUMBER):
        return ""
    maybe_heading = bad.index == 0 or not layout.headings
    advice = f"; write it as {FORMS}, or delete the line"
    return advice + "; if it is the heading, give it as --column" * maybe_heading


def _wanted_columns(
    column: str | int | None, between: Sequence[str | int] | None, options: Options
) -> list[str | int]:
    """None, that of the times, or those of the stamps. The options must suit them."""
    for name, choices in _CHOICES.items():
        if (value := getattr(options, name)) is not None:
            validate.choice(name, value, *choices)
    if between is None:
        if options.dates:
            raise DomainError("--dates goes with --between")
        return [] if column is None else [column]
    if isinstance(between, str | Set) or not isinstance(between, Collection) or len(between) != 2:
        raise DomainError(f"between must be two columns, as in ('start', 'end'), not {between!r}")
    if column is not None:
        raise DomainError("give --column or --between, not both")
    if options.durations == "mm:ss":
        raise DomainError("--between reads 01:30 as a time of day, so --durations cannot be mm:ss")
    return list(between)
