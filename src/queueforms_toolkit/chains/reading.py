"""What the readers of model files share: the text of a file, and names in messages."""

import codecs
import os
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path

from ..errors import InputError

MAX_BYTES = 1_000_000
MAX_NAME = 100
MAX_PARAMETERS = 12

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def text_of(path: Path, *, legacy: bool = False) -> str:
    """In UTF-8, UTF-16 or UTF-32, with any kind of line end.

    With `legacy`, a line that is not UTF-8 is taken to be Windows-1252, which includes Latin-1.
    """
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_BYTES:,} bytes")
    unmarked = (
        "utf-8-sig"
        if 0 not in data[:80]
        else f"utf-16-{'be' if data[:80].index(0) % 2 == 0 else 'le'}"
    )
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), unmarked)
    try:
        return data.decode(encoding).replace("\r\n", "\n").replace("\r", "\n")
    except UnicodeDecodeError as error:
        if legacy and encoding == "utf-8-sig":
            return "\n".join(map(_legacy_line, data.removeprefix(codecs.BOM_UTF8).splitlines()))
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"line {line}: the text is neither UTF-8 nor UTF-16; save it as UTF-8"
        ) from None


def _legacy_line(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace")


def stem_of(path: Path) -> str:
    """What the locale could not decode in a file's name is most likely UTF-8."""
    stem = path.stem
    return stem if stem.isprintable() else os.fsencode(stem).decode(errors="replace")


def normalised(name: str) -> str:
    """Editors differ in how they store accents, and stray spaces are invisible."""
    return unicodedata.normalize("NFC", name).strip(" \t\xa0")


def nearest(name: str, known: Iterable[str]) -> str:
    found = get_close_matches(name[:MAX_NAME], list(known), n=1, cutoff=0)
    return f"; the nearest is {found[0]!r}" if found else ""
