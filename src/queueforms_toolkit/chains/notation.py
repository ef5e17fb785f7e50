"""The notation of a user's chain: how its parameters are printed, and at which values tried."""

import re
from collections import Counter
from collections.abc import Sequence

import sympy as sp

from ..emit.latex.escape import latex_text
from ..parsing.tokens import spelled
from ..proofs.model import Model, Notation
from .modelfile import ChainModel

_GREEK = re.compile(
    "alpha|beta|[Gg]amma|[Dd]elta|epsilon|zeta|eta|[Tt]heta|iota|kappa|[Ll]ambda|mu|nu|[Xx]i|[Pp]i"
    "|rho|[Ss]igma|tau|upsilon|[Pp]hi|chi|psi|[Oo]mega"
)
_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)


def _latex_names(parameters: Sequence[sp.Symbol]) -> list[str]:
    def as_letter(name: str) -> str:
        parts = re.fullmatch(r"([A-Za-z]+)(?:_?([0-9]+)|_([A-Za-z]))?", spelled(name))
        if parts is None or not (len(parts[1]) == 1 or _GREEK.fullmatch(parts[1])):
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
    return Model(label, latex_text(chain.name), "", tuple(notation))
