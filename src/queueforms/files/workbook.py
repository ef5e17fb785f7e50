"""Excel workbooks."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

from ..errors import DomainError
from .layout import named_column
from .table import Table

MAX_UNPACKED_BYTES = 500_000_000


class Sheet(Table):
    def __init__(self, data: bytes, sheet: Any) -> None:
        self._data, self._sheet, self.title = data, sheet, sheet.title

    def rows(self) -> Iterator[list[str]]:
        # The size that a file declares can be too small, and would cut the rows short.
        self._sheet.reset_dimensions()
        with _reading():
            yield from ([_text(value) for value in row] for row in self._sheet.values)

    def check_empty(self, column: int, first: int) -> None:
        """A formula reads as empty if the program that saved it did not store its value."""
        with _reading():
            if not _has_formulas(self._data):
                return
            written = _opened(self._data, data_only=False)[self.title]
            written.reset_dimensions()
            for k, (row, values) in enumerate(
                zip(written.values, self._sheet.values, strict=False)
            ):
                if (
                    k >= first
                    and column < len(row)
                    and row[column] is not None
                    and values[column] is None
                ):
                    raise DomainError(
                        f"line {k + 1}: the formula {row[column]} has no stored value; "
                        "open the workbook and save it"
                    )


def workbook_table(data: bytes, sheet: str | None, column: str | int | None) -> Sheet:
    with _reading():
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise DomainError(
                    f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES:,} bytes"
                )
        sheets = [Sheet(data, page) for page in _opened(data, data_only=True).worksheets]
    if sheet is not None:
        chosen = [page for page in sheets if page.title.casefold() == sheet.casefold()]
    else:
        chosen = [page for page in sheets if page.numeric_columns] or sheets[:1]
        chosen = [page for page in chosen if named_column(page, column)] or chosen
    if len(chosen) != 1:
        titles = ", ".join(repr(page.title) for page in chosen or sheets)
        raise DomainError(f"choose a sheet with --sheet: {titles}")
    return chosen[0]


def _opened(data: bytes, data_only: bool) -> Any:
    import openpyxl

    return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)


def _has_formulas(data: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        pages = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
        return any(b"</f>" in page or b":f>" in page for page in pages)


@contextmanager
def _reading() -> Iterator[None]:
    """openpyxl warns about styles that do not matter here, and fails in many ways on a bad file."""
    try:
        warnings.filterwarnings("ignore", module="openpyxl")
        yield
    except DomainError:
        raise
    except Exception as error:
        raise DomainError(f"this is not a readable xlsx workbook ({error})") from error


def _text(value: Any) -> str:
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        value = value.total_seconds()
    if type(value) is float:
        # Digits and an exponent, with no decimal mark to be mistaken for another.
        sign, digits, exponent = Decimal(repr(value)).as_tuple()
        return f"{'-' * sign}{''.join(map(str, digits))}e{exponent}"
    return "" if value is None else str(value)
