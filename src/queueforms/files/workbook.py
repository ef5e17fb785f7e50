"""Excel workbooks: which sheet is read, and what its cells mean."""

import datetime
import re
from array import array
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from functools import lru_cache

from ..errors import DomainError
from .cells import unmarked
from .headings import named_column
from .remarks import Remark, counted
from .table import Table
from .xlsx import Book, Cell, Page, cell_name, column_index, reading

_DAY_MS = 86_400_000
_AGGREGATE = re.compile(
    r"\b(SUM|SUBTOTAL|AGGREGATE|AVERAGE|MEDIAN|MIN|MAX|COUNT|STDEV|VAR|PERCENTILE|QUARTILE)[\w.]*\("
)
_REFERENCE = re.compile(
    r"(?<![\w!$:])\$?([A-Z]{1,3})\$?(\d+)(?::\$?([A-Z]{1,3})\$?(\d+))?(?![\w(])"
)


class Kind(Enum):
    """What a stored number is, by its format and size."""

    NUMBER = auto()
    # Below one, so that it may be a time that has lost its format.
    FRACTION = auto()
    # Shown as 1:30, which is what Excel makes of a typed minute and a half.
    TWO_PARTS = auto()
    TIME = auto()
    DATE = auto()


class Sheet(Table):
    sheet: str

    def __init__(self, book: Book, page: Page) -> None:
        self._book, self._page, self.sheet, self.hidden = book, page, page.title, page.hidden
        self.hidden_rivals: list[str] = []
        self._forget()

    def _forget(self) -> None:
        """Empty the notes that `rows` takes."""
        self._hidden_rows: list[int] = []
        self._kinds: dict[tuple[int, Kind], array[int]] = defaultdict(lambda: array("l"))
        self._unsaved: dict[int, dict[int, str]] = defaultdict(dict)
        self._summaries: dict[int, dict[int, str]] = defaultdict(dict)
        self._shared_summaries: dict[str, str] = {}

    def rows(self) -> Iterator[list[str]]:
        self._forget()
        given = 0
        with reading():
            for number, hidden, cells in self._book.rows(self._page):
                yield from ([] for _ in range(given + 1, number))
                given = number
                texts = {c.column: text for c in cells if (text := self._text(c, number - 1))}
                if hidden and texts:
                    self._hidden_rows.append(number - 1)
                yield [texts.get(column, "") for column in range(max(texts, default=-1) + 1)]

    def _text(self, cell: Cell, row: int) -> str:
        if cell.formula is not None:
            self._note_formula(cell, cell.formula.text, cell.formula.get("si", ""), row)
        if cell.value is None or cell.number_format is None:
            return cell.value or ""
        kind, text = _shown(cell.value, _format_kind(cell.number_format), self._book.from_1904)
        if float(cell.value):
            self._kinds[cell.column, kind].append(row)
        return text

    def _note_formula(self, cell: Cell, formula: str | None, shared_id: str, row: int) -> None:
        # A formula that was filled across cells is stored in the first only.
        if formula and _sums_up(formula.upper(), row, cell.column):
            self._summaries[cell.column][row] = self._shared_summaries[shared_id] = formula
        elif not formula and shared_id in self._shared_summaries:
            self._summaries[cell.column][row] = self._shared_summaries[shared_id]
        if cell.value is None:
            self._unsaved[cell.column][row] = formula or ""

    def computed_summaries(self, column: int) -> dict[int, str]:
        return self._summaries[column]

    def review(self, columns: list[int], first: int) -> list[Remark]:
        for column in columns:
            for row, formula in self._unsaved[column].items():
                if row >= first:
                    raise DomainError(
                        f"line {row + 1}: the formula ={formula} has no stored value; "
                        "open the workbook and save it"
                    )
        remarks = [Remark(f"sheet {self.sheet!r} is hidden")] * self.hidden
        remarks += [
            Remark(f"passed over the hidden sheet {title!r}") for title in self.hidden_rivals
        ]
        with reading():
            hidden = [k for k in columns if self._book.hides_column(self._page, k)]
        remarks += [Remark(f"column {column + 1}, which was read, is hidden") for column in hidden]
        if rows := [row for row in self._hidden_rows if row >= first]:
            count = counted(len(rows), "hidden or filtered row")
            remarks.append(
                Remark(
                    f"also read {count}, from line {rows[0] + 1}; "
                    "to leave such rows out, copy the visible ones to a new sheet"
                )
            )
        return remarks

    def review_times(
        self, column: int, first: int, durations: str | None, unit: str | None
    ) -> list[Remark]:
        cells = {
            kind: f"cell {cell_name(rows[at], column)}"
            for kind in Kind
            if (at := bisect_left(rows := self._kinds[column, kind], first)) < len(rows)
        }
        time = cells.get(Kind.TIME) or cells.get(Kind.TWO_PARTS)
        if durations == "mm:ss" and Kind.TIME in cells and Kind.TWO_PARTS in cells:
            raise DomainError(
                f"{cells[Kind.TWO_PARTS]} has two parts and {time} has three, so --durations "
                "mm:ss may not hold for both; enter them all as h:mm:ss"
            )
        if time and Kind.FRACTION in cells and unit is None:
            raise DomainError(
                f"{cells[Kind.FRACTION]} is a plain number, and {time} a time; format it as a "
                "time, or give --unit d if it is a fraction of a day, or --unit s"
            )
        if durations == "mm:ss" and Kind.TIME in cells:
            return [Remark(f"--durations does not apply to {time}, whose format gives its parts")]
        return []


def workbook_table(data: bytes, sheet: str | None, wanted: Sequence[str | int]) -> Sheet:
    with reading():
        book = Book(data)
    sheets = [Sheet(book, page) for page in book.pages]
    if sheet is not None:
        chosen = [page for page in sheets if page.sheet.casefold() == str(sheet).casefold()]
    else:
        chosen = _likely_sheets(sheets, wanted)
    if len(chosen) != 1:
        titles = (repr(page.sheet) + " (hidden)" * page.hidden for page in chosen or sheets)
        raise DomainError(f"choose a sheet with --sheet: {', '.join(titles)}")
    return chosen[0]


def _likely_sheets(sheets: list[Sheet], wanted: Sequence[str | int]) -> list[Sheet]:
    between = len(wanted) == 2
    likely = [page for page in sheets if page.numeric_columns or (between and page.stamp_columns)]
    likely = likely or [page for page in sheets if page.sample][:1] or sheets[:1]
    likely = [page for page in likely if all(named_column(page, w) for w in wanted)] or likely
    visible = [page for page in likely if not page.hidden]
    for page in visible:
        page.hidden_rivals = [rival.sheet for rival in likely if rival.hidden]
    return visible or likely


@lru_cache(maxsize=256)
def _format_kind(code: str) -> Kind:
    literals = r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|am/pm'
    letters = set(re.sub(literals, "", code.lower()).partition(";")[0])
    if letters & set("dy") or letters & set("hms[") == {"m"}:
        return Kind.DATE
    if "h" in letters and "m" in letters and "s" not in letters:
        return Kind.TWO_PARTS
    return Kind.TIME if letters & set("hms") else Kind.NUMBER


def _shown(number: str, kind: Kind, from_1904: bool) -> tuple[Kind, str]:
    """A stored number as text. Dates and times are stored in days, and stand for milliseconds."""
    days = float(number)
    if kind is Kind.NUMBER or not abs(days) < 2e6:
        shortest = repr(days) if "." in number else number
        return Kind.FRACTION if 0 < days < 1 else Kind.NUMBER, unmarked(shortest)
    milliseconds = round(abs(days) * _DAY_MS)
    # A date may be shown as a time of day, and a duration with its days.
    if days > 10_000 or (kind is Kind.DATE and days > 60):
        origin = datetime.datetime(1904, 1, 1) if from_1904 else datetime.datetime(1899, 12, 30)
        return Kind.DATE, str(origin + datetime.timedelta(milliseconds=milliseconds))
    minutes, rest = divmod(milliseconds, 60_000)
    clock = f"{'-' * (days < 0)}{minutes // 60}:{minutes % 60:02}"
    if kind is Kind.TWO_PARTS and not rest:
        return kind, clock
    return Kind.TIME, f"{clock}:{rest // 1000:02}.{rest % 1000:03}".removesuffix(".000")


def _sums_up(formula: str, row: int, column: int) -> bool:
    """Whether a formula works on several rows of its own column, and not along its own row."""
    aggregates = bool(_AGGREGATE.search(formula))
    if "[" in formula:
        return aggregates and "@" not in formula and "#THIS ROW" not in formula
    others = 0
    for left, top, right, bottom in _REFERENCE.findall(formula):
        if column_index(left) <= column <= column_index(right or left) and int(top) != row + 1:
            others += abs(int(bottom or top) - int(top)) + 1
    return others > 1 or (aggregates and others == 1)
