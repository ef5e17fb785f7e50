"""Dates and times of day, as logs and spreadsheets write them."""

import datetime
import re
from functools import lru_cache
from typing import NamedTuple

from .column import tidy

SECOND = 10**9
DAY = 86_400 * SECOND
ORDERS = ("dmy", "mdy", "ymd")

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    name[:length]: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for length in (3, 4, None)
}
# Hours east of Greenwich. Names with several meanings, such as CST and IST, are left out.
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3}
_ZONES |= {"est": -5, "edt": -4, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_CLOCK = re.compile(
    r"(?:(?<=\d)t|(?<![\d.]))(?P<hour>\d\d?):(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-5]\d)"
    r"(?:(?:[.,]|:(?=\d{3}(?!\d)))(?P<fraction>\d{1,9}))?)?(?!\d)"
    r"(?: ?(?P<half>[ap])\.?m\b\.?)?"
    r"(?: ?(?P<zone>z|utc|gmt|[a-z]{1,3}[ts]t?|msk)\b)?"
    r"(?: ?(?P<sign>[-+])(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?(?!\d)"
    r"(?:\[[\w/+-]+\]| \([a-z ]+\)| [a-z]{3,4}$)?)?",
    re.ASCII,
)
_COMPACT = re.compile(r"^((?:19|20)\d\d)(\d\d)(\d\d)[t _-]?(\d\d)(\d\d)(\d\d)?(?!\d)", re.ASCII)
# With a year of two digits, which only a given order tells from a plain number.
_SHORT = re.compile(r"(\d\d)" * 5 + r"(\d\d)?$", re.ASCII)
_COMPACT_DATE = re.compile(r"^((?:19|20)\d\d)(\d\d)(\d\d)$", re.ASCII)
_MIDNIGHT = re.compile(r"[ T](?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? AM)$")
# A quick test that plain numbers and most text fail.
_HINT = re.compile(r"\d[: 年tT]|\d[-/.]\w+[-/.]\d|(?<![\d.,])(?:19|20)\d{10}(?:\d\d)?(?!\d)")
_DOTTED = re.compile(r"(?<=\d[ t])(\d\d?)[.-](\d\d)[.-](\d\d)(?!\d)", re.ASCII)
_FILLER = re.compile(r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|\bat\b|(?<=\d)(?:st|nd|rd|th)\b")
_DATE_PART = re.compile(r"[0-9]+|[^-0-9/.,:_ 年月日]+")


class UnknownOrderError(Exception):
    """The date is written like 01/02/2024, and no order was given."""


class Stamp(NamedTuple):
    """Two stamps can be subtracted only if they agree in `dated` and `zone`."""

    nanoseconds: int
    dated: bool
    # Empty for local time, and UTC for any known offset.
    zone: str


def is_stamp(cell: str) -> bool:
    return len(cell) <= 80 and bool(_HINT.search(cell)) and may_be_stamp(cell)


def may_be_stamp(cell: str) -> bool:
    """Also 20240131 and 2401310900, which may as well be numbers."""
    return _in_some_order(cell) is not None


def is_time_of_day(cell: str) -> bool:
    stamp = _in_some_order(cell)
    return stamp is not None and not stamp.dated


def is_date(cell: str) -> bool:
    """Whether it is a date with no time of day."""
    date = without_midnight(cell)
    return ":" not in date and not re.search(r"\d{9}", date) and may_be_stamp(date)


def without_midnight(date: str) -> str:
    """Workbooks and databases give a date the time 00:00."""
    return _MIDNIGHT.sub("", date)


def _in_some_order(cell: str) -> Stamp | None:
    for order in ORDERS:
        try:
            return parse_stamp(tidy(cell), order)
        except ValueError:
            continue
    return None


def parse_stamp(cell: str, order: str | None) -> Stamp:
    """Raises ValueError if the cell is not a stamp."""
    text = cell.lower().removeprefix("[")
    text = text if "[" in text else text.removesuffix("]")
    text = _COMPACT.sub(_spelt_out, text)
    if order and (short := _SHORT.match(text)):
        text = _spelt_out(short)
    text = text if ":" in text else _DOTTED.sub(r"\1:\2:\3", text)
    clock = _CLOCK.search(text)
    if clock is None:
        return Stamp(_day(text, order) * DAY, True, "")
    date = f"{text[: clock.start()]} {text[clock.end() :]}".strip()
    zone, offset = _zone(clock)
    seconds = _second_of_day(clock, bool(date)) - offset
    nanoseconds = seconds * SECOND + int((clock["fraction"] or "").ljust(9, "0"))
    return Stamp(nanoseconds + (_day(date, order) * DAY if date else 0), bool(date), zone)


def _spelt_out(digits: re.Match[str]) -> str:
    return "{}-{}-{} {}:{}:{}".format(*digits.groups("00"))


def _second_of_day(clock: re.Match[str], dated: bool) -> int:
    hour = int(clock["hour"])
    # Timetables count on past 24:00, but give no date.
    if (clock["half"] and hour > 12) or (dated and hour > 24):
        raise ValueError("no such hour")
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"] == "p")
    return (hour * 60 + int(clock["minute"])) * 60 + int(clock["second"] or 0)


def _zone(clock: re.Match[str]) -> tuple[str, int]:
    """The zone, and its offset in seconds if that is known."""
    if clock["sign"]:
        offset = int(clock["hours"]) * 3600 + int(clock["minutes"] or 0) * 60
        return "UTC", offset if clock["sign"] == "+" else -offset
    name = clock["zone"] or ""
    return ("UTC", _ZONES[name] * 3600) if name in _ZONES else (name.upper(), 0)


@lru_cache(maxsize=4096)
def _day(date: str, order: str | None) -> int:
    parts = _DATE_PART.findall(_FILLER.sub(" ", _COMPACT_DATE.sub(r"\1-\2-\3", date)))
    if len(parts) != 3 or max(map(len, parts)) > 9:
        raise ValueError("not a date")
    if len(parts[0]) == 4 and parts[0].isdigit():
        order = "ymd"
    elif parts[0] in _MONTHS:
        order = "mdy"
    elif parts[1] in _MONTHS and (len(parts[2]) == 4 or order == "mdy"):
        order = "dmy"
    elif order is None:
        raise UnknownOrderError
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    if len(year) not in (2, 4):
        raise ValueError("not a year")
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    return datetime.date(
        century + int(year), _MONTHS.get(month) or int(month), int(day)
    ).toordinal()


def is_unix_time(cell: str) -> bool:
    return bool(
        re.fullmatch(r"[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?", cell) and epoch_unit(float(cell))
    )


def epoch_unit(number: float) -> str | None:
    """The unit in which the number is a Unix time from September 2001 to 2096, if there is one."""
    sizes = {"s": 1e9, "ms": 1e12, "us": 1e15, "ns": 1e18}
    return next((unit for unit, least in sizes.items() if least <= number < 4 * least), None)
