"""A Python name for each symbol, as near to its own as may be."""

import keyword
import re
import unicodedata
from collections.abc import Sequence

import sympy as sp

# What the body of a generated function refers to.
_TAKEN = re.compile(r"xp|evaluate|require|part_\d+")
_SPELLED = {"'": "_prime", "′": "_prime", "*": "_star"}


def python_names(symbols: Sequence[sp.Symbol]) -> dict[sp.Symbol, str]:
    """Distinct names. One that Python allows is kept, so that it serves as a keyword."""
    names: dict[sp.Symbol, str] = {}
    for symbol in sorted(symbols, key=lambda symbol: _identifier(symbol.name) != symbol.name):
        if symbol not in names:
            name = _identifier(symbol.name)
            while name in names.values():
                name += "_"
            names[symbol] = name
    return names


def _identifier(name: str) -> str:
    name = unicodedata.normalize("NFKC", "".join(_SPELLED.get(letter, letter) for letter in name))
    if not name.isidentifier():
        name = "_".join("".join(c if f"_{c}".isidentifier() else " " for c in name).split())
        name = re.sub("_+", "_", name)
    # The module's own private names start with an underscore.
    if not name[:1].isalpha():
        name = f"x{name}"
    return name + "_" * bool(keyword.iskeyword(name) or _TAKEN.fullmatch(name))
