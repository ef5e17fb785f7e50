"""Expressions as inline LaTeX that needs amsmath alone."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

# LaTeX by symbol or function. A value may instead have it as `.latex`, as in `model.symbols`.
Names = Mapping[Any, Any]

_LOWER = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau"
_OTHERS = "upsilon phi chi psi omega ell Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_GREEK = {name: name for name in f"{_LOWER} {_OTHERS}".split()}
_GREEK |= {"lam": "lambda", "lamda": "lambda", "Lamda": "Lambda"}
_ACCENTS = ("bar", "hat", "tilde")


class Printer(LatexPrinter):
    def __init__(self, names: Names) -> None:
        super().__init__({"inv_trig_style": "full"})
        self.names = names

    def name(self, name: str) -> str:
        return self.names.get(name) or _default(name)

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        return self.name(symbol.name)

    def _print_AppliedUndef(self, call: sp.Expr, exp: str | None = None) -> str:
        return self._call(self.name(call.name), call.args, exp)

    def _print_Transform(self, call: sp.Expr, exp: str | None = None) -> str:
        name, order, argument = call.args
        return self._call(derivative(self.name(name.name), int(order)), [argument], exp)

    def _print_Function(self, call: sp.Expr, exp: str | None = None) -> str:
        # SymPy's printer passes over the classes between a function's own and `Function`.
        if isinstance(call, sp.core.function.AppliedUndef):
            return self._print_AppliedUndef(call, exp)
        return super()._print_Function(call, exp)

    def _call(self, head: str, args: Any, exp: str | None) -> str:
        call = rf"{head}\left({', '.join(map(self._print, args))}\right)"
        return call if exp is None else f"{call}^{{{exp}}}"


def derivative(name: str, order: int) -> str:
    # A macro may hide a superscript. Without the empty group, TeX drops the braces round an accent.
    macros = set(re.findall(r"\\([A-Za-z]+)", name)) - {*_GREEK, *_ACCENTS, "mathit"}
    name = f"{{{name}{{}}}}" if order and (macros or re.search(r"[\^']", name)) else name
    return name + ("'" * order if order < 3 else f"^{{({order})}}")


def _default(name: str) -> str:
    """lam gives \\lambda, g2 gives g_{2}, and x_bar gives \\bar{x}."""
    stem, *suffixes = re.sub(r"^([^\W\d_]+)(\d+)", r"\1_\2", name).split("_")
    text = _word(stem)
    for accent in (suffix for suffix in suffixes if suffix in _ACCENTS):
        text = rf"\{accent}{{{text}}}"
    indices = [_word(suffix) for suffix in suffixes if suffix not in _ACCENTS]
    return f"{text}_{{{','.join(indices)}}}" if indices else text


def _word(word: str) -> str:
    if len(word) == 1 and unicodedata.name(word, "").startswith("GREEK"):
        letter = unicodedata.name(word).split()[-1]
        spelled = letter.title() if word.isupper() else letter.lower()
        word = spelled if spelled in _GREEK else word
    if word in _GREEK:
        return f"\\{_GREEK[word]}"
    if re.fullmatch(r"[A-Za-z]|[0-9]+", word):
        return word
    # Whatever else a name holds stays text.
    safe = re.sub(r"[^A-Za-z0-9]", lambda found: f"[{ord(found[0]):x}]", word)
    return rf"\mathit{{{safe}}}"
