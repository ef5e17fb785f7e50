"""Models and laws as values: they own their parameters, and are equal if those are."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import cached_property
from operator import attrgetter
from typing import Any, ClassVar

import numpy as np

from ._numbers import Number


def owned(value: Number, writable: bool = False) -> Number:
    """A copy of an array. What is computed from it is kept, so as a rule it cannot be changed."""
    if isinstance(value, np.ndarray):
        value = value.copy()
        value.flags.writeable = writable
    return value


def lock(values: Iterable[Number]) -> None:
    """Copying and pickling make arrays writable again."""
    for value in values:
        if isinstance(value, np.ndarray):
            value.flags.writeable = False


class Value(ABC):
    __slots__ = ()

    @property
    @abstractmethod
    def _identity(self) -> tuple[Any, ...]:
        """Numbers, arrays, other values and lists of them, which together decide all results."""

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Value) or type(other) is not type(self):
            return NotImplemented
        return _same(list(self._identity), list(other._identity))

    def __hash__(self) -> int:
        parts = (len(x) if isinstance(x, np.ndarray | list) else x for x in self._identity)
        return hash((type(self), *parts))


def _same(first: Any, second: Any) -> bool:
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(_same, first, second))
    return bool(np.array_equal(first, second))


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
