"""One pass over the rows of data, which keeps the columns that are read."""

import re
from collections.abc import Sequence
from itertools import islice, zip_longest

from .cells import is_bare, is_numeric
from .column import BLOCK, BadCellError, Column, is_missing
from .layout import Layout
from .oddities import Oddities
from .remarks import Remark, counted
from .stamps import is_stamp
from .table import is_footer

# A spreadsheet's errors, such as #N/A and #DIV/0!, begin in the same way.
_COMMENT = re.compile(r"\s*#(?!N/A|[A-Z/0]+[!?]|#+$)")
_WORDS = re.compile(r"\n *([^\W\d].*)")


class Scan:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._kept = [*layout.columns, *layout.companions]
        # Those that are read, and then their companions.
        self.columns = [Column(packed=len(layout.columns) == 2) for _ in self._kept]
        self.oddities = Oddities(layout)
        # The count of rows, up to the last that is not blank.
        self.size = 0
        self.comments = self._first_comment = 0
        self._first_short: int | None = None
        self._footer: int | None = None
        # Text in these columns of numbers may have been pushed there, and the time along with it.
        self._before = [k for k in layout.table.numeric_columns if 0 < k < min(layout.columns)]
        self._first_stray: tuple[int, int] | None = None
        self._last_usual = max(self.oddities.usual, default=0)
        self._has_comments = _hashes_are_comments(layout.sample)
        rows = islice(layout.table.rows(), layout.first, None)
        while batch := list(islice(rows, BLOCK)):
            self._add(batch, self.columns[0].size)
        self.oddities.note_closing_labels()

    def _add(self, rows: list[list[str]], start: int) -> None:
        layout = self._layout
        filled = (k for k in reversed(range(len(rows))) if any(map(str.strip, rows[k])))
        while (last := next(filled, None)) is not None and is_footer(rows[last]):
            rows[last], self._footer = [], start + last
        if last is not None:
            self.size = start + last + 1
        if self._has_comments and "#" in "".join([row[0] for row in rows if row]):
            self._blank_comments(rows, start)
        if layout.table.delimiter and set(map(len, rows)) != {layout.width}:
            self._check_widths(rows, start)
        width = max(layout.width, max(self._kept) + 1)
        cells = list(islice(zip_longest(*rows, fillvalue=""), width + 1))
        cells += [("",) * len(rows)] * (width - len(cells))
        for column, index in zip(self.columns, self._kept, strict=True):
            column.extend(cells[index])
        self.oddities.note(cells, start)
        self._first_stray = self._first_stray or self._stray_text(cells, start)

    def _stray_text(self, cells: Sequence[Sequence[str]], start: int) -> tuple[int, int] | None:
        """The row and the column of text among the numbers before a time."""
        times = cells[self._layout.columns[0]]
        for column in self._before:
            if is_bare(text := "\n" + "\n".join(cells[column])):
                continue
            words = {word.strip() for word in set(_WORDS.findall(text))}
            if stray := {word for word in words if not (is_missing(word) or is_numeric(word))}:
                for k, cell in enumerate(cells[column]):
                    if cell.strip() in stray and not is_missing(times[k].strip()):
                        return start + k, column
        return None

    def _blank_comments(self, rows: list[list[str]], start: int) -> None:
        for k, row in enumerate(rows):
            if row and _COMMENT.match(row[0]):
                self._first_comment = self._first_comment if self.comments else start + k
                self.comments += 1
                rows[k] = []

    def _check_widths(self, rows: list[list[str]], start: int) -> None:
        width, spaced = self._layout.width, self._layout.table.delimiter == " "
        for index, row in enumerate(rows, start):
            # Spaces leave no trace of an empty cell, so a short row may be shifted.
            if spaced and row and len(row) != width:
                advice = "write NA in empty cells, and quote those with spaces"
            elif any(map(str.strip, row[width:])):
                advice = "quote numbers with commas, or give --delimiter"
            else:
                if self._first_short is None and self._may_be_shifted(row):
                    self._first_short = index
                continue
            problem = f"it has {counted(len(row), 'cell')} where the table has {width}"
            raise BadCellError(index, f"{problem}; {advice}")

    def _may_be_shifted(self, row: list[str]) -> bool:
        """Whether the row lacks a cell that most have, which may be one before the time."""
        return 0 < max(self._layout.columns) < len(row) <= self._last_usual

    def remarks(self) -> list[Remark]:
        remarks, place = [], self._layout.place
        if self.comments:
            count, first = counted(self.comments, "comment"), place(self._first_comment)
            remarks.append(Remark(f"skipped {count} beginning with #, from {first}"))
        if self._footer is not None:
            remarks.append(Remark(f"skipped the footer at {place(self._footer)}", warns=False))
        if self._first_short is not None:
            short = f"{place(self._first_short)} has fewer cells than most rows"
            remarks.append(Remark(f"{short}; check that its time stands in the right column"))
        if self._first_stray:
            row, column = self._first_stray
            stray = (
                f"{place(row)} has text among the numbers of column {self._layout.name(column)!r}"
            )
            remarks.append(Remark(f"{stray}; check that its time stands in the right column"))
        return remarks


def _hashes_are_comments(rows: list[list[str]]) -> bool:
    """They are not where the first column holds names such as #1001."""
    names = [row[0] for row in rows if re.match(r"#\w", row[0]) and len(row) > 1]
    others = [row[0] for row in rows if row[0] and not row[0].startswith("#")]
    if others and all(is_numeric(cell) or is_stamp(cell) for cell in others):
        return True
    return len(names) < len(others) or not names
