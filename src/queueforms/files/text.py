"""Text files: their encoding and their delimiter."""

import codecs
import contextlib
import csv
import io
from collections import deque
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from ..errors import DomainError
from .cells import is_numeric
from .table import Table

MAX_LINES = 50_000_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Digits are the same in all of these, so only a heading can depend on which it is.
_CODE_PAGES = (
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp850",
    "mac_roman",
    "cp932",
    "gbk",
    "cp949",
)
_DELIMITERS = ("\t", ";", "|", ",", " ")
# A character that no line holds, so that each line is one cell.
_WHOLE_LINE = "\x1f"
_END = "\x03"


class TextTable(Table):
    def __init__(self, data: bytes, delimiter: str, legacy: bool) -> None:
        self._data, self.delimiter, self._legacy = data, delimiter, legacy

    def _reader(self) -> Any:
        lines: Iterator[str] = io.TextIOWrapper(io.BytesIO(self._data), "utf-8")
        lines = map(str.strip, lines) if self.delimiter == " " else lines
        marked = chain(lines, [_END, _END])
        return csv.reader(marked, delimiter=self.delimiter or ",", skipinitialspace=True)

    def rows(self) -> Iterator[list[str]]:
        reader = self._reader()
        with contextlib.suppress(csv.Error):
            yield from iter(reader.__next__, [_END])
            if next(reader, None):
                return
        # An open quote swallows the end markers, with every line before them.
        reader, starts = self._reader(), deque([1], maxlen=1)
        with contextlib.suppress(csv.Error):
            starts.extend(reader.line_num + 1 for row in reader if _END not in "".join(row))
        raise DomainError(f"line {starts[-1]}: a quote is never closed, or a cell is far too long")

    def line(self, row: int) -> int:
        reader = self._reader()
        deque(islice(reader, row), maxlen=0)
        return reader.line_num + 1

    def spellings(self, heading: str) -> list[str]:
        if not self._legacy:
            return [heading]
        return [heading.encode("latin-1").decode(page, "replace") for page in _CODE_PAGES]


def text_table(
    data: bytes, delimiter: str | None, decimal: str | None, encoding: str | None
) -> TextTable:
    data, legacy = _as_utf8(data.removesuffix(b"\x1a"), encoding)
    if max(data.count(b"\n"), data.count(b"\r")) > MAX_LINES:
        raise DomainError(f"the file has more lines than the limit of {MAX_LINES:,}")
    if data[:4].lower() == b"sep=" and data[5:6] in b"\r\n":
        delimiter, data = delimiter or data[4:5].decode("latin-1"), data[5:]
    if delimiter is not None:
        delimiter = {"tab": "\t", "\\t": "\t", "space": " ", "none": _WHOLE_LINE}.get(
            delimiter, delimiter
        )
        if len(delimiter) != 1 or delimiter in '"\r\n':
            raise DomainError(
                f"the delimiter must be one character, tab, space or none, not {delimiter!r}"
            )
        return TextTable(data, delimiter, legacy)

    whole = TextTable(data, _WHOLE_LINE, legacy)
    splits = (TextTable(data, mark, legacy) for mark in _DELIMITERS)
    split = next(filter(_is_table, splits), None)
    if split is None or not whole.numeric_columns:
        return split or whole
    # Lines such as 1,5 read both as one number and as two.
    first = next(k for k, (cell, *_) in whole.sample.items() if is_numeric(cell))
    rows = [row for k, row in split.sample.items() if k >= first]
    numbers = [row for k, row in whole.sample.items() if k >= first and is_numeric(row[0])]
    if split.delimiter not in (",", " ") or len(numbers) < len(rows) == sum(
        len(row) > 1 for row in rows
    ):
        return split
    headings = [row for k, row in split.sample.items() if k < first]
    if len(set(map(len, rows))) > 1 and not (
        headings and len(headings[-1]) > 1 and split.delimiter == ","
    ):
        return whole
    if decimal == split.delimiter or (headings and len(headings[-1]) == 1):
        return whole
    if headings and split.delimiter == ",":
        return split
    raise DomainError(
        f"line {whole.line(first)}: {numbers[0][0]!r} is ambiguous: for one number give "
        f"--decimal , or --delimiter none, and for columns --delimiter {split.delimiter!r}"
    )


def _is_table(table: TextTable) -> bool:
    """Whether most rows split into several cells, and some column is numeric."""
    try:
        rows = [row for row in table.sample.values() if any(map(is_numeric, row))]
    except DomainError:
        return False
    # Spaces also stand inside cells, as in "90 s", so they part only rows that are all numbers.
    split = sum(
        len(row) > 1 and (table.delimiter != " " or all(map(is_numeric, row))) for row in rows
    )
    return 2 * split > len(rows) and bool(table.numeric_columns)


def _as_utf8(data: bytes, encoding: str | None) -> tuple[bytes, bool]:
    """The text in UTF-8, and whether it came from an unnamed code page."""
    head = data[:200]
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise DomainError(
            "this is an old .xls workbook, or one with a password; save it as xlsx or CSV"
        )
    unmarked = "utf-8-sig"
    if head.count(0) > len(head) / 8:
        unmarked = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    chosen = encoding or next(
        (name for mark, name in _MARKS.items() if head.startswith(mark)), unmarked
    )
    try:
        text, legacy = data.decode(chosen), False
    except LookupError:
        raise DomainError(f"there is no encoding called {encoding!r}") from None
    except UnicodeError:
        if encoding or chosen != "utf-8-sig":
            raise DomainError(
                f"this is not text in {chosen}; name its encoding with --encoding"
            ) from None
        text, legacy = data.removeprefix(codecs.BOM_UTF8).decode("latin-1"), True
    return text.lstrip("\ufeff").encode(), legacy
