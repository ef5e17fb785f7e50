"""Options of the form NAME=VALUE, of which one may hold several, as in K=5,p=0.1."""

import re
from argparse import Namespace
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from .errors import CommandError


def renamings(options: Sequence[str]) -> dict[str, str]:
    return _pairs("--notation", options, "OLD=NEW, as in K=N", "names")


def model_options(options: Namespace) -> dict[str, Any]:
    """The keywords of `derive` that every command on formulas takes."""
    counted = [part for text in options.count for part in _split(text, r",(?=\s*[^\W\d])")]
    weights = [text if "=" in text else f"{text}=1" for text in counted]
    return {
        "constants": _pairs("--const", options.const, "NAME=VALUE, as in K=5", "values"),
        "assume": options.assume,
        "count": _pairs("--count", weights, "ACTION or ACTION=WEIGHT", "weights"),
        "properties": [*options.property, *map(Path, options.properties)],
    }


def _pairs(flag: str, options: Sequence[str], form: str, values: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for pair in (pair for text in options for pair in _split(text, r",(?=[^,={}()\[\]]+=)")):
        name, equals, value = (part.strip() for part in pair.partition("="))
        if not (name and equals and value):
            raise CommandError(f"{flag}: write {form}, not {pair[:40]!r}")
        if found.setdefault(name, value) != value:
            raise CommandError(f"{flag}: {name} is given two {values}, {found[name]} and {value}")
    return found


def _split(text: str, separator: str) -> Iterator[str]:
    return (part.strip() for part in re.split(separator, text))
