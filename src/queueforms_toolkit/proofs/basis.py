"""What a result rests on: earlier formulas, known theorems, and premises that are not proved."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")


@dataclass(frozen=True)
class Theorem:
    """A known result that is used, and not proved here. Both fields are prose."""

    name: str
    hypotheses: str


@dataclass(frozen=True)
class Basis:
    """`direct` holds the ids that were asked for, and `formulas` also those behind them."""

    direct: tuple[str, ...] = ()
    formulas: tuple[str, ...] = ()
    theorems: tuple[Theorem, ...] = ()
    premises: tuple[str, ...] = ()

    @staticmethod
    def merged(parts: Iterable["Basis"]) -> "Basis":
        columns = zip(*(vars(part).values() for part in (Basis(), *parts)), strict=True)
        return Basis(*(tuple(dict.fromkeys(sum(column, ()))) for column in columns))


_noted: ContextVar[list[Basis] | None] = ContextVar("noted", default=None)


def note(basis: Basis) -> None:
    """Whatever is being derived rests on this."""
    if (noted := _noted.get()) is not None:
        noted.append(basis)


@contextmanager
def noting() -> Iterator[list[Basis]]:
    noted: list[Basis] = []
    token = _noted.set(noted)
    try:
        yield noted
    finally:
        _noted.reset(token)


def lemma(
    *theorems: Theorem, conditional_on: str = ""
) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Compute a shared step once. Each caller inherits what it rests on, as a cache would not."""
    own = Basis(theorems=theorems, premises=(conditional_on,) if conditional_on else ())

    def declare(function: Callable[P, T]) -> Callable[P, T]:
        def noted(*arguments: Any, **options: Any) -> tuple[T, Basis]:
            with noting() as used:
                value = function(*arguments, **options)
            return value, Basis.merged([own, *used])

        once: Callable[..., tuple[T, Basis]] = cache(noted)

        @wraps(function)
        def shared(*arguments: P.args, **options: P.kwargs) -> T:
            value, basis = once(*arguments, **options)
            note(basis)
            return value

        return shared

    return declare
