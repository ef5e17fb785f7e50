"""Text files: what parts their cells."""

import json
import re
from collections.abc import Iterator
from itertools import islice, pairwise

from ..errors import DomainError
from .cells import is_bare, is_numeric, unmarked
from .column import is_missing
from .delimited import AlignedTable, SpacedTable, TextTable
from .encoding import Text, decoded
from .stamps import is_stamp
from .table import Table

# A character that no line holds, so that each line is one cell.
_WHOLE_LINE = "\x1f"
_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "none": _WHOLE_LINE}
_JSON_START = re.compile(r'\s*(\{\s*"|\[\s*([\[{"]|null|NaN|[-+.\deE]+\s*[,\]]))')


class JsonList(Table):
    def __init__(self, text: Text) -> None:
        try:
            # Numbers keep their digits, with no decimal mark to be mistaken for another.
            items = json.loads("".join(text.lines()), parse_int=str, parse_float=unmarked)
        except (ValueError, RecursionError):
            items = None
        if not isinstance(items, list) or any(isinstance(item, list | dict) for item in items):
            raise DomainError(
                "of JSON, only a flat list such as [90, 120, 45] is read; save the times as CSV"
            )
        self._items = items

    def rows(self) -> Iterator[list[str]]:
        return ([str(item)] for item in self._items)

    def place(self, row: int) -> str:
        return f"item {row + 1}"


def text_table(
    data: bytes, delimiter: str | None, decimal: str | None, encoding: str | None
) -> Table:
    text = decoded(data, encoding)
    head = "".join(line[:200] for line in islice(text.lines(), 5))
    if declared := re.match(r"(?i)sep=(.)$", head, re.MULTILINE):
        delimiter = delimiter or declared[1]
    if delimiter is not None:
        return _parted_by(text, _NAMED.get(delimiter, delimiter))
    if _JSON_START.match(head):
        return JsonList(text)
    whole = TextTable(text, _WHOLE_LINE)
    splits = [TextTable(text, mark) for mark in "\t;|,"]
    split = next(filter(_is_table, splits), None)
    # Decimal commas between spaces would pass for delimiters.
    if split is None or split.delimiter == ",":
        split = _spaced(text, rival=split or next(filter(_is_headed, splits), None)) or split
    if not whole.numeric_columns:
        # With no numbers at all, the columns still let an error name the cell at fault.
        return split or next(filter(_always_splits, splits), whole)
    if split is None:
        return whole
    return _one_number_or_several(whole, split, decimal)


def _parted_by(text: Text, delimiter: str) -> TextTable:
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise DomainError(
            f"the delimiter must be one character, tab, space or none, not {delimiter!r}"
        )
    if delimiter == " ":
        return _spaced(text) or SpacedTable(text)
    return TextTable(text, delimiter)


def _data_rows(table: TextTable) -> dict[int, list[str]]:
    try:
        return {k: row for k, row in table.sample.items() if any(map(_is_datum, row))}
    except DomainError:
        return {}


def _is_datum(cell: str) -> bool:
    return is_numeric(cell) or is_stamp(cell)


def _is_table(table: TextTable) -> bool:
    """Whether most rows split into several cells, and some column holds numbers or stamps."""
    rows = _data_rows(table).values()
    mostly_split = 2 * sum(len(row) > 1 for row in rows) > len(rows)
    return mostly_split and bool(table.numeric_columns or table.stamp_columns)


def _always_splits(table: TextTable) -> bool:
    return len(table.sample) > 1 and all(len(row) > 1 for row in table.sample.values())


def _is_headed(table: TextTable) -> bool:
    """Whether a line such as start,end shows the delimiter, though no cell below can be read."""
    return _always_splits(table) and not re.search(r"\d|\s\s", table.written(min(table.sample)))


def _spaced(text: Text, rival: TextTable | None = None) -> TextTable | None:
    """The table, if spaces part columns and do not merely stand in cells such as "1m 30s"."""
    spaced, aligned = SpacedTable(text), AlignedTable(text)
    if not _is_table(spaced):
        return None
    rows = _data_rows(spaced)
    if rival and any(cell[-1:] == "," for row in rows.values() for cell in row):
        return None
    quoted = spaced.written(max(rows)).startswith('"') and not rival
    if not quoted and 2 * sum(_is_one_cell(" ".join(row)) for row in rows.values()) > len(rows):
        return None
    data = sum(all(_is_datum(cell) or is_missing(cell) for cell in row) for row in rows.values())
    only_data = 2 * data > len(rows)
    if rival and not (only_data and all(map(is_bare, map("".join, rows.values())))):
        return None
    if _is_table(aligned) and not (only_data and _numbers_run_together(aligned)):
        return aligned
    return spaced if only_data or quoted else None


def _is_one_cell(line: str) -> bool:
    return is_stamp(line) or (is_numeric(line) and not is_bare(line))


def _numbers_run_together(table: AlignedTable) -> bool:
    """Whether some columns are only one space apart."""
    cells = (cell for row in _data_rows(table).values() for cell in row)
    return any(" " in cell and not _is_one_cell(cell) for cell in cells)


def _one_number_or_several(whole: TextTable, split: TextTable, decimal: str | None) -> TextTable:
    """Lines such as 1,5 and 1 234 read both as one number and as two."""
    single = next(k for k, (cell, *_) in whole.sample.items() if is_numeric(cell))
    first = min([single, *(k for k, row in split.sample.items() if all(map(is_numeric, row)))])
    rows = [row for k, row in split.sample.items() if k >= first and not is_missing("".join(row))]
    numbers = [row for k, row in whole.sample.items() if k >= first and is_numeric(row[0])]
    all_split = all(len(row) > 1 for row in rows)
    if split.delimiter not in ", " or (all_split and len(numbers) < len(rows)):
        return split
    if all_split and whole.written(first).startswith('"'):
        return split
    headings = [row for k, row in split.sample.items() if k < first]
    headed = bool(headings) and len(headings[-1]) > 1 and split.delimiter == ","
    if len(set(map(len, rows))) > 1 and not headed:
        return whole
    if decimal == split.delimiter:
        return whole
    if headings and len(headings[-1]) == 1:
        if all_split and _counts_up([row[0] for row in rows]):
            raise DomainError(
                f"{whole.place(single)}: {numbers[0][0]!r} may be one number, or a row's index "
                "and its time, since the first parts count up; for one number give --delimiter "
                f"none, and for the times --delimiter {split.delimiter!r} --column 2"
            )
        return whole
    if headed:
        return split
    raise DomainError(
        f"{whole.place(single)}: {numbers[0][0]!r} is ambiguous: for one number give "
        f"--decimal , or --delimiter none, and for columns --delimiter {split.delimiter!r}"
    )


def _counts_up(cells: list[str]) -> bool:
    """As an index does, even after some rows were dropped."""
    if not all(map(str.isdecimal, cells)) or (len(cells) < 3 and cells[0] != "0"):
        return False
    steps = [int(later) - int(earlier) for earlier, later in pairwise(cells)]
    return 2 * steps.count(1) > len(steps) or (len(steps) >= 20 and min(steps) > 0)
