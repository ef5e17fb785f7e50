"""An option that may be given only once."""

from argparse import Action, ArgumentError, ArgumentParser, Namespace
from typing import Any


class Once(Action):
    """Stores a value, where argparse would let a second one replace it unsaid."""

    def __call__(
        self, parser: ArgumentParser, namespace: Namespace, values: Any, flag: str | None = None
    ) -> None:
        given = vars(namespace).setdefault("given", {})
        if given.setdefault(self.dest, values) != values:
            raise ArgumentError(self, "given twice with different values; give it once")
        setattr(namespace, self.dest, values)
