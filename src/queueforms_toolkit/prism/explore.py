"""Finds the reachable states and the transitions between them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import sympy as sp

from ..chains.chain import Transition
from ..errors import InputError
from . import values
from .composition import Party, Ways
from .evaluation import Evaluator, State
from .initial import MAX_STATES, range_of
from .modules import Model
from .moves import Move, Moves
from .operations import located
from .syntax import Command, Place, Variable
from .values import Value

MAX_TRANSITIONS = 200_000
MAX_COST = 20_000_000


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
    return f"({', '.join(f'{variable.name}={value}' for variable, value in pairs)})"


def in_state(error: InputError, variables: Sequence[Variable], state: State) -> InputError:
    """The error with the state in which it arose, unless it is a constant that is to blame."""
    if "--const" not in str(error):
        error.args = (f"{error}, in the state {described(variables, state)}",)
    return error


class Explorer:
    def __init__(self, model: Model, ways: Ways, evaluator: Evaluator, start: Place) -> None:
        self._variables, self._start = model.variables, start
        ranges = [range_of(variable, evaluator) for variable in model.variables]
        grouped: dict[Party, list[Command]] = {}
        for module, commands in model.commands.items():
            for command in commands:
                grouped.setdefault((module, command.action), []).append(command)
        self._moves = {party: Moves(group, ranges, evaluator) for party, group in grouped.items()}
        self._ways = [
            (action, [self._moves[party].enabled for party in parties])
            for action in ways
            for parties in ways[action]
        ]
        self._places: dict[Value, Place] = {}
        self._fired = 0

    def explored(self, initial: Sequence[State]) -> Space:
        found, seen = list(initial), set(initial)
        rows = {}
        for state in found:
            try:
                rows[state] = self._row(state)
            except InputError as error:
                raise in_state(error, self._variables, state) from None
            for target, _ in rows[state]:
                if target not in seen:
                    seen.add(target)
                    found.append(target)
            self._require_limits(len(found), len(rows))

        found.sort()
        index = {state: k for k, state in enumerate(found)}
        shared = {rate: values.expression(rate) for rate in self._places}
        transitions = tuple(
            Transition(k, index[target], shared[rate], False, action)
            for k, state in enumerate(found)
            for (target, action), rate in sorted(rows[state].items())
        )
        return Space(
            self._variables,
            found,
            tuple(index[state] for state in initial),
            transitions,
            frozenset(index[state] for state in found if not rows[state]),
            {rate: str(place) for rate, place in self._places.items() if values.is_symbolic(rate)},
        )

    def _require_limits(self, states: int, visited: int) -> None:
        if states > MAX_STATES:
            cause = f"the model has more states than the limit of {MAX_STATES:,}"
        elif self._fired > MAX_TRANSITIONS:
            cause = f"the model has more transitions than the limit of {MAX_TRANSITIONS:,}"
        elif visited % 16 == 0 and self._cost(visited) > MAX_COST:
            cause = f"finding the states takes more steps than the limit of {MAX_COST:,}"
        else:
            return
        raise self._start.error(f"{cause}; make it smaller, as with --const for a capacity")

    def _cost(self, visited: int) -> int:
        return visited * len(self._ways) + sum(moves.cost for moves in self._moves.values())

    def _row(self, state: State) -> dict[tuple[State, str], Value]:
        row: dict[tuple[State, str], Value] = {}
        for action, choice in self._choices(state):
            rate, lead = choice[0]
            for factor, move in choice[1:]:
                if values.is_symbolic(factor) and not values.is_symbolic(rate):
                    lead = move
                if factor != 1:
                    rate = located(move.place, values.multiply, rate, factor)
            self._places.setdefault(rate, lead.place)
            key = (self._target(state, choice), action)
            if key in row:
                rate = located(lead.place, values.add, (row[key], rate))
                if not values.is_symbolic(rate) and rate <= 0:
                    raise lead.place.error(f"this rate and others add up to {rate}")
                self._places.setdefault(rate, lead.place)
            row[key] = rate
        return row

    def _choices(self, state: State) -> Iterator[tuple[str, tuple[tuple[Value, Move], ...]]]:
        """One move of each party, with its rate. No rate is computed for a blocked action."""
        for action, parties in self._ways:
            for enabled in parties:
                if not enabled(state):
                    break
            else:
                options = [
                    [(rate, move) for move in enabled(state) if (rate := move.rate(state))]
                    for enabled in parties
                ]
                self._fired += math.prod(map(len, options))
                if self._fired > MAX_TRANSITIONS:
                    return
                for choice in product(*options):
                    yield action, choice

    def _target(self, state: State, choice: Sequence[tuple[Value, Move]]) -> State:
        target = list(state)
        for _, move in choice:
            for position, function, low, high, place in move.changes:
                target[position] = value = function(state)
                if not low <= value <= high:
                    name = self._variables[position].name
                    raise place.error(f"{name} would become {value}, outside [{low}..{high}]")
        return tuple(target)
