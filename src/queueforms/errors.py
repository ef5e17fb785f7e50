"""What the runtime raises and warns."""

import sys
import warnings


class DomainError(ValueError):
    """An argument is outside what the model allows, or the quantity does not exist for it."""


class AccuracyWarning(UserWarning):
    """A result is less accurate than documented; the message gives the estimated error."""


class DataWarning(UserWarning):
    """Something in a file of measured times may bias the results."""


def warn(message: str, category: type[Warning] = AccuracyWarning) -> None:
    """Python shows a warning once for each line, so the line must be the user's."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
