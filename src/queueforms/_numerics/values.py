"""Objects as values: they own their arrays, and are equal if their parameters are."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

import numpy as np

from .isolation import Isolated
from .numbers import Number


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


class Value(Isolated, ABC):
    __slots__ = ()

    @property
    @abstractmethod
    def _identity(self) -> tuple[Any, ...]:
        """Numbers, arrays, other values and lists of them, which together decide all results."""

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Value) or type(other) is not type(self):
            return NotImplemented
        return same(list(self._identity), list(other._identity))

    def __hash__(self) -> int:
        parts = (len(x) if isinstance(x, np.ndarray | list) else x for x in self._identity)
        return hash((type(self), *parts))


def same(first: Any, second: Any) -> bool:
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(same, first, second))
    return bool(np.array_equal(first, second))
