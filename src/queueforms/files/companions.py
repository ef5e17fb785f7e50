"""Columns that complete those that are read: dates beside times of day, units beside numbers."""

import re
from collections.abc import Callable

from .cells import is_bare
from .column import Column, cells_of, is_missing
from .durations import unit_named
from .headings import heading_words
from .stamps import is_date, is_time_of_day, without_midnight
from .table import cell_at
from .units import heading_unit

_DATE_OR_TIME = re.compile(r"date|datum|day|time|(?:uhr)?zeit|heure|fecha|hora")
_UNIT_WORDS = {"unit", "units", "uom", "einheit", "unité", "unidad", "unidade", "unità", "eenheid"}
_SAMPLED = 20


def companions(read: list[int], headings: list[str], rows: list[list[str]]) -> list[int]:
    """One for each column that is read, or none."""
    if len(read) == 1:
        return _unit_columns(read[0], headings, rows)[:1]
    dates = dates_apart(read, rows)
    own = [_own_date(clock, dates, headings) for clock in read]
    return own if len(set(own) & set(dates)) == 2 else []


def dates_apart(read: list[int], rows: list[list[str]]) -> list[int]:
    """The columns of dates, if those that are read hold only times of day."""
    if not all(_mostly(is_time_of_day, column, rows) for column in read):
        return []
    return [k for k in range(max(map(len, rows))) if _mostly(is_date, k, rows)]


def _own_date(clock: int, dates: list[int], headings: list[str]) -> int:
    """The column headed alike, as Start Date is to Start Time, or a mere Date before; or -1."""

    def event(column: int) -> list[str]:
        return _DATE_OR_TIME.sub("", heading_words(cell_at(headings, column))).split()

    before = clock - 1 if clock and cell_at(headings, clock - 1) and not event(clock - 1) else -1
    return next((k for k in dates if event(k) and event(k) == event(clock)), before)


def _unit_columns(read: int, headings: list[str], rows: list[list[str]]) -> list[int]:
    if not headings:
        # Capitals such as S, M and H are more often sizes or grades.
        follows = _mostly(lambda cell: cell.islower() and unit_named(cell), read + 1, rows)
        return [read + 1] * follows
    if heading_unit(heading := cell_at(headings, read)):
        return []
    own = set(heading_words(heading).split())
    found = [
        k
        for k, words in enumerate(set(heading_words(other).split()) for other in headings)
        if words & _UNIT_WORDS
        and (k == read + 1 or words - _UNIT_WORDS <= own | {"time"})
        and _mostly(unit_named, k, rows)
    ]
    return sorted(found, key=lambda k: (not owns_units(read, k, headings), abs(k - read)))


def owns_units(read: int, units: int, headings: list[str]) -> bool:
    """Units are those of the column just before them, or of the one that their heading names."""
    own, other = (set(heading_words(cell_at(headings, k)).split()) for k in (read, units))
    return units == read + 1 or bool(own & other - _UNIT_WORDS)


def _mostly(fits: Callable[[str], object], column: int, rows: list[list[str]]) -> bool:
    cells = [cell for row in rows if not is_missing(cell := cell_at(row, column))][:_SAMPLED]
    return 2 * sum(bool(fits(cell)) for cell in cells) > len(cells)


def with_dates(clocks: Column, dates: Column) -> Column:
    return clocks.joined(dates, lambda clock, date: f"{without_midnight(date)} {clock}")


def with_units(numbers: Column, units: Column) -> Column:
    return numbers.joined(units, lambda cell, unit: f"{cell} {unit}" if is_bare(cell) else cell)


def are_mixed(units: Column) -> bool:
    names = {name for _, block in units.blocks() for name in cells_of(block) if name}
    return len({unit_named(name) for name in names}) > 1
