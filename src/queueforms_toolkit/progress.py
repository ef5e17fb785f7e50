"""How long work reports on itself."""

from collections.abc import Callable
from time import monotonic

Progress = Callable[[str], None]


def silent(line: str) -> None:
    """Report no progress."""


def now_and_then(progress: Progress, seconds: float = 2) -> Progress:
    """For the steps of a loop: passes on a line only after so long a silence."""
    last = monotonic()

    def report(line: str) -> None:
        nonlocal last
        if monotonic() - last >= seconds:
            last = monotonic()
            progress(line)

    return report
