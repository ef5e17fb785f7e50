"""Where the times stand in a table: which column, and below which heading."""

import re
import unicodedata
from collections import deque
from dataclasses import dataclass
from itertools import islice
from statistics import median_low

from ..errors import DomainError
from .cells import is_numeric
from .table import Table, filled

_BATCH = 256
# What is more likely a spoilt value than a heading.
_SPOILT = re.compile(
    r"(?i)[-+]?[.,]?\d\S*( \S{1,7})?|[-+]?(n/?a|nan|null|none|inf(inity)?|missing|error)"
    r"|[-–?.]+|#\w+[/!?].*"
)
_ABOUT_TIME = re.compile(r"(?i)time|sec|sek|min|hour|dur|dauer|zeit|temp|tiempo|serv|value")
_TOTAL = re.compile(r"(?i)(grand |sub)?totals?:?|sum(me)?:?|average:?|mean:?|gesamt:?")


@dataclass(frozen=True)
class Layout:
    """The data begin at the row with the index `first`, and no row may be wider than `width`."""

    table: Table
    column: int
    first: int
    width: int
    titles: int

    @classmethod
    def of(cls, table: Table, wanted: str | int | None) -> "Layout":
        if not table.sample:
            raise DomainError("the file is empty")
        named = named_column(table, wanted)
        header = named[0] if named else _header(table)
        headings = table.sample.get(header, [])
        column = named[1] if named else _unnamed_column(table, wanted, headings)
        widths = [len(row) for k, row in table.sample.items() if k > header] or [0]
        width = (
            len(headings)
            if filled(headings) > 1 and table.delimiter
            else max(median_low(widths), len(headings))
        )
        first = header + 1 if headings else min(table.sample)
        return cls(table, column, first, width, sum(k < header for k in table.sample))

    def cells(self) -> list[str]:
        """The column from the first row of data to the last that is not blank."""
        cells: list[str] = []
        rows, column = islice(self.table.rows(), self.first, None), self.column
        last: deque[list[str]] = deque(maxlen=_BATCH)
        while batch := list(islice(rows, _BATCH)):
            if self.table.delimiter and max(map(len, batch)) > self.width:
                self._refuse_wide(batch, self.first + len(cells))
            cells += [row[column].strip() if column < len(row) else "" for row in batch]
            last.extend(batch)
        while last and not any(map(str.strip, last[-1])):
            last.pop()
            cells.pop()
        for back, row in enumerate(list(last)[:-6:-1], 1):
            label = next((cell for cell in row if cell.strip()), "").strip()
            if cells[-back] and _TOTAL.fullmatch(label):
                line = self.table.line(self.first + len(cells) - back)
                raise DomainError(f"line {line}: {label!r} marks a summary, not a time")
        return cells

    def _refuse_wide(self, rows: list[list[str]], first: int) -> None:
        for index, row in enumerate(rows, first):
            if any(map(str.strip, row[self.width :])):
                raise DomainError(
                    f"line {self.table.line(index)}: it has {len(row)} cells where the table has "
                    f"{self.width}; quote numbers with commas, or give --delimiter"
                )


def named_column(table: Table, wanted: str | int | None) -> tuple[int, int] | None:
    """The row and the column of the heading with this name."""
    if not isinstance(wanted, str) or wanted.strip().isdecimal():
        return None
    header = _header(table)
    for index, row in islice(table.sample.items(), 100):
        found = [
            k
            for k, cell in enumerate(row)
            if _folded(wanted) in map(_folded, table.spellings(cell))
        ]
        if len(found) > 1:
            numbers = " and ".join(str(k + 1) for k in found)
            raise DomainError(
                f"columns {numbers} are both called {wanted!r}; give --column a number"
            )
        # A title can repeat the name of the column, so a later row with the name wins.
        if found and not (index < header and _folded(wanted) in map(_folded, table.sample[header])):
            return index, found[0]
    return None


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().strip("# \ufeff\u200b").split())


def _header(table: Table) -> int:
    """The index of the row of headings, or -1. Whatever is below it counts as data."""
    usual = median_low(map(filled, table.sample.values()))
    above: list[int] = []
    for index, row in table.sample.items():
        cells = [row[k] for k in table.numeric_columns if k < len(row)]
        if any(map(is_numeric, cells)) and filled(row) >= usual:
            break
        if not any(is_numeric(cell) or _SPOILT.fullmatch(cell) for cell in cells):
            above.append(index)
    if not above:
        return -1
    most = max(filled(table.sample[k]) for k in above)
    fullest = [k for k in above if filled(table.sample[k]) == most]
    header = fullest.pop()
    while (
        fullest
        and fullest[-1] == header - 1
        and _is_spoilt(table.sample[header], table.sample[header - 1])
    ):
        header = fullest.pop()
    return header


def _is_spoilt(row: list[str], above: list[str]) -> bool:
    """Of two equally full rows of text, whether the lower is bad data and not a heading."""
    if filled(row) > 1:
        return True
    text, title = "".join(row), "".join(above)
    return bool(
        re.search(r"(?<!\w)\d", text) or (" " not in title and not _ABOUT_TIME.search(text))
    )


def _unnamed_column(table: Table, wanted: str | int | None, headings: list[str]) -> int:
    width = max(map(len, table.sample.values()))
    # A number beyond the last heading is a fault of its row, and is reported there.
    numeric = [k for k in table.numeric_columns if k < len(headings) or filled(headings) < 2]
    numeric = numeric or table.numeric_columns
    if wanted is None and len(numeric) == 1:
        return numeric[0]
    if re.fullmatch(r"\s*\d{1,6}\s*", str(wanted)) and 1 <= int(str(wanted)) <= width:
        return int(str(wanted)) - 1
    if not numeric:
        index, row = next(islice(table.sample.items(), min(1, len(table.sample) - 1), None))
        raise DomainError(
            f"no column holds numbers; line {table.line(index)} has {' '.join(row)[:60]!r}"
        )
    names = [table.spellings(cell)[0] for cell in headings] + [""] * width
    listed = ", ".join(f"{k + 1}" + (f" ({names[k]!r})" if names[k] else "") for k in numeric[:30])
    problem = "several columns hold numbers" if wanted is None else f"there is no column {wanted!r}"
    raise DomainError(f"{problem}; choose with --column from {listed}")
