"""What the toolkit raises. The command line turns these into exit status 1 and 2."""


class VerificationError(Exception):
    """A check is refuted or undecided; the message names the formula and a witness."""


class InputError(ValueError):
    """Bad input; the message is one line naming the place and the cause."""
