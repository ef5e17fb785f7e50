"""Says what is wrong where the parser stopped."""

import re
import unicodedata
from collections.abc import Sequence

from lark import Token, UnexpectedInput, UnexpectedToken

from ..errors import InputError
from .syntax import Place

# By what the text begins with, from the place of the error.
_ADVICE = {
    r"```|~~~": "remove the Markdown fence",
    r"[“”„«»″]": 'write quotes as "',
    r"[‘’′´]": "write the prime as ' and quotes as \"",
    r"[^\S \t\n]": "replace the special space with an ordinary one",
    r"[\u200b-\u200f\u2060\ufeff\xad]": "delete this invisible character",
    r"[−–—]": "write the minus sign as -",
    r"→": "write the arrow as ->",
    r"[≤≥≠]": "write comparisons as <=, >= and !=",
    r"[×·]": "write a product with *",
    r'"[^"\n]*$': "the closing quote is missing",
    r"'\w+'": 'write the name in double quotes, as in "full"',
    r"\.(?!\.)": "write a decimal with digits after its point, as in 1.0",
    r"#|%|/\*": "a comment begins with //",
    r"\|\|": "write 'or' as |",
    r"(and|or|not)\b": "write 'and', 'or' and 'not' as &, | and !",
    r"(invariant|observables?)\b": "invariants and observables are not supported in a ctmc",
    r"clock\b": "clocks are not supported in a ctmc",
    r"<<": "the operators of games and strategies are not supported",
}
# By the token before and the token at the error.
_PAIRS = {
    ("&", "&"): "write 'and' as &",
    ("=", "="): "write equality as =",
    ("*", "*"): "write a power with ^",
    ("/", "*"): "a comment begins with //",
    ("->", "["): "intervals of rates are not supported",
    (":", "double"): "a variable is a range such as [0..5], bool or int",
}
_KINDS = {
    "NAME": "a name",
    "STRING": "a name in double quotes",
    "$END": "the end",
}
_CLOSERS = (")", "]", "}", "->", "..", ":", ";", "endinit", "endsystem")
_BLOCKS = ("endmodule", "endrewards")


def syntax_error(
    error: UnexpectedInput, tokens: Sequence[Token], expected: set[str], text: str, source: str
) -> InputError:
    """The last of the tokens is the one refused, unless it is a character that begins none."""
    if not isinstance(error, UnexpectedToken):
        start = error.pos_in_stream or 0
        cause = f"unexpected character {_character(text[start])}{_advice(text[start:])}"
        return Place(source, error.line, error.column).error(cause)

    *before, token = tokens
    last = before[-1] if before else Token("", "", 0, 1, 1, 1, 1)
    after_last = Place(source, last.end_line or 1, last.end_column or 1)
    if token.type == "$END":
        return after_last.error(f"the text ends too soon{_expectation(expected)}")

    place = Place(source, error.line, error.column)
    if advice := _PAIRS.get((str(last), str(token))):
        return place.error(f"unexpected {str(token)!r}; {advice}")
    if advice := _advice(text[token.start_pos :]):
        return place.error(f"unexpected {token[:40]!r}{advice}")
    if ";" in expected and (token.line != last.end_line or token in _BLOCKS):
        return after_last.error("a semicolon is missing here")
    if token == "(" and ":" in expected and re.match(r"\(\s*\w+\s*'", text[token.start_pos :]):
        return place.error("a colon is missing between the rate and the update")
    if last.type == "NAME" and token == "(" and "*" in expected:
        return place.error(unknown_function(last))
    following = text[token.end_pos :].lstrip()[:1]
    if _is_reserved(token) and "NAME" in expected and following in tuple(":;=,]"):
        return place.error(f"{token} is a reserved word of PRISM; choose another name")
    if token == "+" and {";", "&"} == expected:
        return place.error("with several updates, each needs a rate, as in 1 : (n'=0)")
    if last == ")" and token in (";", "endmodule") and ":" in expected:
        return place.error("expected ':'; an update has a prime, as in (n'=n+1)")
    if token in ("F", "G", "X") and "NUMBER" in expected:
        return place.error(f"{token} belongs in a property such as P=? [ {token} ... ]")
    if token == "?" and last == "=":
        return place.error("unexpected '?'; =? follows P, S, R or T, as in S=? [ n=0 ]")
    if token == "[" and last in ("P", "S", "R"):
        return place.error(f"unexpected '['; write {last}=? [ ... ]")
    if token == "'":
        return place.error("unexpected prime; write each update in parentheses, as in (n'=n+1)")
    return place.error(f"unexpected {token[:40]!r}{_expectation(expected)}")


def unknown_function(name: str) -> str:
    known = "min, max, floor, ceil, round, pow, mod and log"
    return f"unknown function {name[:40]!r}; the functions are {known}, and a product needs *"


def _is_reserved(token: Token) -> bool:
    return token.isalpha() and token.type not in ("NAME", "FUNCTION")


def _advice(rest: str) -> str:
    found = (fix for start, fix in _ADVICE.items() if re.match(start, rest, re.MULTILINE))
    return next((f"; {fix}" for fix in found), "")


def _character(character: str) -> str:
    if character.isprintable():
        return repr(character)
    return f"U+{ord(character):04X} {unicodedata.name(character, '')}".strip()


def _expectation(expected: set[str]) -> str:
    """Of many tokens that could follow, names those that would finish what is open."""
    if "module" in expected:
        return "; expected a declaration, such as const, formula, module or rewards"
    if "endmodule" in expected:
        return "; expected " + ("a variable, a command or " * ("[" in expected)) + "endmodule"
    if "endrewards" in expected:
        return "; expected a reward or endrewards"
    if "NUMBER" in expected:
        return "; expected an expression"
    if "*" in expected:
        shown = ["an operator", *(repr(closer) for closer in _CLOSERS if closer in expected)]
    else:
        shown = [_KINDS.get(word, repr(word)) for word in sorted(expected)]
    return f"; expected {' or '.join(shown)}"
