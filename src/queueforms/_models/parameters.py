"""A model's parameters: assigning to one is validated, and every result follows it."""

from functools import cached_property
from operator import attrgetter
from typing import Any, ClassVar

from .._numerics.values import Value


class Model(Value):
    """Each name in PARAMETERS is a keyword of the constructor, and is declared by `parameter`."""

    __slots__ = ()
    PARAMETERS: ClassVar[tuple[str, ...]]

    @property
    def _identity(self) -> tuple[Any, ...]:
        return tuple(self._parameters().values())

    def _parameters(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.PARAMETERS}

    def _assign(self, name: str, value: Any) -> None:
        """As if it had been made with this value. A bad one changes nothing."""
        ours: Any = next(kind for kind in type(self).__mro__ if "PARAMETERS" in vars(kind))
        arguments = self._parameters() | {name: value}
        ours.__init__(object.__new__(type(self)), **arguments)
        for known in list(getattr(self, "__dict__", ())):
            if isinstance(getattr(type(self), known, None), cached_property):
                delattr(self, known)
        ours.__init__(self, **arguments)


def parameter(name: str) -> Any:
    """An attribute of a model, kept in `_name`, that is validated when it is assigned."""
    return property(
        attrgetter(f"_{name}"),
        lambda model, value: model._assign(name, value),
        doc=f"The argument `{name}`. A new value is validated, and every result follows it.",
    )
