"""Runs the library under NumPy's default error state, whatever its caller has set."""

from collections.abc import Callable
from contextvars import ContextVar
from functools import cached_property, wraps
from inspect import isfunction
from typing import Any, ParamSpec, TypeVar

import numpy as np

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
# Inside, code sets the state as it needs to, and a nested call must not undo that.
_inside = ContextVar("inside", default=False)


def isolated(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    constructs = function.__name__ == "__init__"

    @wraps(function)
    def call(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
        if _inside.get():
            return function(*arguments, **options)
        token = _inside.set(True)
        try:
            with np.errstate(all="warn", under="ignore"):
                if arguments and isinstance(arguments[0], Isolated) and not constructs:
                    arguments[0]._before_call()
                return function(*arguments, **options)
        finally:
            _inside.reset(token)

    return call


class Isolated:
    """In the library's subclasses, the constructor and everything public is `isolated`."""

    __slots__ = ()

    def __init_subclass__(cls, isolate: bool = True) -> None:
        super().__init_subclass__()
        if isolate and cls.__module__.startswith("queueforms."):
            for name, member in list(vars(cls).items()):
                if name == "__init__" or not name.startswith("_"):
                    _isolate(cls, name, member)

    def _before_call(self) -> None:
        pass


def _isolate(owner: type, name: str, member: Any) -> None:
    if isinstance(member, cached_property):
        member.func = isolated(member.func)
    elif isinstance(member, classmethod):
        setattr(owner, name, classmethod(isolated(member.__func__)))
    elif isinstance(member, property) and isfunction(member.fget):
        setattr(owner, name, member.getter(isolated(member.fget)))
    elif isfunction(member):
        setattr(owner, name, isolated(member))
