"""Reads the name that a user chose. Its LaTeX is written anew from parts that are known safe."""

import keyword
import re
import unicodedata
from dataclasses import dataclass, replace

from ...errors import InputError
from ...parsing.tokens import spelled
from .mathematics import Reader
from .names import ACCENTS, GREEK, Name, tight

LONGEST = 60

_LETTER = rf"(?:[A-Za-z]|(?:{'|'.join(map(re.escape, GREEK))})(?![A-Za-z]))"
_WORD = r"\\(?:mathrm|text)\{[A-Za-z0-9]+\}"
# What may stand in each font. All of them come with amsmath, which is all that the pages load.
_FONTS = {
    "": _LETTER,
    r"\mathcal": "[A-Z]",
    r"\boldsymbol": f"{_LETTER}|[0-9]",
    r"\mathbf": "[A-Za-z0-9]",
    **dict.fromkeys((r"\mathrm", r"\mathsf", r"\mathit", r"\text"), "[A-Za-z][A-Za-z0-9]*"),
}
_INDEX = rf"(?:{_LETTER}|{_WORD}|[0-9,* ]|\\(?:max|min|infty)(?![A-Za-z]))*"
_MARK = rf"[-+*2-9]?|\\(?:ast|star|sharp|dagger)|\((?:{_LETTER}|[0-9])\)|{_WORD}"
_SIGNS = {"*": "star", "+": "plus", "-": "minus"}
_VARIANTS = {"ℓ": "ell", "ς": "varsigma", "ϑ": "vartheta", "ϱ": "varrho", "ϖ": "varpi"}


@dataclass(frozen=True)
class Choice:
    """`identifier` is for SymPy and Python. `arguments` are those in B^*(s), without brackets.

    `parts` are the E and the S of E[S].
    """

    name: Name
    identifier: str
    arguments: str = ""
    parts: tuple[Name, ...] = ()


def chosen(text: object) -> Choice:
    """From a letter, a Greek name or character, or the LaTeX of one symbol."""
    if not isinstance(text, str):
        raise InputError(f"a symbol's new name must be text, not {type(text).__name__}")
    if len(text) > LONGEST:
        raise InputError(f"a symbol's name may have at most {LONGEST} characters")
    typed = re.sub(r"\A\$(.*)\$\Z", r"\1", text.strip())
    head, arguments = with_arguments(typed)
    if mean := re.fullmatch(r"(E|\\mathrm\{(?:E|Var)\})\[(.+)\]", head):
        if inside := _safe(mean[2]):
            identifier = f"{tight(mean[1])}_{_identifier(inside)}"
            parts = Name(mean[1]), replace(inside, mark="").printed
            return Choice(Name(f"{mean[1]}[{inside.latex}]"), identifier, arguments, parts)
    elif name := _safe(head):
        as_typed = head.isascii() and head.isidentifier() and not keyword.iskeyword(head)
        return Choice(name, head if as_typed else _identifier(name), arguments)
    raise InputError(f"{text!r} is not the name of one symbol; {_advice(text)}")


def with_arguments(latex: str) -> tuple[str, str]:
    """G^*(s) as G^* and s."""
    found = re.fullmatch(rf"(.*[^\s^_])\(({_LETTER}(?:, ?{_LETTER})*)\)", latex)
    return (found[1], found[2]) if found else (latex, "")


def _safe(text: str) -> Name | None:
    name = Reader().only_name(_as_latex(text))
    if name is None or name.font not in _FONTS:
        return None
    parts = ((_FONTS[name.font], name.letter), (_INDEX, name.index), (_MARK, name.mark))
    # A script with nothing in it is a slip, which the reader passes over.
    if (
        all(re.fullmatch(pattern, part) for pattern, part in parts)
        and not re.search(r"[_^]\s*(?:\{\s*\}|\Z)", text)
        and set(name.accents) <= set(ACCENTS)
        and len(name.accents) <= 2
        and name.primes <= (0 if name.mark else 3)
    ):
        # \bar n stays as it was typed, which is how its author will type it in a claim.
        braceless = re.fullmatch(rf"\\[a-z]+ ?{_LETTER}", name.written)
        return name if braceless else replace(name, written="")
    return None


def _as_latex(text: str) -> str:
    """Spells out what LaTeX would not read as meant: α, alpha, g1, k_on and n_bar."""

    def greek(word: str) -> str:
        word = {"lam": "lambda"}.get(word, word)
        return f"\\{word}" if f"\\{word}" in GREEK else word

    def letter(found: re.Match[str]) -> str:
        word = _VARIANTS.get(found[0]) or spelled(found[0])
        return f"\\{word} " if f"\\{word}" in GREEK else found[0]

    text = re.sub("[₀-₉]+", lambda low: f"_{unicodedata.normalize('NFKC', low[0])}", text)
    text = re.sub(r"[^\0-\x7f]", letter, text).strip()
    accent = re.fullmatch(r"(.+)_(bar|tilde|hat)", text)
    text = accent[1] if accent else text
    if plainly := re.fullmatch(r"(\\?[A-Za-z]+) ?(?:([0-9]+)|_([A-Za-z0-9]+))?", text):
        text = greek(plainly[1]) + (f"_{plainly[2] or plainly[3]}" * any(plainly.groups()[1:]))
    if word := re.search(r"_([A-Za-z0-9]{2,})\Z", text):
        index = greek(word[1])
        upright = index == word[1] and not index.isdigit()
        text = text[: word.start()] + (rf"_{{\mathrm{{{index}}}}}" if upright else f"_{{{index}}}")
    return f"\\{accent[2]}{{{text}}}" if accent else text


def _identifier(name: Name) -> str:
    r"""As `plain` would spell it: n_bar for \bar n, and lam for \lambda."""
    mark = _SIGNS.get(name.mark, name.mark)
    parts = [name.letter, *reversed(name.accents), name.index, mark, *["prime"] * name.primes]
    words = re.findall("[A-Za-z0-9]+", " ".join(map(tight, parts)))
    text = "_".join("lam" if word == "lambda" else word for word in words)
    return f"vector_{text}" if text[0].isdigit() else text + "_" * keyword.iskeyword(text)


def _advice(text: str) -> str:
    if font := re.search(r"\\(?:mathbb|mathfrak|mathscr|bm)\b", text):
        return f"{font[0]} needs a package other than amsmath"
    if re.fullmatch("[A-Za-z]{2,}", text):
        return rf"for a word, write \mathrm{{{text}}}"
    return r"write a letter, a Greek name, or LaTeX such as \lambda_0, \bar{n} or \mathcal{K}"
