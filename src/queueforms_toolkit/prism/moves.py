"""What the commands of one party can do in a state."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from ..errors import InputError
from . import values
from .evaluation import Evaluator, Function, State, remembered
from .initial import Range
from .reals import Inexact
from .syntax import Command, Place, Update
from .values import Value


class Change(NamedTuple):
    position: int
    value: Function
    low: float
    high: float
    place: Place


class Move(NamedTuple):
    """It `fires` in a state if its rate there is not identically zero."""

    rate: Function
    fires: Function
    changes: tuple[Change, ...]
    cost: int
    place: Place


class Moves:
    """`enabled` gives the moves of the commands whose guards hold. `cost` adds up their terms."""

    def __init__(
        self,
        commands: Sequence[Command],
        ranges: Sequence[Range],
        evaluator: Evaluator,
        sampler: Evaluator,
    ) -> None:
        self._evaluator, self._sampler, self._ranges = evaluator, sampler, ranges
        self.cost = 0
        # A generated model has a command for each value of a variable: look those up by the value.
        keys = [self._pinned(command) for command in commands]
        counts = Counter(position for key in keys for position in key)
        self._key = max(counts, key=counts.__getitem__, default=0)
        self._commands: dict[int | None, list[tuple[Function, int, list[Move]]]] = {None: []}
        for command, key in zip(commands, keys, strict=True):
            moves = list(map(self._move, command.updates))
            entry = (evaluator.function(command.guard), command.guard.size, moves)
            self._commands.setdefault(key.get(self._key), []).append(entry)
        reads = evaluator.reads(*(command.guard for command in commands))
        self.enabled = remembered(self._enabled, reads)

    def _enabled(self, state: State) -> list[Move]:
        found = []
        for key in (None, state[self._key]):
            for guard, size, moves in self._commands.get(key, ()):
                self.cost += size
                if guard(state):
                    found += moves
        return found

    def _pinned(self, command: Command) -> Mapping[int, int]:
        """The variables that the guard sets equal to a constant."""
        equations = (part.args for part in command.guard.joined_by("&") if part.kind == "=")
        return {
            self._evaluator.positions[left.text]: value
            for left, right in equations
            if left.kind == "variable" and isinstance(value := self._evaluator.known(right), int)
        }

    def _move(self, update: Update) -> Move:
        evaluator, changes = self._evaluator, []
        for name, place, value in update.assignments:
            position = evaluator.positions[name]
            low, high = self._ranges[position]
            changes.append(Change(position, evaluator.function(value), low, high, place))
        rate = fires = self._rate(update)
        if evaluator.is_open(update.rate):
            fires = self._fires(update, rate)
        cost = sum(assignment.value.size for assignment in update.assignments)
        return Move(rate, fires, tuple(changes), cost, update.place)

    def _rate(self, update: Update) -> Function:
        written = self._evaluator.function(update.rate)

        def rate(state: State) -> Value:
            self.cost += update.rate.size
            value = written(state)
            if isinstance(value, Inexact):
                raise update.place.error(str(value.refusal()))
            if not values.is_symbolic(value) and value < 0:
                raise update.place.error(f"the rate {value} is negative")
            return value

        return remembered(rate, self._evaluator.reads(update.rate))

    def _fires(self, update: Update, rate: Function) -> Function:
        """A rate that is not zero at one point is not identically zero, and numbers are quick."""
        sampled = self._sampler.function(update.rate)

        def fires(state: State) -> bool:
            self.cost += update.rate.size
            with suppress(InputError):
                if sampled(state):
                    return True
            return rate(state) != 0

        return remembered(fires, self._evaluator.reads(update.rate))
