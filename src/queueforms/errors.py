"""What the runtime raises and warns."""


class DomainError(ValueError):
    """An argument is outside what the model allows, or the quantity does not exist for it."""


class AccuracyWarning(UserWarning):
    """A result is less accurate than documented; the message gives the estimated error."""
