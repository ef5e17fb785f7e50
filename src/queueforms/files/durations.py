"""Durations as seconds: 00:01:30, 1m 30s, 90 ms and PT1M30S."""

import re
from fractions import Fraction

UNITS = {
    "ns": Fraction(1, 10**9),
    "us": Fraction(1, 10**6),
    "ms": Fraction(1, 1000),
    "s": Fraction(1),
    "min": Fraction(60),
    "h": Fraction(3600),
    "d": Fraction(86400),
}
_SPELLINGS = {
    "ns": "ns nsec nanosecond",
    "us": "us µs μs usec microsecond",
    "ms": "ms msec milli millisecond",
    "s": "s sec second sek sekunde sekunden seconde seg segundo",
    "min": "m min mn minute minuten minuto",
    "h": "h hr hour std stunde stunden heure hora",
    "d": "d day",
}
_NAMED = {
    word + plural: unit
    for unit, words in _SPELLINGS.items()
    for word in words.split()
    for plural in ("", "s" * (len(word) > 1 and word[-1] != "s"))
}
_SECONDS = {word: float(UNITS[unit]) for word, unit in _NAMED.items()} | {"w": 604800.0}
FORMS = "90.5, 00:01:30, 1.02:03:04, 1h 30m or PT1M30S"
UNIT = rf"(?i:{'|'.join(sorted(_SECONDS.keys() - {'w'}, key=len, reverse=True))})\.?"

# Neither of these has digit groups, so either mark in them is a decimal mark.
_DECIMAL = r"\d+(?:[.,]\d+)?"
# Days as Python writes them; then as .NET and Slurm do, and Oracle after a sign.
_DAYS = r"\d+ ?(?:days?|d),? |(?:\d+[-.]|(?<=[-+])\d+ )(?=\d\d:\d\d:)"
CLOCK = rf"(?:{_DAYS})?\d+(?::[0-5]?\d){{1,2}}(?:[.,]\d+)?"
# Years and months have no fixed length, so only zero of them is allowed.
ISO = (
    rf"(?i:P(?=T?\d)(?:0+Y)?(?:0+M)?(?:{_DECIMAL}W)?(?:{_DECIMAL}D)?"
    rf"(?:T(?=\d)(?:{_DECIMAL}H)?(?:{_DECIMAL}M)?(?:{_DECIMAL}S)?)?)"
)
_PART = re.compile(r"(\.?\d[\d.]*(?:e[-+]?\d+)?)([a-zµμ]+)\.?")


def unit_named(word: str) -> str | None:
    return _NAMED.get(word.lower().removesuffix("."))


def clock_seconds(cell: str, durations: str | None) -> float:
    parts, days = cell.replace(",", ".").split(":"), "0"
    if not parts[0].isdigit():
        days, parts[0] = re.findall(r"\d+", parts[0])
    if len(parts) == 2:
        if durations is None and "." not in parts[1]:
            raise ValueError("is ambiguous: say which it is, with --durations mm:ss or hh:mm")
        parts = [*parts, "0"] if durations == "hh:mm" else ["0", *parts]
    hours, minutes, seconds = map(float, parts)
    return denoised(((float(days) * 24 + hours) * 60 + minutes) * 60 + seconds)


def unit_seconds(cell: str) -> float:
    """The sum of parts such as 1m30.5s, with no spaces or digit groups."""
    parts = _PART.findall(cell.lower().replace("and", ""))
    sizes = [_SECONDS[unit] for _, unit in parts]
    if sizes != sorted(set(sizes), reverse=True):
        raise ValueError("is not one duration: its units do not run from large to small")
    return denoised(sum(float(number) * _SECONDS[unit] for number, unit in parts))


def iso_seconds(cell: str) -> float:
    days, _, time = cell.upper().replace(",", ".")[1:].partition("T")
    return unit_seconds(re.sub(r"^(0+Y)?(0+M)?", "", days) + time)


def denoised(seconds: float) -> float:
    """A sum or product of short decimals, without the rounding errors of binary arithmetic."""
    return float(f"{seconds:.15g}")
