"""The symbols that a user brings: which names will do, and how they are printed."""

import keyword
import re
from collections.abc import Mapping

import sympy as sp

from ...errors import InputError
from ...parsing.tokens import spelled

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9]*(?:_[A-Za-z0-9]+)*")
_INDEXED = re.compile(r"([A-Za-z]+)(?:_?([0-9]+)|_([A-Za-z]))?")
_GREEK = re.compile(
    "alpha|beta|[Gg]amma|[Dd]elta|epsilon|zeta|eta|[Tt]heta|iota|kappa|[Ll]ambda|mu|nu|[Xx]i|Pi"
    "|rho|[Ss]igma|tau|upsilon|[Pp]hi|chi|psi|[Oo]mega"
)
# These mean something else in a formula, or in the generated code.
_RESERVED = re.compile(r"e|pi|exp|log|sqrt|inf|oo|nan|xp|evaluate|part_\d+")
_LONGEST = 30


def canonical(name: str) -> str:
    """With Greek letters written out, and lambda as lam, since Python has taken the word."""
    plain = spelled(name)
    plain = "lam" if plain == "lambda" else plain
    if not _NAME.fullmatch(plain) or len(plain) > _LONGEST:
        raise InputError(
            f"{name[:40]!r} is not a name of at most {_LONGEST} Latin or Greek letters and digits"
        )
    if _RESERVED.fullmatch(plain) or keyword.iskeyword(plain):
        raise InputError(f"the name {plain} is reserved; choose another")
    return plain


def latex_name(symbol: sp.Symbol) -> str:
    if parts := _INDEXED.fullmatch(symbol.name):
        letter = "lambda" if parts[1] == "lam" else parts[1]
        index = parts[2] or parts[3]
        if len(letter) == 1 or _GREEK.fullmatch(letter):
            return "\\" * (len(letter) > 1) + letter + (f"_{{{index}}}" if index else "")
    return r"\text{" + symbol.name.replace("_", r"\_") + "}"


def look_alike(first: str, second: str) -> bool:
    return re.sub(r"[{}\s]", "", first) == re.sub(r"[{}\s]", "", second)


def inline(expr: sp.Expr, names: Mapping[sp.Symbol, str]) -> str:
    """LaTeX for prose, with a slash that leaves no doubt about what it divides by."""
    top, bottom = sp.fraction(sp.together(expr))
    above, below = (str(sp.latex(part, symbol_names=names)) for part in (top, bottom))
    if bottom == 1:
        return above
    above = f"({above})" if top.is_Add else above
    return f"{above}/({below})" if bottom.is_Add or bottom.is_Mul else f"{above}/{below}"
