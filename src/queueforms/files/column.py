"""The cells of one column, kept compactly."""

import re
import zlib
from collections.abc import Callable, Iterable, Iterator

BLOCK = 512
_INVISIBLE = str.maketrans(
    {"\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'", "−": "-", "\u200b": None, "\ufeff": None}
    | {chr(0xFF00 + k): chr(0x20 + k) for k in range(1, 95)}
)
_MISSING = re.compile(
    r"\n(?!\d)(?:#?n/?a|n\.a\.|<na>|-?nan|nat|null|none|\\N|[-–—]+)$", re.I | re.M
)


class BadCellError(ValueError):
    """A fault in the row of data with this index."""

    def __init__(self, index: int, message: str) -> None:
        super().__init__(message)
        self.index = index


def tidy(cell: str) -> str:
    return (cell if cell.isascii() else cell.translate(_INVISIBLE)).strip()


def is_missing(cell: str) -> bool:
    return not cell or bool(_MISSING.fullmatch(f"\n{cell}"))


class Column:
    """Blocks of text with a line break before each cell, and with missing cells empty.

    A string for each cell would take several times the memory, and one text is scanned faster.
    Timestamps fill most of their file and repeat themselves, so they are also worth packing.
    """

    def __init__(self, packed: bool) -> None:
        self._packed = packed
        self._blocks: list[bytes] = []
        self.size = 0

    def extend(self, cells: Iterable[str]) -> None:
        """Add a block. All but the last must have BLOCK cells."""
        cells = list(map(str.strip, cells))
        text = "\n".join(cells)
        if text.count("\n") >= len(cells) or not text.isascii():
            text = "\n".join(tidy(cell).replace("\n", "\\n") for cell in cells)
        text = f"\n{text}"
        # Most blocks have none of the signs that a missing cell needs, and those are found fast.
        if not text.isascii() or any(sign in text for sign in ("n", "N", "\n-")):
            text = _MISSING.sub("\n", text)
        block = text.encode(errors="replace")
        self._blocks.append(zlib.compress(block, 1) if self._packed else block)
        self.size += len(cells)

    def blocks(self) -> Iterator[tuple[int, str]]:
        """Each block, with the index of its first cell."""
        return zip(range(0, self.size, BLOCK), map(self._text, self._blocks), strict=True)

    def _text(self, block: bytes) -> str:
        return (zlib.decompress(block) if self._packed else block).decode()

    def find(self, pattern: re.Pattern[str]) -> int | None:
        """The index of the first cell that matches a pattern which begins with the line break."""
        for start, block in self.blocks():
            if found := pattern.search(block):
                return start + block.count("\n", 0, found.start())
        return None

    def holds(self, cell: str, first: int, stop: int) -> bool:
        """Whether the cell is among those from the index `first` to just before `stop`."""
        return any(
            cell in cells_of(self._text(self._blocks[at // BLOCK]))[max(first - at, 0) : stop - at]
            for at in range(first - first % BLOCK, stop, BLOCK)
        )

    def joined(self, other: "Column", join: Callable[[str, str], str]) -> "Column":
        """Each filled cell, completed by the one beside it."""
        whole = Column(self._packed)
        for (_, own), (_, beside) in zip(self.blocks(), other.blocks(), strict=True):
            pairs = zip(cells_of(own), cells_of(beside), strict=True)
            whole.extend(cell and join(cell, rest) for cell, rest in pairs)
        return whole

    def __getitem__(self, index: int) -> str:
        return cells_of(self._text(self._blocks[index // BLOCK]))[index % BLOCK]

    def fault(self, index: int, why: str) -> BadCellError:
        return BadCellError(index, f"{self[index][:40]!r} {why}")


def cells_of(block: str) -> list[str]:
    return block.split("\n")[1:]
