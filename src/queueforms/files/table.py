"""Rows of cells, whatever kind of file they come from."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import filterfalse, islice

from ..errors import DomainError
from .cells import is_numeric
from .column import is_missing
from .remarks import Remark
from .stamps import is_stamp

_SAMPLED_ROWS = 1_000
# Stamps are slower to tell, and fewer of them suffice.
_SAMPLED_STAMPS = 100
_FOOTER = re.compile(
    r"\(\d+ row(?:s|\(s\))?(?: affected)?\)|\d+ rows? (?:selected|in set)\b.*|Completion time: .*"
)


class Table(ABC):
    delimiter: str | None = None
    sheet: str | None = None

    @abstractmethod
    def rows(self) -> Iterator[list[str]]: ...

    def place(self, row: int) -> str:
        """Where an editor or a spreadsheet shows the row with this index."""
        return f"line {row + 1}"

    def spellings(self, heading: str) -> list[str]:
        """What a heading may say, where the file does not name its encoding."""
        return [heading]

    def headings(self, row: int) -> list[str]:
        """The cells of a sampled row, as they stand over the columns if it holds the headings."""
        return self.sample[row]

    def review(self, columns: list[int], first: int) -> list[Remark]:
        """After reading: refuse or remark on what the text of the cells does not show."""
        return []

    def review_times(
        self, column: int, first: int, durations: str | None, unit: str | None
    ) -> list[Remark]:
        """The same, for a column of durations."""
        return []

    def computed_summaries(self, column: int) -> dict[int, str]:
        """After reading: the formulas that sum up other rows of the column, by row."""
        return {}

    @cached_property
    def sample(self) -> dict[int, list[str]]:
        """The first rows that are not blank, by index, with their cells stripped."""
        stripped = ((k, [cell.strip() for cell in row]) for k, row in enumerate(self.rows()))
        rows: dict[int, list[str]] = {}
        try:
            kept = ((k, row) for k, row in stripped if any(row) and not is_footer(row))
            rows.update(islice(kept, _SAMPLED_ROWS))
        except DomainError:
            # The rows so far still show the layout; reading the data meets the fault again.
            if not rows:
                raise
        return rows

    @cached_property
    def numeric_columns(self) -> list[int]:
        return self._columns_of(is_numeric, _SAMPLED_ROWS)

    @cached_property
    def stamp_columns(self) -> list[int]:
        return self._columns_of(is_stamp, _SAMPLED_STAMPS)

    def holds_data(self, row: list[str]) -> bool:
        """Whether the row has a number or a stamp in a column of such."""
        if _is_comment(row):
            return False
        return any(is_numeric(cell_at(row, k)) for k in self.numeric_columns) or any(
            is_stamp(cell_at(row, k)) for k in self.stamp_columns
        )

    def _columns_of(self, fits: Callable[[str], bool], rows: int) -> list[int]:
        """Those in which at least half the filled cells fit, from the first that does."""
        fitting: dict[int, list[bool]] = {}
        for row in islice(filterfalse(_is_comment, self.sample.values()), rows):
            for column, cell in enumerate(row):
                if not is_missing(cell) and ((fit := fits(cell)) or column in fitting):
                    fitting.setdefault(column, []).append(fit)
        return sorted(column for column, seen in fitting.items() if 2 * sum(seen) >= len(seen))


def _is_comment(row: list[str]) -> bool:
    return row[0] == "#" or bool(re.match(r"# \D", row[0]))


def is_footer(row: list[str]) -> bool:
    """Whether it is a line such as "(2 rows affected)", with which SQL clients close a table."""
    return bool(_FOOTER.fullmatch(" ".join(row).strip()))


def filled(row: list[str]) -> int:
    return sum(map(bool, row))


def cell_at(row: list[str], column: int) -> str:
    return row[column] if column < len(row) else ""
