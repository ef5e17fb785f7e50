"""The lines of a text file, in whatever encoding it has."""

import codecs
import io
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

from ..errors import DomainError

MAX_LINES = 50_000_000
_CHUNK = 1 << 20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Digits are the same in all of these, so only a heading can depend on which it is.
_CODE_PAGES = (
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp850",
    "mac_roman",
    "cp932",
    "gbk",
    "cp949",
)


@dataclass(frozen=True)
class Text:
    """Decoded anew as it is read, so that the file is in memory only once."""

    data: bytes
    encoding: str
    # Whether the code page is unknown, and Latin-1 stands in for it.
    legacy: bool = False

    def lines(self) -> Iterator[str]:
        stream = io.TextIOWrapper(io.BytesIO(self.data), self.encoding)
        first = stream.readline().lstrip("\ufeff")
        return chain([first.removeprefix("ï»¿") if self.legacy else first], stream)

    def spellings(self, heading: str) -> list[str]:
        if not self.legacy:
            return [heading]
        return [heading.encode("latin-1").decode(page, "replace") for page in _CODE_PAGES]


def decoded(data: bytes, encoding: str | None) -> Text:
    data = data.removesuffix(b"\x1a")
    chosen = encoding or _evident_encoding(data[:200])
    try:
        return _checked(Text(data, chosen))
    except LookupError:
        raise DomainError(f"there is no encoding called {encoding!r}") from None
    except UnicodeError:
        if encoding or chosen != "utf-8":
            raise DomainError(
                f"this is not text in {chosen}; name its encoding with --encoding"
            ) from None
    return _checked(Text(data, "latin-1", legacy=True))


def _evident_encoding(head: bytes) -> str:
    unmarked = "utf-8"
    if head.count(0) > len(head) / 8:
        unmarked = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    return next((name for mark, name in _MARKS.items() if head.startswith(mark)), unmarked)


def _checked(text: Text) -> Text:
    stream, lines = io.TextIOWrapper(io.BytesIO(text.data), text.encoding), 0
    while chunk := stream.read(_CHUNK):
        lines += chunk.count("\n")
    if lines > MAX_LINES:
        raise DomainError(f"the file has more lines than the limit of {MAX_LINES:,}")
    return text
