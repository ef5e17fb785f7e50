"""Prose with $...$ mathematics, for readers without TeX."""

import re

_WORDS = {"lambda": "lam", "le": "<=", "ge": ">=", "ne": "!=", "to": "->", "infty": "infinity"}
_MARKUP = re.compile(r"\\(?:boldsymbol|mathbf|mathrm|operatorname|text)\b")


def plain(text: str) -> str:
    """The text with its mathematics spelled out in ASCII."""
    text = _MARKUP.sub("", text).replace("--", "-").replace(r"\,", " ")
    text = re.sub(r"\\(bar|tilde) ?\\?([A-Za-z]+)", r" \2_\1", text)
    text = re.sub(r"\\([A-Za-z]+)", lambda found: f" {_WORDS.get(found[1], found[1])}", text)
    text = re.sub(r"([_^])\{([^{}]*[-+ ][^{}]*)\}", r"\1(\2)", text)
    text = " ".join(re.sub(r"[${}\\]", "", text).split())
    return re.sub(r"([(/^_\[]) ", r"\1", text)
