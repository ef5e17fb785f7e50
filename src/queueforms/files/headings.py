"""Which row holds the headings, and which heading has a name."""

import re
import unicodedata
from itertools import islice
from statistics import median_low

from ..errors import DomainError
from .column import is_missing
from .table import Table, cell_at, filled

# What is more likely a spoilt value than a heading.
_SPOILT = re.compile(
    r"(?i)[-+]?[.,]?\d\S*( \S{1,7})?|[-+]?(inf(inity)?|missing|error)|[?.]+|#\w+[/!?].*"
)
_ABOUT_TIME = re.compile(r"(?i)time|sec|sek|min|hour|dur|dauer|zeit|temp|tiempo|serv|value")


def named_column(table: Table, wanted: str | int) -> tuple[int, int] | None:
    """The row and the column of the heading with this name."""
    if not table.sample or column_number(table, wanted) is not None:
        return None
    header, name = header_row(table), _folded(str(wanted))
    # A number that counts no column may be a heading, but is not sought among the data.
    rows = [max(header, min(table.sample))] if name.isdecimal() else islice(table.sample, 100)
    for index in rows:
        cells = table.headings(index)
        found = [k for k, cell in enumerate(cells) if name in map(_folded, table.spellings(cell))]
        if len(found) > 1:
            numbers = " and ".join(str(k + 1) for k in found)
            raise DomainError(
                f"columns {numbers} are both called {wanted!r}; give --column a number"
            )
        # A title can repeat the name of the column, so a later row with the name wins.
        if found and not (index < header and name in map(_folded, table.headings(header))):
            return index, found[0]
    return None


def column_number(table: Table, wanted: str | int) -> int | None:
    """The index of the column, if `wanted` counts one."""
    width = max(map(len, table.sample.values()))
    if re.fullmatch(r"\s*\d{1,6}\s*", str(wanted)) and 1 <= int(wanted) <= width:
        return int(wanted) - 1
    return None


def header_row(table: Table) -> int:
    """The index of the row of headings, or -1. Whatever is below it counts as data."""
    if _has_default_headings(table):
        return min(table.sample)
    usual = median_low(map(filled, table.sample.values()))
    above: list[int] = []
    for index, row in table.sample.items():
        if table.holds_data(row):
            if filled(row) >= usual:
                break
        elif not any(_is_bad_value(cell_at(row, k)) for k in table.numeric_columns):
            above.append(index)
    if not above:
        return -1
    fitting = [k for k in above[-20:] if filled(table.headings(k)) == usual > 1]
    if table.delimiter == " " and fitting:
        # A title has as many cells as words, so here the fullest row need not be the headings.
        return fitting[-1]
    above = [k for k in above if not table.sample[k][0].startswith("# ")] or above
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


def heading_words(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[_\d]", " ", heading)
    return spaced.casefold().strip()


def counts_columns(row: list[str]) -> bool:
    """Whether the row is 0, 1, 2 and so on, as pandas heads columns that have no names."""
    cells = row if row[0] else row[1:]
    return cells == [str(k) for k in range(len(cells))]


def _has_default_headings(table: Table) -> bool:
    first, *below = table.sample.values()
    if not (below and counts_columns(first)):
        return False
    if not first[0]:
        return all(row[0] for row in below)
    # A program that writes 120.0 would not write a time as 0.
    columns = ([cell_at(row, k) for row in below] for k in range(len(first)))
    return any(
        all("." in cell for cell in cells) and any(cell.endswith(".0") for cell in cells)
        for cells in columns
    )


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().strip("# \ufeff\u200b").split())


def _is_bad_value(cell: str) -> bool:
    return bool(cell and (is_missing(cell) or _SPOILT.fullmatch(cell)))


def _is_spoilt(row: list[str], above: list[str]) -> bool:
    """Of two equally full rows of text, whether the lower is bad data and not a heading."""
    if filled(row) > 1:
        return True
    text, title = "".join(row), "".join(above)
    return bool(
        re.search(r"(?<!\w)\d", text) or (" " not in title and not _ABOUT_TIME.search(text))
    )
