"""Prose with $...$ mathematics, for readers without TeX."""

import re

_WORDS = {"lambda": "lam", "le": "<=", "ge": ">=", "ne": "!=", "to": "->", "infty": "infinity"}
_MARKUP = re.compile(
    r"\\(?:boldsymbol|math(?:bf|rm|bb|cal|sf|it)|operatorname|text(?:tt|bf|it)?|emph)\b"
)
_ACCENT = r"\\(bar|tilde|hat|d?dot|vec|check|overline|underline|widetilde|widehat)(?![A-Za-z])"


def plain(text: str) -> str:
    """The text with its mathematics spelled out in ASCII."""
    text = _MARKUP.sub("", text).replace("--", "-").replace(r"\,", " ")
    text = re.sub(rf"{_ACCENT} ?(\{{)?\\?([A-Za-z]+)(?(2)\}})", _accented, text)
    text = re.sub(r"\\([A-Za-z]+)", lambda found: f" {_WORDS.get(found[1], found[1])}", text)
    text = re.sub(r"([_^])\{([^{}]*[-+ ][^{}]*)\}", r"\1(\2)", text)
    text = " ".join(re.sub(r"[${}\\]", "", text).split())
    return re.sub(r"([(/^_\[]) ", r"\1", text)


def _accented(found: re.Match[str]) -> str:
    return f" {_WORDS.get(found[3], found[3])}_{found[1]}"
