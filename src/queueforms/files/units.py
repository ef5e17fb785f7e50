"""Plain numbers among durations, whose unit may be another."""

import re

from .cells import cell_pattern
from .column import Column
from .durations import unit_named
from .headings import heading_words

_BARE = cell_pattern(r"(?=.*[1-9])[-+\d.,' eE]+$")
_WITH_UNIT = cell_pattern(r"(?!.*:).*[^-+\d.,' eE\n]")
_WITH_COLON = cell_pattern(r".*:")
_BELOW_ONE = cell_pattern(r"(?:0?[.,]0*[1-9]\d*|\d[.,]\d+[eE]-\d+)$")
_CLOCK_FORMAT = re.compile(r"\w+(?::\w+)+")


def heading_unit(heading: str) -> str | None:
    """The unit in a heading such as duration_ms or Talk time (min)."""
    words = re.findall(r"\w+", heading_words(_CLOCK_FORMAT.sub("", heading)))
    return next(filter(None, map(unit_named, reversed(words))), None)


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
