"""The explored states of a model, and how messages speak of them."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from ..chains.chain import Transition
from ..errors import InputError
from .evaluation import State
from .syntax import Place, Variable

MAX_COST = 30_000_000


@dataclass(frozen=True)
class Space:
    """States are in the order of their valuations; a truth value is 0 or 1 there."""

    variables: Sequence[Variable]
    states: list[State]
    initial: tuple[int, ...]
    transitions: tuple[Transition, ...]
    deadlocks: frozenset[int]
    places: dict[sp.Expr, str]


def spelled_state(variables: Sequence[Variable], state: State) -> list[str]:
    pairs = zip(variables, state, strict=True)
    return [str(bool(x)).lower() if v.type == "bool" else str(x) for v, x in pairs]


def described(variables: Sequence[Variable], state: State) -> str:
    pairs = zip(variables, spelled_state(variables, state), strict=True)
    text = ", ".join(f"{variable.name}={value}" for variable, value in pairs)
    return f"({text if len(text) <= 200 else text[:197] + '...'})"


def in_state(error: InputError, variables: Sequence[Variable], state: State) -> InputError:
    """The error with the state in which it arose, unless it is a constant that is to blame."""
    if "--const" in str(error):
        return error
    return InputError(f"{error}, in the state {described(variables, state)}")


def require_affordable(size: int, space: Space, place: Place) -> None:
    """For so many terms that are to be evaluated in every state."""
    if size * len(space.states) > MAX_COST:
        raise place.error(f"in all states, this takes more steps than the limit of {MAX_COST:,}")
