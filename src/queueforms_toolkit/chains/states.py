"""How states appear in keys, labels and print: by name, and never as another state's number.

`variables` are those of the chain. With any, a state is a tuple of values, named as in "3,true".
"""

import re
from collections.abc import Sequence

from ..emit.latex.boxes import width
from ..emit.latex.escape import latex_text

# In points. A wider name would leave its equation no room, so only the title gives it.
WIDEST_NAME = 90


def is_number(state: str) -> bool:
    """Whether it is a whole number as Python prints one; "01" and "+1" are text."""
    return re.fullmatch(r"0|-?[1-9][0-9]*", state) is not None


def key_by_name(
    quantity: str, chosen: Sequence[str], states: Sequence[str], variables: Sequence[str] = ()
) -> str:
    """The names joined by underscores, or as a tuple if other states would join to the same."""
    if variables:
        return "_".join([quantity, *(state.replace(",", "_") for state in chosen)])
    joined = "_".join(chosen)
    cuts = [at for at, letter in enumerate(joined) if letter == "_" and len(chosen) == 2]
    readings = sum(joined[:at] in states and joined[at + 1 :] in states for at in cuts)
    return "_".join([quantity, *chosen]) if readings <= 1 else f"{quantity}_{tuple(chosen)}"


def key_by_position(
    quantity: str, chosen: Sequence[str], states: Sequence[str], variables: Sequence[str] = ()
) -> str | None:
    """The key with each state's place in the file, unless a place could be taken for a name."""
    if variables:
        return None
    # Beside "01", "10" is a code and no number.
    code_lengths = {len(state) for state in states if re.fullmatch(r"0[0-9]+", state)}
    places = [str(states.index(state)) for state in chosen]
    for state, place in zip(chosen, places, strict=True):
        numbered = is_number(state) and len(state) not in code_lengths
        if place != state and (numbered or place in states):
            return None
    return "_".join([quantity, *places])


def in_text(state: str, variables: Sequence[str] = ()) -> str:
    if variables:
        return as_tuple(state.split(","))
    return state if is_number(state) else repr(state)


def in_latex(state: str, variables: Sequence[str] = ()) -> str:
    if variables:
        return f"${_valuation(state)}$"
    return state.replace("-", "$-$") if is_number(state) else f"``{latex_text(state)}''"


def subscripts(chosen: Sequence[str], variables: Sequence[str] = ()) -> list[str]:
    written = list(map(_valuation if variables else _subscript, chosen))
    return written if width("".join(written)) <= WIDEST_NAME else list("ij"[: len(chosen)])


def as_tuple(values: Sequence[str]) -> str:
    return values[0] if len(values) == 1 else f"({', '.join(values)})"


def _valuation(state: str) -> str:
    return as_tuple([_subscript(value) for value in state.split(",")])


def _subscript(state: str) -> str:
    if is_number(state):
        return state
    # Quotes set apart what could be read as a number, a pair, or the e of the stationary start.
    is_word = re.fullmatch(r"[^\W\d_][\w -]*", state) and state != "e"
    return rf"\text{{{latex_text(state) if is_word else in_latex(state)}}}"
