"""The names in a model file as printed symbols: k_on with a subscript, lam as a Greek letter."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from ..emit.latex.escape import latex_text
from ..errors import InputError
from ..parsing.tokens import spelled
from ..rewrite.notation.choices import chosen
from ..rewrite.notation.names import tight

# With a subscript, these are the stationary law and the parts of a long expression.
_RESERVED = re.compile(r"\\pi_|\\Psi_|\\bar\{[bv]\}")


def latex_names(names: Sequence[str], beside: Collection[str] = ()) -> list[str]:
    """Distinct in print, also from the symbols `beside` them. A name that would not be is text."""
    symbols = list(map(_as_symbol, names))
    looks = Counter(map(tight, [*symbols, *beside]))
    words = {_word(latex) for latex in beside}

    def as_text(name: str) -> str:
        # Text has no Greek letters.
        name = name if spelled(name) in names else spelled(name)
        plain = rf"\text{{{latex_text(name)}}}"
        # An upright letter is too like the italic one.
        is_taken = _word(plain) in words
        return rf"\text{{``{latex_text(name)}''}}" if is_taken else plain

    return [
        symbol if symbol and looks[tight(symbol)] == 1 else as_text(name)
        for name, symbol in zip(names, symbols, strict=True)
    ]


def _word(latex: str) -> str:
    return tight(latex).replace("\\", "")


def _as_symbol(name: str) -> str:
    """A letter with its subscripts, as --notation reads one; or else a word; or nothing."""
    if not re.fullmatch(r"[^\W_]+(?:_[^\W_]+)*", name):
        return ""
    head, *rest = name.split("_")
    if symbol := _letter(name) or _with_indices(_letter(head), rest):
        return "" if _RESERVED.match(symbol) else symbol
    return rf"\mathrm{{{name}}}" if re.fullmatch("[A-Za-z][A-Za-z0-9]+", name) else ""


def _letter(name: str) -> str:
    try:
        return chosen(name).name.latex
    except InputError:
        return ""


def _with_indices(letter: str, words: Sequence[str]) -> str:
    """mu1_fast and k_on_2 have two subscripts each."""
    stem, _, first = letter.partition("_")
    indices = [_letter(f"x_{spelled(word)}")[2:] for word in words]
    if not stem or not all(indices):
        return ""
    bare = (re.sub(r"\A\{(.*)\}\Z", r"\1", index) for index in [first, *indices] if index)
    return f"{stem}_{{{','.join(bare)}}}"
