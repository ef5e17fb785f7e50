"""The ranges of the variables, and the initial states."""

import math
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from .evaluation import Evaluator, State
from .syntax import Node, Variable

MAX_STATES = 10_000
MAX_TRIALS = 500_000
_MIRRORED = {"=": "=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}


class Range(NamedTuple):
    """The ends are infinite for a variable of type int."""

    low: float
    high: float


def range_of(variable: Variable, evaluator: Evaluator) -> Range:
    if not variable.bounds:
        return Range(False, True) if variable.type == "bool" else Range(-math.inf, math.inf)
    low, high = map(evaluator.value, variable.bounds)
    if low > high:
        raise variable.place.error(f"the range [{low}..{high}] of {variable.name} is empty")
    return Range(low, high)


def declared_state(variables: Sequence[Variable], evaluator: Evaluator) -> State:
    state = []
    for variable in variables:
        low, high = range_of(variable, evaluator)
        value = 0 if low == -math.inf else low
        if variable.initial and not low <= (value := evaluator.value(variable.initial)) <= high:
            raise variable.initial.place.error(
                f"the initial value {value} of {variable.name} is outside [{low}..{high}]"
            )
        state.append(int(value))
    return tuple(state)


def states_where(block: Node, variables: Sequence[Variable], evaluator: Evaluator) -> list[State]:
    """The states of an init ... endinit."""
    trials, found = count(), set()
    for case in block.joined_by("|"):
        for state in _solutions(case, variables, evaluator, trials):
            found.add(state)
            if len(found) > MAX_STATES:
                cause = f"there are more initial states than the limit of {MAX_STATES:,}"
                raise block.place.error(cause)
    if not found:
        raise block.place.error("no state satisfies init ... endinit")
    return sorted(found)


def _solutions(
    case: Node, variables: Sequence[Variable], evaluator: Evaluator, trials: Iterator[int]
) -> Iterator[State]:
    """Sets the variables in turn, and tests each condition once it and those before it can be."""
    conditions = case.joined_by("&")
    due: list[list[Node]] = [[] for _ in variables]
    early: list[list[Node]] = [[] for _ in variables]
    latest = 0
    for condition in conditions:
        last = max(evaluator.reads(condition), default=0)
        latest = max(latest, last)
        # What could fail must wait for the conditions that guard it, since & is lazy.
        can_fail = any(part.kind in ("/", "call") for part in condition.walk())
        (due[latest] if can_fail else early[last]).append(condition)
    tests = [[evaluator.function(c) for c in (*a, *b)] for a, b in zip(early, due, strict=True)]
    choices = [_narrowed(variable, conditions, evaluator) for variable in variables]

    def extended(state: State) -> Iterator[State]:
        if len(state) == len(variables):
            yield state
            return
        for value in choices[len(state)]:
            if next(trials) > MAX_TRIALS:
                raise case.place.error(
                    f"init ... endinit needs more trials than the limit of {MAX_TRIALS:,}; "
                    "bound each variable in it, as in n<=3"
                )
            longer = (*state, value)
            if all(test(longer) for test in tests[len(state)]):
                yield from extended(longer)

    return extended(())


def _narrowed(variable: Variable, conditions: Sequence[Node], evaluator: Evaluator) -> range:
    """The values that its comparisons with constants leave to a variable."""
    low, high = range_of(variable, evaluator)
    for condition in (c for c in conditions if c.kind in _MIRRORED):
        left, right = condition.args
        for kind, one, other in (
            (condition.kind, left, right),
            (_MIRRORED[condition.kind], right, left),
        ):
            ours = one.kind == "variable" and one.text == variable.name
            if ours and isinstance(bound := evaluator.known(other), int):
                if kind in ("=", ">", ">="):
                    low = max(low, bound + (kind == ">"))
                if kind in ("=", "<", "<="):
                    high = min(high, bound - (kind == "<"))
    if low == -math.inf or high == math.inf:
        cause = f"init ... endinit must bound {variable.name}, which has no range"
        raise variable.place.error(cause)
    return range(int(low), int(high) + 1)
