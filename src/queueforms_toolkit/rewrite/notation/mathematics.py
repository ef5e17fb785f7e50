"""Cuts LaTeX into names and what lies between them, as TeX reads it, and puts it together again.

Nothing is refused here: what is not understood is handed on as it was written.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from .names import ACCENTS, GREEK, Name, argument, joined

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|.|$", re.DOTALL)
_SCRIPT = re.compile(r"\s*([_^'])")
_OPENING = re.compile(r"\\[$\\]|(\$\$?|\\[(\[])")
_CLOSING = {"$": "$", "$$": "$$", r"\(": r"\)", r"\[": r"\]"}
_ACCENTS = {*ACCENTS, r"\acute", r"\grave", r"\breve", r"\mathring"}
# These set their argument in another font, or do not set it as mathematics at all.
_FONT = re.compile(
    r"\\(?:math(?:rm|bf|sf|tt|it|cal|bb|frak|scr)|text(?:rm|bf|sf|tt|it|normal)?|boldsymbol|bm"
    r"|operatorname|mbox|emph|begin|end|label|ref|eqref|cite)"
)
_ARGUMENTS = {
    **dict.fromkeys(("_", "^", r"\sqrt", r"\pmod", *_ACCENTS), 1),
    **dict.fromkeys((r"\frac", r"\dfrac", r"\tfrac", r"\binom", r"\overset", r"\underset"), 2),
}

# Takes a name and the script that it stands in ("_", "^" or ""), and gives its new LaTeX or None.
Visitor = Callable[[Name, str], str | None]


def stretches(prose: str) -> Iterator[tuple[str, bool]]:
    """Each stretch of prose, and whether it is mathematics. The delimiters count as text."""
    start = at = 0
    while opening := _OPENING.search(prose, at):
        at = opening.end()
        if opening[1] and (end := _closed(prose, at, _CLOSING[opening[1]])) is not None:
            yield from ((prose[start:at], False), (prose[at:end], True))
            start, at = end, end + len(opening[1])
    yield prose[start:], False


@dataclass(frozen=True)
class Reader:
    """`wholes` are spellings, such as E[S], that count as one letter."""

    wholes: Sequence[str] = ()

    def only_name(self, text: str) -> Name | None:
        """The name that the text is, if it is one and no more."""
        text = text.strip()
        found = self._name(text, 0)
        return found[0] if found and found[1] == len(text) else None

    def rewritten(self, text: str, visit: Visitor, script: str = "") -> str:
        return joined(self._pieces(text, visit, script))

    def _pieces(self, text: str, visit: Visitor, script: str) -> Iterable[str]:
        at = 0
        while at < len(text):
            if found := self._name(text, at):
                yield visit(found[0], script) or text[at : found[1]]
                at = found[1]
                continue
            yield (command := _token(text, at))
            at += len(command)
            for _ in range(0 if text[at : at + 1] == "[" else _ARGUMENTS.get(command, 0)):
                inner, end = _argument(text, at)
                new = self.rewritten(inner, visit, command if command in "_^" else script)
                if new == inner:
                    yield text[at:end]
                else:
                    yield argument(new) if command in "_^" else f"{{{new}}}"
                at = end

    def _name(self, text: str, at: int) -> tuple[Name, int] | None:
        if (found := self._stem(text, at)) is None:
            return None
        name, end = found
        while script := _SCRIPT.match(text, end):
            if script[1] == "'":
                name, end = replace(name, primes=name.primes + 1), script.end()
                continue
            inner, after = _argument(text, script.end())
            if script[1] == "_" and not name.index:
                name = replace(name, index=inner, mark_first=bool(name.mark))
            elif script[1] == "^" and not name.mark:
                name = replace(name, mark=inner)
            else:
                break
            end = after
        return name, end

    def _stem(self, text: str, at: int) -> tuple[Name, int] | None:
        for whole in sorted(self.wholes, key=len, reverse=True):
            if found := _loosely(whole).match(text, at):
                return Name(whole), found.end()
        token = _token(text, at)
        if token.isalpha() or token in GREEK:
            return Name(token), at + len(token)
        if not (token in _ACCENTS or _FONT.fullmatch(token)):
            return None
        inner, end = _argument(text, at + len(token))
        if token not in _ACCENTS:
            return Name(inner.strip(), font=token, written=text[at:end]), end
        if (under := self.only_name(inner)) is None:
            return None
        written = "" if under.index or under.mark or under.primes else text[at:end]
        return replace(under, accents=(token, *under.accents), written=written), end


def _token(text: str, at: int) -> str:
    found = _TOKEN.match(text, at)
    return found[0] if found else ""


def _closed(text: str, at: int, closing: str) -> int | None:
    """Where the closing delimiter stands, outside any braces that open on the way."""
    depth = 0
    while token := _token(text, at):
        if not depth and text.startswith(closing, at):
            return at
        depth += (token == "{") - (token == "}")
        at += len(token)
    return None


def _argument(text: str, at: int) -> tuple[str, int]:
    """What TeX takes for an argument, without its braces, and where it ends."""
    at = len(text) - len(text[at:].lstrip())
    token = _token(text, at)
    if token == "{" and (end := _closed(text, at + 1, "}")) is not None:
        return text[at + 1 : end], end + 1
    end = _argument(text, at + len(token))[1] if _FONT.fullmatch(token) else at + len(token)
    return text[at:end], end


def _loosely(spelling: str) -> re.Pattern[str]:
    """Allows any spacing, but not a control word that goes on."""
    tokens = re.findall(r"\\[A-Za-z]+|\S", spelling)
    return re.compile(r"\s*".join(re.escape(t) + "(?![A-Za-z])" * (len(t) > 1) for t in tokens))
