"""Tells a name for a quantity, such as W_q or P(N = K), from an expression that changes it."""

import re
from collections.abc import Collection

from ..parsing.tokens import spelled
from ..proofs.prose import plain

_FONT = r"\\(?:math(?:bb|rm|sf|bf|cal|it)|operatorname|text|boldsymbol)\s*(?:\{([^{}]*)\}|(\w))"
_ACCENT = r"\\(?:bar|overline|tilde|hat)\s*(?:\{(\\?\w+)\}|(\\[A-Za-z]+|\w))"
_SPACE = r"\\[,;:! ]|[$&~]|\\(?:left|right|displaystyle)(?![A-Za-z])"
_LETTER = r"(?:\\[A-Za-z]+(?![A-Za-z])|[^\W\d_][₀-₉ₐ-ₜᵢⱼ\u0304]*)"
_INDEX = r"_\s*(?:\{[^{}]*\}|\\[A-Za-z]+|\w+)"
_MARK = r"\^\s*(?:\*|\{\s*\*\s*\}|\{[A-Z]{2,}\})|\*"
_SYMBOLS = rf"\(\s*{_LETTER}+(?:\s*,\s*{_LETTER}+)*\s*\)"
# A mean of variables and their powers, with no sign, factor or sum inside; or any probability.
_VARIABLES = r"(?![\d\s])(?:[^-+*/.\d()\[\]]|(?<=[_^{])\d+|\(\w+\))+"
_MEAN = rf"(?:E|Var|V|Cov)\s*(?:\[{_VARIABLES}\]|\({_VARIABLES}\)|\s{_LETTER}(?:{_INDEX})?)"
_CHANCE = r"(?:P|\\?Pr|Prob)\s*(?:\([^()]*\)|\[[^\[\]]*\]|\\?\{[^{}]*\})"
_FUNCTIONS = re.compile(
    "sqrt|frac|exp|log.*|ln|lg|(a|arc)?(sin|cos|tan|cot)h?|abs|sign|floor|ceil|min|max|neg|inv|"
    "factorial|square|twice|half|infty|inf|oo|nan"
)


def same_name(text: str, latex: str) -> bool:
    """Whether the text spells this left side, in LaTeX or plainly."""

    def bare(name: str) -> str:
        words = plain(spelled(re.sub(_SPACE, " ", name))).replace("lambda", "lam")
        return re.sub(r"[\s_]", "", words)

    unaccented = re.sub(_ACCENT, r" \1\2", latex)
    return bare(text) in (bare(latex), bare(unaccented))


def is_name(text: str, latex: bool, symbols: Collection[str], squared: bool) -> bool:
    """`symbols` spell those of the model. A name may end in a square only if `squared`."""
    text = re.sub(_SPACE, " ", text)
    word = (
        rf"[A-Za-z][A-Za-z0-9]*|{_LETTER}"
        if not latex or re.match(rf"\s*{_FONT}", text)
        else _LETTER
    )
    text = re.sub(_ACCENT, r"\1\2", re.sub(_FONT, r"\1\2", text)).strip()
    if re.fullmatch(f"{_MEAN}|{_CHANCE}", text):
        # A moment of the service time S is a given, and never the quantity.
        return not re.match(r"\w+\s*[(\[\s]\s*S(?![\w])", text)
    square = r"|\^\s*(?:2|\{2\})|²" if squared else ""
    found = re.fullmatch(rf"({word})((?:{_INDEX}|{_MARK}{square}){{0,3}})\s*({_SYMBOLS})?", text)
    if found is None or _FUNCTIONS.fullmatch(found[1].lstrip("\\")):
        return False
    # A symbol of the model is a factor if a bracket follows, or letters with no space between.
    head = spelled(found[1])
    if head in symbols:
        return bool(found[2])
    return latex or not any(len(symbol) > 1 and head.startswith(symbol) for symbol in symbols)
