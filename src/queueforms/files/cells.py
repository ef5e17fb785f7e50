"""Cells of text as times: with either decimal mark, with digit groups, or as durations."""

import re

import numpy as np

from .._numerics.numbers import Array

_INVISIBLE = str.maketrans(
    {"\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'", "−": "-", "\u200b": None, "\ufeff": None}
    | {chr(0xFF00 + k): chr(0x20 + k) for k in range(1, 95)}
)


def _pattern(mark: str) -> str:
    """A number or a duration, with this decimal mark and the other between digit groups."""
    point, group = ("[.]", ",") if mark == "." else (",", "[.]")
    grouped = "|".join(rf"[1-9]\d{{0,2}}(?:{g}\d{{3}})+" for g in (group, " ", "'"))
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" * (mark == ".")
    number = rf"(?:(?:\d+|{grouped}{lakhs})(?:{point}\d*)?|{point}\d+)(?:[eE][-+]?\d+)?"
    duration = rf"(?:\d+ days?,? )?\d+(?::[0-5]?\d){{1,2}}(?:{point}\d+)?"
    # The usual case comes first, which halves the time for a long column.
    return rf"\d++(?:{point}\d++)?+$|[-+]?(?:{number}|{duration})"


_NUMERIC = re.compile(f"{_pattern('.')}|{_pattern(',')}", re.ASCII)
# These are searched for after a line break, which is found much faster than a line's start.
_MISFIT = {
    mark: re.compile(rf"\n(?!(?:{_pattern(mark)})?$)", re.ASCII | re.MULTILINE) for mark in ".,"
}
_HUNDREDS = re.compile(r"\n\d{3}$", re.MULTILINE)


class BadCellError(ValueError):
    def __init__(self, index: int, message: str) -> None:
        super().__init__(message)
        self.index = index


def is_numeric(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell.translate(_INVISIBLE).strip()))


def parse_times(
    cells: list[str], decimal: str | None, durations: str | None, delimiter: str | None
) -> Array:
    """The times in the cells that are not empty. Joined as one text, they are scanned fast."""
    text = "\n".join(cells)
    if text.count("\n") >= len(cells) or not text.isascii():
        text = "\n".join(cell.translate(_INVISIBLE).strip().replace("\n", "\\n") for cell in cells)
    mark = decimal or _decimal_mark(text, cells, delimiter)
    if decimal and (misfit := _MISFIT[mark].search(f"\n{text}")):
        raise _bad(text, misfit.start(), cells, f"is not a time with the decimal mark {mark!r}")

    tidy = text.translate(str.maketrans(mark, ".", " '" + ".,".replace(mark, ""))).split("\n")
    filled = np.flatnonzero(list(map(bool, tidy)))
    if ":" in text:
        times = np.array([_seconds(tidy[k], k, durations) for k in filled.tolist()])
    else:
        times = np.fromiter(map(float, filter(None, tidy)), float, len(filled))
    for k in np.flatnonzero((times < 0) | (times == np.inf))[:1]:
        why = (
            f"{times[k]:g} is negative"
            if times[k] < 0
            else f"{cells[filled[k]][:40]!r} is too large"
        )
        raise BadCellError(filled[k], f"{why}, and cannot be a time")
    return times


def _decimal_mark(text: str, cells: list[str], delimiter: str | None) -> str:
    """The one mark with which every cell reads as a time."""
    misfits = {mark: found.start() for mark in ".," if (found := _MISFIT[mark].search(f"\n{text}"))}
    if len(misfits) == 2:
        at = max(misfits.values())
        numeric = is_numeric(cells[text.count("\n", 0, at)])
        why = "has another decimal mark than the times above it" if numeric else "is not a number"
        raise _bad(text, at, cells, why)
    if misfits:
        return ".,".replace(next(iter(misfits)), "")
    # Every mark, if there is one, stands before three digits: it may part decimals or thousands.
    usual, other = (",", ".") if delimiter == ";" else (".", ",")
    if other in text or (usual in text and _HUNDREDS.search(f"\n{text}")):
        at = min(text.find(mark) for mark in ".," if mark in text)
        why = "is ambiguous: say which is the decimal mark, with --decimal , or --decimal ."
        raise _bad(text, at, cells, why)
    return usual


def _seconds(cell: str, index: int, durations: str | None) -> float:
    if ":" not in cell:
        return float(cell)
    days, _, clock = cell.lstrip("+-").replace("days", "day").rpartition("day")
    parts = clock.split(":")
    if len(parts) == 2:
        if durations is None and "." not in cell:
            raise BadCellError(
                index, f"{cell!r} is ambiguous: say which it is, with --durations mm:ss or hh:mm"
            )
        parts = [*parts, "0"] if durations == "hh:mm" else ["0", *parts]
    hours, minutes, seconds = map(float, parts)
    total = round(((float(days.strip(".") or 0) * 24 + hours) * 60 + minutes) * 60 + seconds, 9)
    return -total if cell[0] == "-" else total


def _bad(text: str, at: int, cells: list[str], why: str) -> BadCellError:
    index = text.count("\n", 0, at)
    return BadCellError(index, f"{cells[index][:40]!r} {why}")
