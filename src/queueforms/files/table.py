"""Rows of cells, whatever kind of file they come from."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from itertools import islice

from ..errors import DomainError
from .cells import is_numeric

_SAMPLED_ROWS = 1_000


class Table(ABC):
    delimiter: str | None = None

    @abstractmethod
    def rows(self) -> Iterator[list[str]]: ...

    def line(self, row: int) -> int:
        """The number that an editor or a spreadsheet shows for the row with this index."""
        return row + 1

    def spellings(self, heading: str) -> list[str]:
        """What a heading may say, where the file does not name its encoding."""
        return [heading]

    def check_empty(self, column: int, first: int) -> None:  # noqa: B027
        """Refuse cells that only look empty."""

    @cached_property
    def sample(self) -> dict[int, list[str]]:
        """The first rows that are not blank, by index, with their cells stripped."""
        stripped = ((k, [cell.strip() for cell in row]) for k, row in enumerate(self.rows()))
        rows: dict[int, list[str]] = {}
        try:
            rows.update(islice(((k, row) for k, row in stripped if any(row)), _SAMPLED_ROWS))
        except DomainError:
            # The rows so far still show the layout; reading the data meets the fault again.
            if not rows:
                raise
        return rows

    @cached_property
    def numeric_columns(self) -> list[int]:
        """Those in which at least half the filled cells from the first number down are numbers."""
        kinds: dict[int, list[bool]] = {}
        for row in self.sample.values():
            for column, cell in enumerate(row):
                if cell and (column in kinds or is_numeric(cell)):
                    kinds.setdefault(column, []).append(is_numeric(cell))
        return sorted(column for column, seen in kinds.items() if 2 * sum(seen) >= len(seen))


def filled(row: list[str]) -> int:
    return sum(map(bool, row))
