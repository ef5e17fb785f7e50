"""How long work reports on itself."""

from collections.abc import Callable

Progress = Callable[[str], None]


def silent(line: str) -> None:
    """Report no progress."""
