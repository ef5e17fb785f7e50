"""Sums and products as they are set, and estimates of their size in a 10 pt document."""

import re
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import pairwise

_WORD = re.compile(r"\\(?:text|mathrm)\{[^{}]{2}(?![^{}]*\}\[)")
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S")
_INVISIBLE = {
    r"\bar",
    r"\tilde",
    r"\mathrm",
    r"\mathbf",
    r"\mathbb",
    r"\mathcal",
    r"\hat",
    r"\overline",
    r"\operatorname",
    r"\boldsymbol",
    r"\text",
    r"\bigl",
    r"\bigr",
}
_WIDTHS = {
    **dict.fromkeys("+-", 12.3),
    **dict.fromkeys(("=", "<", ">", r"\ne", r"\le", r"\ge", r"\to"), 13.4),
    **dict.fromkeys("()[]',", 4.0),
    **dict.fromkeys("0123456789/*", 5.0),
    **dict.fromkeys((r"\left", r"\right", r"\,", "\\ "), 3.0),
    **dict.fromkeys((r"\int", r"\lim", r"\sqrt", r"\quad", r"\infty"), 12.0),
    **dict.fromkeys("ijcg", 4.7),
    **dict.fromkeys(("!", r"\lvert", r"\rvert"), 3.0),
    **dict.fromkeys((r"\log", r"\sin", r"\cos", r"\tan", r"\cot", r"\sec", r"\csc"), 16.5),
    **dict.fromkeys((r"\min", r"\max", r"\sinh", r"\cosh", r"\tanh", r"\coth"), 22.0),
    **dict.fromkeys((r"\arcsin", r"\arccos", r"\arctan"), 30.0),
    r"\sum": 16.0,
    r"\cdot": 7.3,
}


@dataclass(frozen=True)
class Factor:
    base: "str | Sum"
    exponent: str = ""

    @cached_property
    def text(self) -> str:
        base = self.base if isinstance(self.base, str) else bracketed(self.base.text)
        if not self.exponent:
            return base
        base = under_script(base)
        return (
            f"{base}^{self.exponent}" if len(self.exponent) == 1 else f"{base}^{{{self.exponent}}}"
        )


@dataclass(frozen=True)
class Product:
    negative: bool
    top: tuple[Factor, ...]
    bottom: tuple[Factor, ...] = ()

    @cached_property
    def unsigned(self) -> str:
        if not self.bottom:
            return _side_by_side(self.top)
        return rf"\frac{{{_row(self.top)}}}{{{_row(self.bottom)}}}"


@dataclass(frozen=True)
class Sum:
    terms: tuple[Product, ...]

    @cached_property
    def pieces(self) -> list[str]:
        """Each term with the sign before it."""
        first, *rest = self.terms
        signed = (("- " if term.negative else "+ ") + term.unsigned for term in rest)
        return ["-" * first.negative + first.unsigned, *signed]

    @cached_property
    def text(self) -> str:
        return " ".join(self.pieces)

    @property
    def negated(self) -> "Sum":
        return Sum(tuple(replace(term, negative=not term.negative) for term in self.terms))

    @property
    def leading_plus(self) -> "Sum":
        """With its first positive term in front, so that it reads 1 - rho and not -rho + 1."""
        at = next((k for k, term in enumerate(self.terms) if not term.negative), 0)
        return Sum((self.terms[at], *self.terms[:at], *self.terms[at + 1 :]))


def _row(factors: tuple[Factor, ...]) -> str:
    if len(factors) == 1 and isinstance(factors[0].base, Sum) and not factors[0].exponent:
        return factors[0].base.text
    return _side_by_side(factors)


def _side_by_side(factors: tuple[Factor, ...]) -> str:
    texts = [factor.text for factor in factors] or ["1"]
    return texts[0] + "".join(_gap(before, text) + text for before, text in pairwise(texts))


def _gap(before: str, text: str) -> str:
    """Such that 3 and 2^n do not read as 32^n, nor two names as one."""
    words = sum(_WORD.match(factor) is not None for factor in (before, text))
    if text[0].isdigit() or words == 2:
        return r" \cdot "
    return r" \, " if words else " "


def is_tall(text: str) -> bool:
    return any(command in text for command in (r"\frac", r"\binom", r"\sum"))


@cache
def under_script(text: str) -> str:
    """In brackets if it ends in a superscript or a prime, after which TeX takes no other."""
    outer, count = "".join(_TOKEN.sub(lambda t: t[0] if len(t[0]) == 1 else "x", text).split()), 1
    while count:
        outer, count = re.subn(r"\{[^{}]*\}", "x", outer)
    return f"({text})" if re.search(r"(?:\^x*[^)\]]|')(?:_x*.)?$", outer) else text


def bracketed(text: str) -> str:
    if is_tall(text):
        return rf"\left({text}\right)"
    if r"\bigl[" in text:
        return rf"\bigl\{{{text}\bigr\}}"
    return rf"\bigl[{text}\bigr]" if "(" in text.replace("(s)", "") else f"({text})"


@cache
def width(text: str, stacked: bool = True) -> float:
    """In points. If not `stacked`, a length: both rows of a fraction count, and no brackets."""
    tokens = _TOKEN.findall(text)[::-1]

    def item(script: bool) -> float:
        token = tokens.pop()
        if token == "{":
            total = 0.0
            while tokens[-1] != "}":
                total += item(script)
            tokens.pop()
            return total
        if token in ("^", "_"):
            return 0.8 * item(True) + 0.5
        if token in (r"\frac", r"\dfrac"):
            rows = item(script), item(script)
            return (max(rows) if stacked else sum(rows)) + 2.4
        if token == r"\binom":
            return max(item(script), item(script)) + 15.0
        if token in _INVISIBLE or (token in "()[]" and not stacked):
            return 0.0
        if script and token in "+-":
            return 7.9
        return _WIDTHS.get(token, 9.0 if token.lstrip("\\")[:1].isupper() else 5.7)

    total = 0.0
    while tokens:
        total += item(False)
    return total
