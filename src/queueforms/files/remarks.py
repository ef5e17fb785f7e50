"""What the user should know about a file that was read."""

from typing import NamedTuple


class Remark(NamedTuple):
    text: str
    # Whether the results may be biased, so that Python raises a DataWarning.
    warns: bool = True


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
