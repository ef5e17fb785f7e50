"""The XML inside a workbook.

openpyxl's streaming reader shows no hidden rows, gives a formula or its value but not both, and
warns about styles in a way that only a global filter can silence. So the cells are read here.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import NamedTuple
from xml.etree.ElementTree import Element, iterparse, parse

from ..errors import DomainError

MAX_UNPACKED_BYTES = 500_000_000
_MAX_ROWS = 50_000_000
_TRUE = ("1", "true")


class Page(NamedTuple):
    title: str
    member: str
    hidden: bool


class Cell(NamedTuple):
    column: int
    # None if no value is stored.
    value: str | None
    # None unless the value is a number.
    number_format: str | None
    formula: Element | None


class Row(NamedTuple):
    number: int
    hidden: bool
    cells: list[Cell]


class Book:
    def __init__(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(member.file_size for member in self._archive.infolist()) > MAX_UNPACKED_BYTES:
            raise DomainError(
                f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES:,} bytes"
            )
        (main,) = self._links("", "officeDocument").values()
        root, members = self._root(main), self._links(main, "worksheet")
        self.pages = [
            Page(sheet.attrib["name"], members[link], sheet.get("state", "visible") != "visible")
            for sheet in root.iterfind("{*}sheets/{*}sheet")
            for name, link in sheet.items()
            if name.endswith("}id") and link in members
        ]
        self.from_1904 = any(e.get("date1904") in _TRUE for e in root.iterfind("{*}workbookPr"))
        self._strings = [
            _string(item)
            for member in self._links(main, "sharedStrings").values()
            for item in self._elements(member, "si")
        ]
        self._formats = {
            str(style): code
            for member in self._links(main, "styles").values()
            for style, code in enumerate(_number_formats(self._root(member)))
        }

    def rows(self, page: Page) -> Iterator[Row]:
        number = 0
        for row in self._elements(page.member, "row"):
            previous, number = number, int(float(row.get("r", number + 1)))
            if not previous < number <= _MAX_ROWS:
                raise ValueError(f"row {number} follows row {previous}")
            cells: list[Cell] = []
            for cell in row:
                if cell.tag.endswith("}c"):
                    cells.append(self._cell(cell, cells[-1].column + 1 if cells else 0))
            yield Row(number, row.get("hidden") in _TRUE or row.get("ht") == "0", cells)

    def hides_column(self, page: Page, column: int) -> bool:
        for element in self._elements(page.member, "col", "row"):
            if element.tag.endswith("}row"):
                break
            if int(element.attrib["min"]) <= column + 1 <= int(element.attrib["max"]):
                return element.get("hidden") in _TRUE
        return False

    def _cell(self, cell: Element, column: int) -> Cell:
        if letters := cell.get("r", "").rstrip("0123456789"):
            column = column_index(letters)
        space, kind = cell.tag[:-1], cell.get("t", "n")
        value, formula = cell.findtext(f"{space}v"), cell.find(f"{space}f")
        if kind == "n":
            return Cell(column, value or None, self._formats.get(cell.get("s", "0"), ""), formula)
        if kind == "inlineStr":
            value = "".join(map(_string, cell.findall(f"{space}is")))
        elif value and kind == "s":
            value = self._strings[int(value)]
        elif value and kind == "b":
            value = str(value in _TRUE)
        return Cell(column, value, None, formula)

    def _root(self, member: str) -> Element:
        with self._archive.open(member) as stream:
            return parse(stream).getroot()

    def _links(self, member: str, kind: str) -> dict[str, str]:
        """The members of this kind that a member refers to, by id."""
        folder, name = posixpath.split(member)
        targets = {
            link.attrib["Id"]: posixpath.join("/", folder, link.attrib["Target"])
            for link in self._root(posixpath.join(folder, "_rels", f"{name}.rels"))
            if link.attrib["Type"].endswith(f"/{kind}")
        }
        return {key: posixpath.normpath(target).lstrip("/") for key, target in targets.items()}

    def _elements(self, member: str, *names: str) -> Iterator[Element]:
        endings = tuple(f"}}{name}" for name in names)
        with self._archive.open(member) as stream:
            for _, element in iterparse(stream):
                if element.tag.endswith(endings):
                    yield element
                    element.clear()


@contextmanager
def reading() -> Iterator[None]:
    """A bad archive or bad XML fails in many ways."""
    try:
        yield
    except (DomainError, MemoryError):
        raise
    except Exception as error:
        raise DomainError(f"this is not a readable xlsx workbook ({error})") from error


@lru_cache(maxsize=1024)
def column_index(letters: str) -> int:
    from openpyxl.utils import column_index_from_string

    return column_index_from_string(letters) - 1


def cell_name(row: int, column: int) -> str:
    from openpyxl.utils import get_column_letter

    return f"{get_column_letter(column + 1)}{row + 1}"


def _string(item: Element) -> str:
    pieces = [*item.iterfind("{*}t"), *item.iterfind("{*}r/{*}t")]
    text = "".join(piece.text or "" for piece in pieces)
    return re.sub(r"_x(00[0-9A-F]{2})_", lambda code: chr(int(code[1], 16)), text)


def _number_formats(styles: Element) -> list[str]:
    from openpyxl.styles.numbers import BUILTIN_FORMATS

    codes = dict(BUILTIN_FORMATS)
    for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
        codes[int(custom.attrib["numFmtId"])] = custom.get("formatCode", "")
    used = styles.iterfind("{*}cellXfs/{*}xf")
    return [codes.get(int(style.get("numFmtId", 0)), "") for style in used]
