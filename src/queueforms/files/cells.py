"""Cells of text as times: with either decimal mark, with digit groups, or as durations."""

import math
import re

import numpy as np

from .._numerics.numbers import Array
from .column import BadCellError, Column, cells_of, tidy
from .durations import CLOCK, ISO, UNIT, UNITS, clock_seconds, denoised, iso_seconds, unit_seconds


def _number(mark: str) -> str:
    """A number with this decimal mark, and the other between digit groups."""
    point, group = ("[.]", ",") if mark == "." else (",", "[.]")
    grouped = "|".join(rf"[1-9]\d{{0,2}}(?:{g}\d{{3}})+" for g in (group, " ", "'"))
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" * (mark == ".")
    return rf"(?:(?:\d++|{grouped}{lakhs})(?:{point}\d*+)?|{point}\d++)(?:[eE][-+]?\d+)?"


def _time(mark: str) -> str:
    number = _number(mark)
    with_units = rf"{number} ?{UNIT}(?:(?:,? (?:and )?)?(?=\d){number} ?{UNIT}){{0,6}}"
    # The usual case comes first, which halves the time for a long column.
    return rf"\d++(?:[{mark}]\d++)?+$|[-+]?(?:{number}|{CLOCK}|{with_units}|{ISO})"


def cell_pattern(pattern: str) -> re.Pattern[str]:
    """A pattern for `Column.find`. A line break is found much faster than a line's start."""
    return re.compile(rf"\n{pattern}", re.ASCII | re.MULTILINE)


NOT_A_NUMBER = "is not a number"
_NUMERIC = re.compile(f"{_time('.')}|{_time(',')}", re.ASCII)
_MISFIT = {mark: cell_pattern(rf"(?!(?:{_time(mark)})?$)") for mark in ".,"}
# A mark in a number, and not in a clock time, after a unit or in an ISO duration.
_MARKED = {mark: cell_pattern(rf"(?![-+]?[pP]|.*:).*\d[{mark}]\d") for mark in ".,"}
_HUNDREDS = cell_pattern(rf"\d{{3}}(?: ?{UNIT})?$")
_NUMBER_SIGNS = str.maketrans("", "", "0123456789-+.,' eE\n")


def is_numeric(cell: str) -> bool:
    """Whether the cell is a number or a duration."""
    return bool(_NUMERIC.fullmatch(tidy(cell)))


def is_bare(text: str) -> bool:
    """Whether numeric cells are all numbers, with no unit."""
    return not text.translate(_NUMBER_SIGNS)


def parse_times(
    column: Column,
    decimal: str | None,
    durations: str | None,
    unit: str | None,
    delimiter: str | None,
) -> tuple[Array, bool]:
    """The time in each cell, or NaN where it is empty, and whether any was made seconds."""
    mark = decimal_mark(column, decimal, delimiter)
    times, converted = np.empty(column.size), False
    for start, block in column.blocks():
        numbers = cells_of(with_points(block, mark))
        if unit is None and is_bare(block):
            times[start : start + len(numbers)] = [float(x) if x else math.nan for x in numbers]
            continue
        converted = True
        for index, (cell, number) in enumerate(zip(cells_of(block), numbers, strict=True), start):
            try:
                times[index] = _seconds(cell, number, durations, unit) if cell else math.nan
            except ValueError as error:
                raise column.fault(index, str(error)) from None
    for index in np.flatnonzero((times < 0) | (times == np.inf))[:1].tolist():
        if times[index] < 0:
            raise BadCellError(index, f"{times[index]:g} is negative, and cannot be a time")
        raise column.fault(index, "is too large, and cannot be a time")
    return times, converted


def with_points(text: str, mark: str) -> str:
    """The text without digit groups, and with a point for the decimal mark."""
    return text.translate(str.maketrans(mark, ".", " '" + ".,".replace(mark, "")))


def decimal_mark(column: Column, decimal: str | None, delimiter: str | None) -> str:
    """The one mark with which every cell reads as a time."""
    if decimal:
        if (index := column.find(_MISFIT[decimal])) is not None:
            raise column.fault(index, f"is not a time with the decimal mark {decimal!r}")
        return decimal
    misfits = {mark: at for mark in ".," if (at := column.find(_MISFIT[mark])) is not None}
    if len(misfits) == 2:
        index = max(misfits.values())
        if is_numeric(column[index]):
            raise column.fault(index, "has another decimal mark than the times above it")
        raise column.fault(index, NOT_A_NUMBER)
    if misfits:
        return "," if "." in misfits else "."
    # Every mark, if there is one, stands before three digits: it may part decimals or thousands.
    usual, other = (",", ".") if delimiter == ";" else (".", ",")
    marked = {mark: at for mark in ".," if (at := column.find(_MARKED[mark])) is not None}
    if other in marked or (marked and column.find(_HUNDREDS) is not None):
        why = "is ambiguous: say which is the decimal mark, with --decimal , or --decimal ."
        raise column.fault(min(marked.values()), why)
    return usual


def _seconds(cell: str, number: str, durations: str | None, unit: str | None) -> float:
    """`number` is the cell as `with_points` gives it."""
    if is_bare(cell):
        return denoised(float(number) * float(UNITS[unit])) if unit else float(number)
    sign, unsigned = -1 if cell[0] == "-" else 1, cell.lstrip("+-")
    if ":" in cell:
        return sign * clock_seconds(unsigned, durations)
    return sign * (iso_seconds(unsigned) if unsigned[0] in "pP" else unit_seconds(number))


def unmarked(number: str) -> str:
    """A number that a program stored, such as 1.234, with no mark to be taken for digit groups."""
    digits, _, exponent = number.lower().partition("e")
    whole, _, decimals = digits.partition(".")
    decimals = decimals.rstrip("0")
    power = int(exponent or 0) - len(decimals)
    return f"{whole}{decimals}e{power}" if power else whole + decimals
