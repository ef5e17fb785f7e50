"""Rows that stand out from the data by a label or by a gap, and so may be summaries."""

import re
from bisect import insort
from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .labels import Label, any_label, closing_label, label_of
from .layout import Layout
from .table import cell_at

# With this many rows of a kind, more would tell nothing new.
_ENOUGH = 1_000
_MOST_CLOSING = 20


class Labelled(NamedTuple):
    row: int
    text: str
    # Whether the label is the first thing in its row.
    leads: bool


class Oddities:
    def __init__(self, layout: Layout) -> None:
        self._read = layout.columns[0]
        rows = [row for row in layout.sample if cell_at(row, self._read)]
        self._taken = {*layout.columns, *layout.companions}
        unread = (k for k in range(layout.width) if k not in self._taken)
        others = {k: [cell_at(row, k) for row in rows] for k in unread}
        # The other columns that are as a rule filled, and those of them with whole numbers.
        self.usual = [k for k, cells in others.items() if 2 * sum(map(bool, cells)) >= len(rows)]
        self._whole = {k for k in self.usual if 2 * sum(map(str.isdigit, others[k])) > len(rows)}
        # A row that has its id is an observation, whatever else it lacks.
        self._watched = [0] if 0 in self._whole else list(self.usual)
        self.labelled: dict[tuple[int, Label], list[Labelled]] = defaultdict(list)
        # Rows by the usual columns in which they are empty, or have words in place of a number.
        self.gaps: dict[tuple[int, ...], list[int]] = defaultdict(list)
        # Whether the last row has a name of its own, below names that repeat.
        self.ends_unlike = False
        self._last_batches: deque[tuple[Sequence[Sequence[str]], int]] = deque(maxlen=2)

    def note(self, columns: Sequence[Sequence[str]], start: int) -> None:
        """Take in a batch of rows, column by column."""
        for column, cells in enumerate(columns):
            if column not in self._taken and any_label(cells):
                self._note_labels(columns, column, start)
        self._note_gaps(columns, start)
        self._last_batches.append((columns, start))

    def note_closing_labels(self) -> None:
        """After the last batch."""
        found: list[tuple[Label, Labelled]] = []
        names = list(self._names_from_below())
        seen = Counter(name for _, name in names)
        self.ends_unlike = [row for row in names if seen[row[1]] == 1] == names[:1]
        for row, name in names[:_MOST_CLOSING]:
            # A word that other rows bear too is a name.
            label = closing_label(name) if seen[name] == 1 or name[-1:].isdigit() else None
            if (known := label_of(name)) and label in (None, known):
                continue
            if not label:
                # Below P94, P95 is only the next name, and so is SD below ND.
                found = [(kind, one) for kind, one in found if _form(one.text) != _form(name)]
                break
            found.append((label, Labelled(row, name, leads=True)))
        for label, one in reversed(found):
            insort(self.labelled[0, label], one)

    def _names_from_below(self) -> Iterator[tuple[int, str]]:
        """Of each row with a time, the first filled cell that is not read."""
        for columns, start in reversed(self._last_batches):
            for i in reversed(range(len(columns[self._read]))):
                if columns[self._read][i].strip():
                    cells = (c[i].strip() for k, c in enumerate(columns) if k not in self._taken)
                    yield start + i, next(filter(None, cells), "")

    def _note_gaps(self, columns: Sequence[Sequence[str]], start: int) -> None:
        uneven = [k for k in self._watched if not self._is_even(k, columns[k])]
        odd = {i for k in uneven for i, cell in enumerate(columns[k]) if self._is_gap(k, cell)}
        for i in sorted(i for i in odd if columns[self._read][i].strip()):
            gap = tuple(k for k in self.usual if self._is_gap(k, columns[k][i]))
            self.gaps[gap].append(start + i)
            if len(self.gaps[gap]) == _ENOUGH:
                self._watched = [k for k in self._watched if k not in gap]

    def _note_labels(self, columns: Sequence[Sequence[str]], column: int, start: int) -> None:
        labels = {cell: label for cell in set(columns[column]) if (label := label_of(cell))}
        if all(len(self.labelled[column, label]) >= _ENOUGH for label in labels.values()):
            return
        for i, cell in enumerate(columns[column]):
            if cell in labels and columns[self._read][i].strip():
                rows = self.labelled[column, labels[cell]]
                if len(rows) < _ENOUGH:
                    leads = not any(columns[k][i].strip() for k in range(column))
                    rows.append(Labelled(start + i, cell.strip(), leads))

    def _is_even(self, column: int, cells: Sequence[str]) -> bool:
        return all(cells) and (column not in self._whole or "".join(cells).isdigit())

    def _is_gap(self, column: int, cell: str) -> bool:
        return not cell.strip() or (column in self._whole and not any(map(str.isdigit, cell)))


def _form(name: str) -> str:
    return re.sub(r"\d+|^[A-Z]{2}$", "0", name)
