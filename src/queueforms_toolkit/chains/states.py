"""How states appear in keys, labels and print: by name, and never as another state's number."""

import re
from collections.abc import Sequence
from itertools import product

from ..emit.latex.boxes import width
from ..emit.latex.escape import latex_text

# In points. A wider name would leave its equation no room, so only the title gives it.
_WIDEST_SUBSCRIPT = 90


def is_number(state: str) -> bool:
    """Whether it is a whole number as Python prints one; "01" and "+1" are text."""
    return re.fullmatch(r"0|-?[1-9][0-9]*", state) is not None


def key_by_name(quantity: str, chosen: Sequence[str], states: Sequence[str]) -> str:
    """The names joined by underscores, or as a tuple if other states would join to the same."""
    joined = "_".join(chosen)
    readings = sum("_".join(other) == joined for other in product(states, repeat=len(chosen)))
    return "_".join([quantity, *chosen]) if readings == 1 else f"{quantity}_{tuple(chosen)}"


def key_by_position(quantity: str, chosen: Sequence[str], states: Sequence[str]) -> str | None:
    """The key with each state's place in the file, unless a place could be taken for a name."""
    # Beside "01", "10" is a code and no number.
    code_lengths = {len(state) for state in states if re.fullmatch(r"0[0-9]+", state)}
    places = [str(states.index(state)) for state in chosen]
    for state, place in zip(chosen, places, strict=True):
        numbered = is_number(state) and len(state) not in code_lengths
        if place != state and (numbered or place in states):
            return None
    return "_".join([quantity, *places])


def in_text(state: str) -> str:
    return state if is_number(state) else repr(state)


def in_latex(state: str) -> str:
    return state.replace("-", "$-$") if is_number(state) else f"``{latex_text(state)}''"


def subscripts(chosen: Sequence[str]) -> list[str]:
    written = list(map(_subscript, chosen))
    return written if width("".join(written)) <= _WIDEST_SUBSCRIPT else list("ij"[: len(chosen)])


def _subscript(state: str) -> str:
    if is_number(state):
        return state
    # Quotes set apart what could be read as a number, a pair, or the e of the stationary start.
    is_word = re.fullmatch(r"[^\W\d_][\w -]*", state) and state != "e"
    return rf"\text{{{latex_text(state) if is_word else in_latex(state)}}}"
