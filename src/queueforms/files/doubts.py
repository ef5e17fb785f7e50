"""Reasons to think that a numeric column does not hold the times."""

import re
from itertools import pairwise

from .cells import is_bare, is_numeric
from .column import is_missing
from .headings import heading_words
from .stamps import is_date, is_stamp, is_unix_time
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
    r"order case invoice account row rank seq sequence serial ref reference unnamed year "
    r"[pg]id ext extn acct acc port ani dnis cli msisdn sku "
    r"^(?:customer|client|caller|agent|operator|employee|user|member|patient|session)$"
)
_CODE_OR_COUNT = _any_of(
    r"status priority prio severity level rating score count qty quantity retries attempts "
    r"reopens bytes"
)
_MOMENT = _any_of(
    r"\w*stamp ts epoch unix\w* date\w* datum start\w* begin\w* ende? ended endtime stop finish\w* "
    r"arriv\w* depart\w* created opened closed uhrzeit at$"
)
# Such as "90 seconds or so", "~90", "1h30" and "3分9秒".
_NEARLY_A_TIME = re.compile(
    r"[~<>≈]? ?\d+([.,:]\d+){0,3}( ?[a-z]{1,9}\d{0,2}\b| ?[^\W\x00-\x7f]|['′\"]|$)"
)
_HTTP_STATUSES = {200, 201, 202, 204, 206, 301, 302, 304, 400, 401, 403, 404, 429, 500, 502, 503}
# A short run such as 1, 2, 3 is as likely a list of times.
_LONG_RUN = 10


def doubt(table: Table, column: int, headings: list[str], rows: list[list[str]]) -> str | None:
    """Why the only numeric column should not be taken unasked."""
    heading = heading_words(cell_at(headings, column))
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
    if whole and not says_time and _CODE_OR_COUNT.search(heading):
        return "its heading suggests a code or a count"
    if _MOMENT.search(heading) and not re.search(r"dur|elapsed|\bto\b", heading):
        return "its heading suggests timestamps"
    if why := likeness(column, headings, rows, alone=not others):
        return why
    if says_duration and not _NOT_SERVICE.search(heading):
        others = [
            k
            for k in others
            if "dur" in heading_words(cell_at(headings, k)) and "dur" not in heading
        ]
    elif len(set(table.stamp_columns) - {column}) > 1 and not has_units:
        return "the times may be those between the timestamps"
    for other in others:
        if _may_hold_times(table, other, headings, rows, says_time):
            name = cell_at(headings, other)
            return f"the times may stand in column {other + 1}" + f" ({name!r})" * bool(name)
    return None


def likeness(
    column: int, headings: list[str], rows: list[list[str]], alone: bool = True
) -> str | None:
    """What the values look like, if not like times. `alone` disregards the column's place."""
    heading = heading_words(cell_at(headings, column))
    cells = [cell for row in rows if is_numeric(cell := cell_at(row, column))]
    if not cells:
        return None
    dated = column > 0 and is_date(cell_at(rows[0], column - 1))
    says_duration = _DURATION.search(heading)
    if _are_moments(cells, dated) and (not says_duration or _crowd(cells)):
        return "they look like timestamps, of which --between takes two columns"
    if says_duration or _TIME.search(heading) or not all(map(_is_whole, cells)):
        return None
    if _are_ids(cells, alone, leading=column == 0):
        return "they look like ids or an index"
    numbers = {int(float(cell)) for cell in cells}
    if numbers <= _HTTP_STATUSES and 200 in numbers and any(number % 100 for number in numbers):
        return "they look like HTTP statuses"
    return None


def _is_whole(cell: str) -> bool:
    """Also as NumPy and pandas write ids: 1.001e+03 and 1001.0."""
    written = re.fullmatch(r"[0-9]+(\.0+)?|[0-9]\.[0-9]+e\+[0-9]+", cell)
    return bool(written) and float(cell).is_integer()


def _are_moments(cells: list[str], dated: bool) -> bool:
    """`dated` is whether the column follows one of dates."""
    if all(":" in cell and is_stamp(cell) for cell in cells):
        clocks = [cell for cell in cells if cell.count(":") == 2]
        hours = [int(hour) for cell in clocks if (hour := cell.partition(":")[0]).isdigit()]
        if len(hours) < 2 or max(hours) > 23:
            return False
        # Times of day are mostly later than any usual duration, or rise through a log's night.
        rising = dated and len(set(clocks)) >= _LONG_RUN and clocks == sorted(clocks)
        return rising or 2 * sum(hour >= 5 for hour in hours) > len(hours)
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
    heading = heading_words(cell_at(headings, column))
    if column in table.stamp_columns or _KEY.search(heading):
        return False
    if _DURATION.search(heading):
        return True
    if outranked:
        return False
    cells = [cell for row in rows if not is_missing(cell := cell_at(row, column))]
    nearly_numbers = sum(bool(_NEARLY_A_TIME.match(cell)) for cell in cells)
    return bool(re.search(r"time|zeit|temp|tiempo", heading)) or 4 * nearly_numbers > len(cells)
