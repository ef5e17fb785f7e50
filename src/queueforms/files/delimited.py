"""Text whose cells are parted by one character, or by runs of spaces."""

import contextlib
import csv
import re
from collections import deque
from collections.abc import Iterator
from functools import cached_property
from itertools import chain, islice
from statistics import median_low
from typing import Any

from ..errors import DomainError
from .cells import is_numeric
from .encoding import Text
from .table import Table

_END = "\x03"
_WIDE_GAP = re.compile(r"\s{2,}|\t")
_COMMENT_SIGN = re.compile(r"^\s*(?:#Fields:|#+|%|//)\s*")
# A line that only draws a rule under the headings.
_RULE = re.compile(r"[-=+ ]*(?:--|==)[-=+]* +[-=+][-=+ ]*")


class TextTable(Table):
    delimiter: str

    def __init__(self, text: Text, delimiter: str) -> None:
        self._text, self.delimiter = text, delimiter

    def _reader(self) -> Any:
        lines = self._text.lines()
        if re.fullmatch(r"(?i)sep=.\n?", first := next(lines)):
            first = "\n"
        marked = chain(self._prepared(chain([first], lines)), [_END, _END])
        return csv.reader(marked, delimiter=self._separator, skipinitialspace=True)

    @property
    def _separator(self) -> str:
        return self.delimiter

    def _prepared(self, lines: Iterator[str]) -> Iterator[str]:
        return lines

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

    def place(self, row: int) -> str:
        return f"line {self._lines_above(row) + 1}"

    def spellings(self, heading: str) -> list[str]:
        return self._text.spellings(heading)

    def headings(self, row: int) -> list[str]:
        cells = self.sample[row]
        # R writes no heading over the names of the rows, which it quotes.
        if len(cells) + 1 == self.usual_width and self._has_row_names(row):
            return ["", *cells]
        return cells

    @cached_property
    def usual_width(self) -> int:
        return median_low([len(row) for row in self.sample.values() if self.holds_data(row)] or [0])

    def written(self, row: int) -> str:
        """The line on which a row begins."""
        return next(islice(self._text.lines(), self._lines_above(row), None)).rstrip()

    def _lines_above(self, row: int) -> int:
        reader = self._reader()
        deque(islice(reader, row), maxlen=0)
        return reader.line_num

    def _has_row_names(self, header: int) -> bool:
        below = [k for k in self.sample if k > header]
        if not below or not all(self.written(k).startswith('"') for k in (header, below[0])):
            return False
        # Unquoted decimal commas would also give each row one cell more.
        endings = (self.sample[k][-2:] for k in below)
        split_numbers = self.delimiter == "," and all("".join(two).isdigit() for two in endings)
        return not split_numbers or (self.usual_width == 2 and is_numeric(self.sample[below[0]][1]))


class SpacedTable(TextTable):
    """Any run of spaces parts cells."""

    def __init__(self, text: Text) -> None:
        super().__init__(text, " ")

    def _prepared(self, lines: Iterator[str]) -> Iterator[str]:
        stripped = (line.strip().replace("\t", " ") for line in lines)
        return ("" if _RULE.fullmatch(line) else line for line in stripped)

    def headings(self, row: int) -> list[str]:
        """A heading may hold spaces itself, so the line is split in the way that fits the rows."""
        line, width = self.written(row), self.usual_width
        bare = _COMMENT_SIGN.sub("", line).strip()
        words = next(csv.reader([bare.replace("\t", " ")], delimiter=" ", skipinitialspace=True))
        phrases = [phrase.strip('"') for phrase in _WIDE_GAP.split(bare)]
        # R and pandas print no heading over the names of the rows, and so indent the line.
        indented = line.startswith("  ") and self._counts_rows(row)
        if indented and 1 < len(phrases) == width - 1 and not self._ends_align(row):
            return ["", *phrases]
        for cells in (words, phrases, _WIDE_GAP.split(line.strip())):
            if len(cells) == width:
                return cells
        if len(words) == width - 1 and (indented or self._has_row_names(row)):
            return ["", *words]
        return words

    def _counts_rows(self, header: int) -> bool:
        names = [row[0] for k, row in self.sample.items() if k > header][:5]
        counts = ([str(k + start) for k in range(len(names))] for start in (0, 1))
        return bool(names) and names in counts

    def _ends_align(self, header: int) -> bool:
        lines = map(self.written, (header, min(k for k in self.sample if k > header)))
        above, below = ([word.end() for word in re.finditer(r"\S+", line)] for line in lines)
        return above == below


class AlignedTable(SpacedTable):
    """Only two spaces or more part cells, so that one may stand in a name or a date."""

    _separator = "\t"

    def _prepared(self, lines: Iterator[str]) -> Iterator[str]:
        stripped = map(str.strip, lines)
        return ("" if _RULE.fullmatch(line) else _WIDE_GAP.sub("\t", line) for line in stripped)
