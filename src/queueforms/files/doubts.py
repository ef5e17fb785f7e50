"""Reasons not to take the only numeric column for the times, when no column was asked for."""

import re
from itertools import pairwise

from .cells import is_bare, is_numeric
from .column import is_missing
from .stamps import is_stamp, is_unix_time
from .table import Table, cell_at


def _any_of(words: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(words.split())})\b")


_DURATION = _any_of(
    r"\w*duration\w* dur dur[ée]e duraci[oó]n dura[çc][aã]o durata \w*duur \w*dauer elapsed "
    r"latency aht (?:service|handle|handling|talk|processing|cycle|run|response)\s?time "
    r"\w*seconds? secs? sekunden secondes segundos minut\w+ mins hours? hrs [mnuµ]s millis "
    r"длительность 所要時間 时长"
)
_TIME = _any_of(r"\w*times? \w*zeit\w* temps tiempo tempo \w*tijd tid czas время service t s min")
_NOT_SERVICE = _any_of(r"wait\w* warte\w* hold queued? ring\w* delay idle attente espera")
_KEY = _any_of(r"ids? uid uuid idx index key nr \w+nummer")
_IDENTIFIER = _any_of(
    r"(?:call|ticket|user|job|order|case|row|customer|agent|session|request)(?:id|no) no n[º°] "
    r"num number n[uú]m[eé]ro номер 番号 编号 code zip postcode plz \w*phone extension ticket "
    r"order case invoice account row rank seq sequence serial ref reference unnamed year"
)
_MOMENT = _any_of(
    r"\w*stamp ts epoch unix\w* date\w* datum start\w* begin\w* ende? ended endtime stop finish\w* "
    r"arriv\w* depart\w* created opened closed uhrzeit at$"
)
# Such as "90 seconds or so", "~90" and "1h30".
_NEARLY_A_TIME = re.compile(r"[~<>≈]? ?\d+([.,:]\d+)?( ?[a-z]{1,9}\d{0,2}\b|['′\"]|$)")
# A short run such as 1, 2, 3 is as likely a list of times.
_LONG_RUN = 10


def doubt(table: Table, column: int, headings: list[str], rows: list[list[str]]) -> str | None:
    heading = _words(cell_at(headings, column))
    cells = [cell for row in rows if is_numeric(cell := cell_at(row, column))]
    others = sorted({k for row in [headings, *rows] for k, x in enumerate(row) if x} - {column})
    says_duration = bool(_DURATION.search(heading))
    says_time = says_duration or bool(_TIME.search(heading))
    has_units = not any(is_bare(cell) or ":" in cell for cell in cells)

    if has_units and not others:
        return None
    whole = all(map(_is_whole, cells))
    names_ids = whole and not says_time and _IDENTIFIER.search(heading)
    if names_ids or _KEY.search(heading) or heading == "#":
        return "its heading suggests an id or an index"
    if _MOMENT.search(heading) and not re.search(r"dur|elapsed|\bto\b", heading):
        return "its heading suggests timestamps"
    if _are_moments(cells) and (not says_duration or _crowd(cells)):
        return "they look like timestamps, of which --between takes two columns"
    if whole and not says_time and _are_ids(cells, alone=not others, leading=column == 0):
        return "they look like ids or an index"
    if says_duration and not _NOT_SERVICE.search(heading):
        others = [
            k for k in others if "dur" in _words(cell_at(headings, k)) and "dur" not in heading
        ]
    elif len(set(table.stamp_columns) - {column}) > 1 and not has_units:
        return "the times may be those between the timestamps"
    for other in others:
        if _may_hold_times(table, other, headings, rows, says_time):
            name = cell_at(headings, other)
            return f"the times may stand in column {other + 1}" + f" ({name!r})" * bool(name)
    return None


def _words(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[_\d]", " ", heading)
    return spaced.casefold().strip()


def _is_whole(cell: str) -> bool:
    """Also as NumPy and pandas write ids: 1.001e+03 and 1001.0."""
    written = re.fullmatch(r"[0-9]+(\.0+)?|[0-9]\.[0-9]+e\+[0-9]+", cell)
    return bool(written) and float(cell).is_integer()


def _are_moments(cells: list[str]) -> bool:
    if all(":" in cell and is_stamp(cell) for cell in cells):
        # Times of day in a log rise, and begin later than any usual duration.
        clocks = [cell.zfill(8) for cell in cells if cell.count(":") == 2]
        return len(clocks) > 2 and clocks == sorted(clocks) and clocks[0] >= "05"
    dates = re.compile(r"(19|20)\d\d[01]\d[0-3]\d(\d{4}|\d{6})?")
    moments = sum(is_unix_time(cell) or bool(dates.fullmatch(cell)) for cell in cells)
    return 2 * moments > len(cells)


def _crowd(cells: list[str]) -> bool:
    """Whether Unix times are as close as those of a log, which durations in ns would not be."""
    return len(cells) > 1 and len({cell[:2] for cell in cells}) == 1 and is_unix_time(cells[0])


def _are_ids(cells: list[str], alone: bool, leading: bool) -> bool:
    numbers = [int(float(cell)) for cell in cells]
    steps = {later - earlier for earlier, later in pairwise(numbers)}
    lengths = {len(str(number)) for number in numbers}
    if any(re.match(r"0\d\d", cell) for cell in cells):
        return True
    if not steps or len(set(numbers)) < len(numbers):
        return len(lengths) == 1 and min(lengths) > 5 and len(set(numbers)) > 1
    if all(number % 10 == 0 for number in numbers) and (alone or not leading):
        return False
    if len(numbers) > 2 and len(lengths) == 1 and min(lengths) > 4:
        return True
    # Ids crowd together far from zero, or leave few gaps.
    span = max(numbers) - min(numbers)
    if len(numbers) > 2 and min(numbers) >= 100 and span < max(len(numbers), min(numbers) / 50):
        return True
    if alone:
        return len(numbers) >= _LONG_RUN and steps <= {1, 2} and 1 in steps
    counting = len(numbers) > 2 and steps in ({1}, {-1})
    rising = min(steps) > 0 and len(numbers) > (2 if numbers[0] > 1000 else 5)
    return leading or counting or rising


def _may_hold_times(
    table: Table, column: int, headings: list[str], rows: list[list[str]], outranked: bool
) -> bool:
    heading = _words(cell_at(headings, column))
    if column in table.stamp_columns or _KEY.search(heading):
        return False
    if _DURATION.search(heading):
        return True
    if outranked:
        return False
    cells = [cell for row in rows if not is_missing(cell := cell_at(row, column))]
    nearly_numbers = sum(bool(_NEARLY_A_TIME.match(cell)) for cell in cells)
    return bool(re.search(r"time|zeit|temp|tiempo", heading)) or 4 * nearly_numbers > len(cells)
