"""Where the times stand in a table: which columns, and below which headings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median_low

from ..errors import DomainError
from .companions import companions
from .doubts import doubt
from .durations import FORMS
from .headings import column_number, header_row, named_column
from .stamps import is_time_of_day, is_unix_time
from .table import Table, cell_at, filled

# Closing columns that may well be empty throughout, so that no row reaches them.
_OPTIONAL = re.compile(r"(?i)note|notiz|comment|komment|remark|bemerk|observa|error|reason|^$")


@dataclass(frozen=True)
class Layout:
    """The data begin at the row with the index `first`, and no row may be wider than `width`."""

    table: Table
    columns: list[int]
    # Empty if there are none that line up with the rows.
    headings: list[str]
    first: int
    width: int
    titles: int
    # Whether the user chose the columns.
    asked: bool
    # For each column that is read, that of its dates or its units; or none.
    companions: list[int]

    @classmethod
    def of(cls, table: Table, wanted: Sequence[str | int]) -> "Layout":
        """`wanted` is no column, the one of the times, or those of the starts and the ends."""
        _refuse_empty(table)
        named = [named_column(table, name) for name in wanted]
        header = max((found[0] for found in named if found), default=header_row(table))
        written = table.headings(header) if header >= 0 else []
        rows = [row for k, row in table.sample.items() if k > header]
        usual = median_low([len(row) for row in rows if table.holds_data(row)] or [len(written)])
        lined_up = _line_up(table, written, rows, usual)
        if not lined_up and (any(named) or (not wanted and filled(written) > 1)):
            raise DomainError(
                f"{table.place(header)}: the headings do not line up with the rows: there are "
                f"{len(written)} for {usual} cells; give --delimiter, or choose by number with "
                f"{_by_first_row(table, rows, len(wanted))}"
            )
        headings = [table.spellings(cell)[0].lstrip("# ") or cell for cell in written if lined_up]
        columns = []
        for name, found in zip(wanted, named, strict=True):
            columns.append(found[1] if found else _numbered(table, name, headings, len(wanted)))
            if found:
                headings[found[1]] = _as_asked(table, written[found[1]], name, headings[found[1]])
        columns = columns or [_unasked(table, headings, rows)]
        if table.delimiter == " " or not lined_up:
            width = usual
        else:
            width = len(written) if filled(written) > 1 else max(usual, len(written))
        first = header + 1 if written else min(table.sample)
        titles = sum(k < header for k in table.sample) + (not lined_up)
        beside = companions(columns, headings, rows)
        return cls(table, columns, headings, first, width, titles, bool(wanted), beside)

    @property
    def names(self) -> list[str | int]:
        return list(map(self.name, self.columns))

    def name(self, column: int) -> str | int:
        """The heading, or else the number."""
        return cell_at(self.headings, column) or column + 1

    @property
    def sample(self) -> list[list[str]]:
        """The first rows of data."""
        return [row for k, row in self.table.sample.items() if k >= self.first]

    def place(self, index: int) -> str:
        """Where the row of data with this index stands in the file."""
        return self.table.place(self.first + index)


def _refuse_empty(table: Table) -> None:
    if not table.sample:
        raise DomainError("the file is empty")
    if len(table.sample) == 1 and not (table.numeric_columns or table.stamp_columns):
        ((index, row),) = table.sample.items()
        only = f"{table.place(index)} has {' '.join(row)[:60]!r}"
        raise DomainError(f"no column holds numbers; {only}, and there are no rows below it")


def _line_up(table: Table, headings: list[str], rows: list[list[str]], usual: int) -> bool:
    if not (headings and rows and table.delimiter):
        return True
    if table.delimiter == " ":
        return len(headings) == usual
    if len(headings) == 1:
        return median_low(filled(row[1:]) for row in rows) == 0
    # Between commas, one cell more may be a decimal comma. That is reported in its row.
    if table.delimiter != "," and all(any(row[len(headings) :]) for row in rows):
        return False
    return all(map(_OPTIONAL.search, headings[max(map(len, rows)) :]))


def _by_first_row(table: Table, rows: list[list[str]], count: int) -> str:
    """The columns to choose from, each shown by a value, since the headings cannot be trusted."""
    flag, stamps = ("--between", table.stamp_columns) if count == 2 else ("--column", [])
    first = next(filter(table.holds_data, rows), rows[0])
    columns = sorted({*table.numeric_columns, *stamps}) or list(range(len(first)))
    return f"{flag} from {_listed(columns, first)}"


def _as_asked(table: Table, written: str, name: str | int, shown: str) -> str:
    """The heading in the code page in which it was found."""
    fitting = (text for text in table.spellings(written) if text.casefold() == str(name).casefold())
    return next(fitting, shown)


def _numbered(table: Table, wanted: str | int, headings: list[str], count: int) -> int:
    if (column := column_number(table, wanted)) is not None:
        return column
    if count == 2:
        columns = sorted({*table.stamp_columns, *table.numeric_columns})
        advice = f"; choose with --between from {_listed(columns, headings)}" * bool(columns)
        raise DomainError(f"there is no column {wanted!r}{advice}")
    numeric = _numeric_columns(table, headings)
    raise DomainError(f"there is no column {wanted!r}; {_choices(table, numeric, headings)}")


def _unasked(table: Table, headings: list[str], rows: list[list[str]]) -> int:
    numeric = _numeric_columns(table, headings)
    if len(numeric) > 1:
        raise DomainError(f"several columns hold numbers; {_choices(table, numeric, headings)}")
    if why := doubt(table, numeric[0], headings, rows):
        raise DomainError(
            f"only column {_listed(numeric, headings)} holds numbers, but {why}; if it does hold "
            f"the times, give --column {numeric[0] + 1}{_between_advice(table, headings)}"
        )
    return numeric[0]


def _numeric_columns(table: Table, headings: list[str]) -> list[int]:
    # A number beyond the last heading is a fault of its row, and is reported there.
    headed = [k for k in table.numeric_columns if k < len(headings) or filled(headings) < 2]
    if not table.numeric_columns:
        index, row = list(table.sample.items())[:2][-1]
        advice = _between_advice(table, headings)
        if not advice and len(row) == 1 and re.search(r"\d \S|\S \d", row[0]):
            advice = "; if spaces part the columns, give --delimiter space"
        advice = advice or f"; write times as {FORMS}"
        raise DomainError(
            f"no column holds numbers; {table.place(index)} has {' '.join(row)[:60]!r}{advice}"
        )
    return headed or table.numeric_columns


def _choices(table: Table, numeric: list[int], headings: list[str]) -> str:
    listed = _listed(numeric, headings)
    return f"choose with --column from {listed}{_between_advice(table, headings)}"


def _listed(columns: list[int], headings: list[str]) -> str:
    names = ((k + 1, cell_at(headings, k)[:40]) for k in columns[:30])
    return ", ".join(f"{number} ({name!r})" if name else str(number) for number, name in names)


def _between_advice(table: Table, headings: list[str]) -> str:
    last = list(table.sample.values())[-1]
    unix = [k for k, cell in enumerate(last) if is_unix_time(cell)]
    stamps = sorted({*table.stamp_columns, *unix})
    if len(stamps) < 2:
        return ""
    if len(stamps) > 2:
        return f"; or give --between two of the timestamps {_listed(stamps, headings)}"
    # A date and a time of day are the halves of one stamp.
    if len({is_time_of_day(cell) for k in stamps if (cell := cell_at(last, k))}) > 1:
        return ""
    names = (name if (name := cell_at(headings, k)).isidentifier() else k + 1 for k in stamps)
    return "; for the time between the timestamps, give --between {} {}".format(*names)
