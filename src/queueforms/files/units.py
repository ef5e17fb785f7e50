"""Plain numbers among durations, whose unit may be another."""

import re

from .cells import cell_pattern
from .column import Column
from .durations import FORMS, unit_named
from .headings import heading_words

_BARE = cell_pattern(r"(?=.*[1-9])[-+\d.,' eE]+$")
_WITH_UNIT = cell_pattern(r"(?!.*:).*[^-+\d.,' eE\n]")
_WITH_COLON = cell_pattern(r".*:")
_BELOW_ONE = cell_pattern(r"(?:0?[.,]0*[1-9]\d*|\d[.,]\d+[eE]-\d+)$")
_PADDED = cell_pattern(r"(?!0+:)\d+:\d\d:00$")
_CLOCK_FORMAT = re.compile(r"\w+(?::\w+)+")
_FIELD = r"(?:d+|days?|h+|hrs?|hours?|m+|mins?|minutes?|s+|secs?|seconds?)(?![a-z])"
_FIELDS = re.compile(rf"(?<![a-z]){_FIELD}(?:[:.]{_FIELD})+")
_TWO_PARTS = {"m:s": "mm:ss", "h:m": "hh:mm"}


def heading_unit(heading: str) -> str | None:
    """The unit in a heading such as duration_ms or Talk time (min)."""
    words = re.findall(r"\w+", heading_words(_CLOCK_FORMAT.sub("", heading)))
    return next(filter(None, map(unit_named, reversed(words))), None)


def stated_durations(column: Column, heading: str, unit: str | None) -> str | None:
    """The form of two parts that a heading such as Talk (mm:ss) states.

    It is an error if the heading states a form that would be misread, such as dd:hh:mm or mm.ss.
    """
    if not (stated := _FIELDS.search(heading.lower())):
        return None
    form = re.sub(r"(?<=[a-z])[a-z]+", "", stated[0]).replace("s.s", "s")
    if form in _TWO_PARTS or form.endswith("h:m:s"):
        return _TWO_PARTS.get(form)
    why = f"stands under the form {stated[0]}, which is not read; write the times as {FORMS}"
    if ":" in form and (at := column.find(_WITH_COLON)) is not None:
        raise column.fault(at, f"{why}, and take the form out of the heading")
    if form in ("m.s", "h.m") and not unit and (at := column.find(_BARE)) is not None:
        raise column.fault(at, f"{why}, or give --unit if they are plain decimals")
    return None


def padded_minutes(column: Column) -> int | None:
    """The first cell such as 25:30:00, which is what a spreadsheet makes of 25:30."""
    return column.find(_PADDED)


def assumed_seconds(column: Column, heading: str) -> int | None:
    """The first plain number among clock times, if nothing says what its unit is.

    It is an error where there is reason to think that the unit is not seconds.
    """
    named = heading_unit(heading)
    rules = [(_BARE, _WITH_UNIT, named or "s")]
    if named not in (None, "s"):
        rules.append((_BARE, _WITH_COLON, named))
    for plain, duration, units in (*rules, (_BELOW_ONE, _WITH_COLON, "s or d")):
        if (other := column.find(duration)) is not None and (at := column.find(plain)) is not None:
            why = f"has no unit, unlike {column[other][:40]!r}; give one, such as --unit {units}"
            raise column.fault(at, why)
    return None if named else column.find(_BARE)
