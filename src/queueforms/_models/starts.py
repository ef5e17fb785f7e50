"""The `start` and `start_probabilities` arguments, which every counting model shares."""

from collections.abc import Iterable
from typing import Any, Literal, SupportsFloat, TypeAlias

from .._numerics import validate
from .._numerics.isolation import isolated
from .._numerics.numbers import Number
from ..errors import DomainError

OneStart: TypeAlias = Literal["stationary", "empty", "event"] | float
# Or an array of state numbers.
Start: TypeAlias = (
    OneStart | SupportsFloat | Iterable[SupportsFloat] | Iterable[Iterable[SupportsFloat]]
)


def resolve_start(
    start: Start, start_probabilities: Any, last_state: Number | None = None
) -> tuple[Any, Number | None]:
    """Either ("stationary", "event" or a state number, None), or (None, a law on the states).

    `last_state` is None where the states have no upper end.
    """
    if start_probabilities is None:
        if not isinstance(start, str):
            high = validate.MAX_WHOLE if last_state is None else last_state
            return validate.whole("start", start, 0, high), None
        if start not in ("stationary", "empty", "event"):
            raise DomainError(
                f"start must be 'stationary', 'empty', 'event' or a state number, not {start!r}"
            )
        return 0 if start == "empty" else start, None
    if not (isinstance(start, str) and start == "stationary"):
        raise DomainError("give either start or start_probabilities, not both")
    law = validate.probabilities("start_probabilities", start_probabilities)
    if last_state is not None and len(law) != validate.single("capacity", last_state) + 1:
        raise DomainError(
            f"start_probabilities must have {last_state + 1} entries, one for each state, "
            f"not {len(law)}"
        )
    return None, law


@isolated
def mixed_intercept(law: Number, intercepts: Number, offsets: Number) -> Number:
    """The law of total variance, over starting states along the last axis."""
    law = law / law.sum()
    spread = offsets - (law * offsets).sum(axis=-1, keepdims=True)
    return (law * (intercepts + spread**2)).sum(axis=-1)
