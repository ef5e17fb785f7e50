"""The notation of a user's chain: how its parameters are printed, and at which values tried."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from ..emit.latex.entries import inline
from ..emit.latex.escape import GREEK, latex_text
from ..parsing.tokens import spelled
from ..proofs.model import Model, Notation
from ..proofs.states import StateModel
from .chain import ChainModel, Transition
from .states import in_latex

_DESCRIPTION = (
    "A Markov chain moves between named states, and some of its transitions are counted. The "
    r"variance of the count up to time $t$ is $\bar vt + \bar b + o(1)$. All parameters are "
    "positive. Each result follows from the chain's linear equations by fraction-free elimination."
)
_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)


def _latex_names(parameters: Sequence[sp.Symbol]) -> list[str]:
    def as_letter(name: str) -> str:
        parts = re.fullmatch(r"([A-Za-z]+)(?:_?([0-9]+)|_([A-Za-z]))?", spelled(name))
        if parts is None or not (len(parts[1]) == 1 or GREEK.fullmatch(parts[1])):
            return ""
        index = parts[2] or parts[3]
        return "\\" * (len(parts[1]) > 1) + parts[1] + (f"_{{{index}}}" if index else "")

    letters = [as_letter(symbol.name) for symbol in parameters]
    unique = {letter for letter, count in Counter(letters).items() if letter and count == 1}
    return [
        letter if letter in unique else rf"\text{{{latex_text(symbol.name)}}}"
        for letter, symbol in zip(letters, parameters, strict=True)
    ]


def record_model(chain: ChainModel) -> Model:
    # Distinct values, so that a formula with two parameters exchanged cannot pass.
    notation = (
        Notation(
            symbol,
            latex,
            rf"the parameter \texttt{{{latex_text(symbol.name)}}}",
            (sp.Integer(p), sp.Rational(3, p + 2)),
        )
        for symbol, latex, p in zip(
            chain.parameters, _latex_names(chain.parameters), _PRIMES, strict=False
        )
    )
    label = re.sub(r"[^A-Za-z0-9_]+", "-", chain.name)
    model = StateModel(label, latex_text(chain.name), _DESCRIPTION, tuple(notation))
    return replace(model, given_name=chain.name, states=chain.states, details=_moves(chain, model))


def _moves(chain: ChainModel, model: Model) -> str:
    """The transitions, as a LaTeX list with an item for each state."""

    def move(transition: Transition) -> str:
        target, rate = in_latex(chain.states[transition.target]), inline(model, transition.rate)
        return f"to {target} at rate ${rate}$" + " (counted)" * transition.counted

    lines = []
    for position, state in enumerate(chain.states):
        moves = ",\nand ".join(move(t) for t in chain.transitions if t.source == position)
        lines.append(rf"\item State {in_latex(state)}")
        lines.append(f"moves {moves}." if moves else "is never left.")
    return "\n".join([r"\begin{itemize}\raggedright", *lines, r"\end{itemize}"])
