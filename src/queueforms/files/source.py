"""The bytes of a file or of standard input, unpacked if they are in gzip."""

import gzip
import io
import os
import sys
import zlib
from typing import BinaryIO

from ..errors import DomainError

MAX_BYTES = 1_000_000_000
_CHUNK = 1 << 20
_TOO_LARGE = "the file is larger than"
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password; save it as xlsx or CSV",
    b"BZh91AY": "packed with bzip2; unpack it first",
    b"\xfd7zXZ": "packed with xz; unpack it first",
    b"\x28\xb5\x2f\xfd": "packed with zstd; unpack it first",
    b"\x1f\x8b": "packed with gzip twice; unpack it first",
    b"PAR1\x15": "a Parquet file; save it as CSV",
}


def contents(path: str | os.PathLike[str]) -> bytes:
    data = _stored(path)
    if data.startswith(b"\x1f\x8b"):
        data = _unpacked(data)
    for signature, what in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise DomainError(f"this is {what}")
    if data[257:263] in (b"ustar\0", b"ustar "):
        raise DomainError("this is a tar archive; unpack it first")
    return data


def _stored(path: str | os.PathLike[str]) -> bytes:
    try:
        if path == "-":
            return _drained(sys.stdin.buffer)
        _check_size(os.path.getsize(path), _TOO_LARGE)
        with open(path, "rb") as file:
            return _drained(file)
    except OSError as error:
        raise DomainError(f"cannot read the file: {error.strerror}") from None


def _drained(stream: BinaryIO | gzip.GzipFile) -> bytes:
    # One read up to the limit would reserve that much memory, however small the file.
    kept = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        kept.write(chunk)
        _check_size(kept.tell(), _TOO_LARGE)
    return kept.getvalue()


def _unpacked(data: bytes) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            # Measured before anything is kept, since a small file can unpack to any size.
            _check_size(stream.seek(MAX_BYTES + 1), "the file unpacks to more than")
            stream.rewind()
            return _drained(stream)
    except (OSError, EOFError, zlib.error) as error:
        raise DomainError(f"the gzip file is damaged or cut short ({error})") from None


def _check_size(size: int, problem: str) -> None:
    if size > MAX_BYTES:
        raise DomainError(f"{problem} the limit of {MAX_BYTES:,} bytes")
