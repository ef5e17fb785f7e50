"""What is allowed in a model file, but is often a slip."""

import unicodedata
from collections.abc import Iterator

from .chain import ChainModel


def remarks(chain: ChainModel) -> Iterator[str]:
    """For states that were named by hand."""
    first_spelling: dict[str, str] = {}
    for state in chain.states:
        if (other := first_spelling.setdefault(_at_a_glance(state), state)) != state:
            yield f"{other!r} and {state!r} look alike, but are different states"
    # A misspelt state shows up as a transient one.
    recurrent = set().union(*chain.closed_classes)
    if transient := [state for k, state in enumerate(chain.states) if k not in recurrent]:
        yield f"the chain leaves these states for good: {transient}"


def _at_a_glance(state: str) -> str:
    """Without letter case, width, spacing, invisible characters and closing punctuation."""
    folded = unicodedata.normalize("NFKC", state).casefold()
    visible = (letter for letter in folded if letter.isprintable() and letter != " ")
    return "".join(visible).rstrip(".,;:")
