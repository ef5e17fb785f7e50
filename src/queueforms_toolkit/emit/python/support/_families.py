"""The results that share a function: its states and its parameters, which all broadcast."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ._results import _float, _Result, _shown

_STEADY = -1


@dataclass(frozen=True)
class _Chain:
    """`results` has, for each function, its result for each choice of states."""

    states: Sequence[str]
    variables: Sequence[str]
    results: Mapping[str, Mapping[tuple[str, ...], _Result]]

    def __call__(
        self, function: str, states: Sequence[Any], given: Mapping[str, Any], exact: bool = False
    ) -> Any:
        arrays = {name: _checked(name, value) for name, value in given.items()}
        places = [np.array(self._places(state), dtype=np.int64) for state in states]
        shape = np.broadcast_shapes(*(array.shape for array in (*places, *arrays.values())))
        columns = {name: np.broadcast_to(a, shape).reshape(-1) for name, a in arrays.items()}
        number = Fraction if exact else _number_type(list(arrays.values()))
        values = np.empty(shape, dtype=float if number is _float else object).reshape(-1)
        choices = np.zeros((), dtype=np.int64)
        for place in places:
            choices = choices * (len(self.states) + 1) + place + 1
        for choice, first in zip(*np.unique(choices, return_index=True), strict=True):
            chosen = [np.broadcast_to(place, choices.shape).flat[first] for place in places]
            result = self._result(function, chosen)
            where = np.flatnonzero(np.broadcast_to(choices == choice, shape))
            if number is _float and columns and shape:
                values[where] = result.floats({name: xs[where] for name, xs in columns.items()})
                continue
            for k in where:
                point = {name: xs[k] for name, xs in columns.items()}
                values[k] = number(*result.at(point, rounded=number is not Fraction))
        return values.reshape(shape) if shape else values.item()

    def _result(self, function: str, places: Sequence[int]) -> _Result:
        table, key = self.results[function], tuple(self.states[k] for k in places if k != _STEADY)
        if key not in table:
            known = ", ".join(map(str, list(table)[:10])) + ", ..." * (len(table) > 10)
            raise ValueError(f"{function} was not derived for {key}, only for {known}")
        return table[key]

    @cached_property
    def _by_key(self) -> dict[Any, int]:
        return {self._key(name): place for place, name in enumerate(self.states)}

    def _places(self, state: Any) -> Any:
        """The position of a state, or nested lists of those of several."""
        if hasattr(state, "__array__"):
            state = np.asarray(state).tolist()
        if _is_sequence(state) and not self._is_valuation(state):
            return [self._places(part) for part in state]
        if (key := self._key(state)) in self._by_key:
            return self._by_key[key]
        if state is None or state == "stationary":
            return _STEADY
        raise ValueError(f"this was not derived for {state!r}, which is not one of STATES")

    def _is_valuation(self, items: Sequence[Any]) -> bool:
        """Whether they are the values of the variables in one state."""
        if not self.variables or (len(self.variables) == 1 and not isinstance(items, tuple)):
            return False
        whole_states = (_is_sequence(x) or (isinstance(x, str) and "," in x) for x in items)
        return len(items) == len(self.variables) and not any(whole_states)

    def _key(self, state: Any) -> Any:
        """The same for every way to write a state."""
        if state is None:
            return None
        if not self.variables:
            return str(int(state) if isinstance(state, float) and state.is_integer() else state)
        if isinstance(state, str):
            state = "".join(state.split()).strip("(),").replace("&", ",").split(",")
            named = dict(part.partition("=")[::2] for part in state)
            if len(state) == len(self.variables) and named.keys() == set(self.variables):
                state = [named[variable] for variable in self.variables]
        return tuple(map(_value_of, state if _is_sequence(state) else [state]))


def _is_sequence(x: Any) -> bool:
    return isinstance(x, list | tuple | range) or getattr(x, "ndim", 0) > 0


def _value_of(x: Any) -> Any:
    """As a key, 3.0 is 3 and True is 1."""
    if not isinstance(x, str):
        return x
    if x.removeprefix("-").isdecimal():
        return int(x)
    return {"true": True, "false": False}.get(x.lower(), x)


def _checked(name: str, value: Any) -> Any:
    array = np.asarray(value)
    kinds = {type(x) for x in array.flat} if array.dtype == object else {array.dtype.type}
    marks = ("denominator", "as_integer_ratio", "_mpf_")
    if not all(any(hasattr(kind, mark) for mark in marks) for kind in kinds):
        raise ValueError(f"{name} must be positive or zero, and a real number; not {value!r}")
    with np.errstate(invalid="ignore"):
        wrong = array[~np.asarray((array >= 0) & (array < np.inf), dtype=bool)]
    if wrong.size:
        raise ValueError(f"{name} must be positive or zero, and finite; not {_shown(wrong[0])}")
    return array


def _number_type(arrays: Sequence[Any]) -> Any:
    """What makes a result of its numerator and its denominator."""
    items = [x for array in arrays if array.dtype == object for x in array.flat]
    for x in items:
        if hasattr(x, "_mpf_"):
            return x.context.fdiv
    inexact = any(array.dtype.kind == "f" for array in arrays)
    if inexact or any(isinstance(x, float | np.floating) for x in items):
        return _float
    return _float if all(isinstance(x, int | np.integer) for x in items) else Fraction
