"""Lines of mathematics that fit the text of a ten-point article, by an estimate of their width."""

import re
from collections.abc import Iterator, Sequence

# In points. A term leaves room for a limit sign and an equals sign beside it.
LINE, TERM = 335, 265

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S")
_WIDTHS = {"+": 12.3, "-": 12.3, "=": 13.4, "'": 2.8, "(": 4, ")": 4, "|": 3, ",": 4.5}
_WIDTHS |= {r"\left": 2.5, r"\right": 2.5, r"\quad": 10, r"\sqrt": 10, r"\to": 12, r"\lim": 4}
_WIDTHS |= {r"\cdots": 14, r"\infty": 10, "m": 8.8, "w": 7.5}
_WIDTHS |= dict.fromkeys((r"\text", r"\mathit", r"\operatorname", r"\tilde", r"\bar", r"\hat"), 0)
_OPERATOR = re.compile(r"\\(exp|log|(arc)?(sin|cos|tan|cot|sec|csc)h?)")
_SCRIPT = 0.8


def width(text: str) -> float:
    return _group(iter(_TOKEN.findall(text)))


def _group(tokens: Iterator[str]) -> float:
    total = 0.0
    while (token := next(tokens, "}")) != "}":
        total += _item(token, tokens)
    return total


def _item(token: str, tokens: Iterator[str]) -> float:
    def argument() -> float:
        return _item(next(tokens, ""), tokens)

    if token == "{":
        return _group(tokens)
    if token == r"\frac":
        return max(argument(), argument()) + 2.4
    if token in ("^", "_"):
        return _SCRIPT * argument() + 0.5
    if _OPERATOR.fullmatch(token):
        return 4.5 * len(token)
    return _WIDTHS.get(token, 8.5 if token.isupper() else 6 if len(token) > 1 else 5.3)


def block(paragraphs: Sequence[Sequence[str]]) -> str:
    """Each paragraph starts a line and breaks between its pieces. One line needs no `aligned`."""
    lines = []
    for first, *pieces in paragraphs:
        lines.append(first)
        for piece in pieces:
            if width(f"{lines[-1]} {piece}") <= LINE:
                lines[-1] += f" {piece}"
            else:
                lines.append(rf"\quad {{}}{piece}")
    if len(lines) == 1:
        return lines[0]
    return r"\begin{aligned} &" + r" \\ &".join(lines) + r" \end{aligned}"
