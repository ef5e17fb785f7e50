"""A model's parameters: assigning to one is validated, and every result follows it."""

from functools import cached_property
from operator import attrgetter
from typing import TYPE_CHECKING, Any, ClassVar

from .._numerics.values import Value

_PARAMETERS = ("arrival_rate", "service_rate", "service", "servers", "capacity", "interval", "load")


class Model(Value):
    """A model whose arguments are attributes, which may be assigned."""

    __slots__ = ()
    # Each is a keyword of the constructor, and is declared by `parameter`.
    PARAMETERS: ClassVar[tuple[str, ...]]

    @property
    def _identity(self) -> tuple[Any, ...]:
        return tuple(self._parameters().values())

    def _set(self, name: str, value: Any) -> None:
        """Other attributes are the user's own, unless one would be taken for a parameter."""
        ours = type(self).__module__.startswith("queueforms.") and not name.startswith("_")
        if ours and name not in self.PARAMETERS:
            from difflib import get_close_matches

            if get_close_matches(name, _PARAMETERS, cutoff=0.75):
                raise AttributeError(
                    f"{name} is no parameter of {type(self).__name__}, which has "
                    f"{', '.join(self.PARAMETERS)}"
                )
        super().__setattr__(name, value)

    # A type checker that saw this would accept any misspelt name.
    if not TYPE_CHECKING:
        __setattr__ = _set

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
