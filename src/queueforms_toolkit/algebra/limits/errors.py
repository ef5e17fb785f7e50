"""Why a limit is refused."""

import sympy as sp

_LONGEST_QUOTE = 90


class LimitError(ValueError):
    """The limit does not exist, or cannot be found for certain. The message says why."""


class NotReal(LimitError):
    """On this side of the point, a function is outside its real domain."""


class Oscillates(LimitError):
    """A sine or a cosine has an unbounded argument, or a power has a negative base."""


class Undecided(LimitError):
    """The answer turns on `quantity`, whose sign is not known."""

    def __init__(self, message: str, quantity: sp.Expr = sp.S.One) -> None:
        super().__init__(message)
        self.quantity = quantity


def quoted(expr: object) -> str:
    """The expression, short enough for a message of one line."""
    text = " ".join(str(expr).split())
    return text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}..."
