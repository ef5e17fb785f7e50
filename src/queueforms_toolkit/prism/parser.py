"""From text to syntax."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from pathlib import Path

from lark import Lark, Token, UnexpectedInput, UnexpectedToken

from ..chains.reading import text_of
from ..errors import InputError
from .declarations import declarations
from .expressions import Branch, Expressions, branches
from .slips import syntax_error
from .syntax import File, Node, Place

_ONLY = "only continuous-time Markov chains (ctmc) are read"
_OTHER_KINDS = re.compile(
    r'//.*|".*?"|\b(dtmc|probabilistic|mdp|nondeterministic|pta|pomdp|popta)\b'
    r"|^[ \t]*(ctmdp|ma|lts|smg|csg|tsg|tptg)[ \t]*(?://.*)?$",
    re.MULTILINE,
)


def parse_model(path: Path) -> File:
    text = _text(path)
    # Before parsing, since the other kinds of model have syntax of their own.
    for found in _OTHER_KINDS.finditer(text):
        if group := found.lastindex:
            start = found.start(group)
            line, column = text.count("\n", 0, start) + 1, start - text.rfind("\n", 0, start)
            cause = f"the model type {found[group]} is not supported; {_ONLY}"
            raise Place(str(path), line, column).error(cause)
    model = declarations(_tree(text, str(path), "model"), text, str(path))
    if not model.modules:
        raise Place(str(path), 1, 1).error("the model has no module")
    if not model.kinds:
        cause = f"no model type is given, which means mdp; {_ONLY}, so begin the file with ctmc"
        raise Place(str(path), 1, 1).error(cause)
    return model


def parse_property_file(path: Path) -> File:
    return parse_properties(_text(path), str(path))


def parse_properties(text: str, source: str) -> File:
    text = unicodedata.normalize("NFC", text)
    return declarations(_tree(text, source, "properties"), text, source)


def parse_value(text: str, source: str) -> Node:
    (value,) = branches(_tree(unicodedata.normalize("NFC", text), source, "value"))
    return Expressions(source).node(value)


def _text(path: Path) -> str:
    try:
        return unicodedata.normalize("NFC", text_of(path, legacy=True))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _tree(text: str, source: str, start: str) -> Branch:
    parser = _parser().parse_interactive(text, start)
    tokens: list[Token] = []
    try:
        for token in parser.iter_parse():
            tokens.append(token)
        tokens.append(Token("$END", ""))
        return parser.feed_token(tokens[-1])
    except UnexpectedInput as error:
        expected = _expected(tokens[:-1], start) if isinstance(error, UnexpectedToken) else set()
        raise syntax_error(error, tokens, expected, text, source) from None


def _expected(tokens: Sequence[Token], start: str) -> set[str]:
    """What may follow. The parser that failed has reduced too much by then to tell."""
    parser = _parser().parse_interactive("", start)
    for token in tokens:
        parser.feed_token(token)
    fixed = {t.name: t.pattern.value for t in _parser().terminals if t.pattern.type == "str"}
    return {fixed.get(name, name) for name in parser.accepts()}


@cache
def _parser() -> Lark:
    return Lark(
        files(__package__).joinpath("grammar.lark").read_text(encoding="utf-8"),
        parser="lalr",
        lexer="basic",
        start=["model", "properties", "value"],
        keep_all_tokens=True,
    )
