"""One module that needs no other, with parameters as keywords and states by name."""

import keyword
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from types import ModuleType
from typing import Any, cast

from ...proofs.model import Model
from ...proofs.states import Family, StateRecord
from ..rendering import render
from .functions import Function, function
from .sources import FOR_CLOSED_FORMS, support_source


def python_name(parameter: str) -> str:
    name = unicodedata.normalize("NFKC", parameter)
    return name + "_" * keyword.iskeyword(name)


def member_function(record: StateRecord) -> Function:
    """The private function for one member of a family."""
    # Inside a closed form, xp and part_1, part_2, ... are taken.
    inner = [f"_{k}" if re.fullmatch(r"xp|part_\d+", k) else k for k in _keywords(record.model)]
    name = _identifier(record.name)
    renamed = dict(zip(record.arguments, inner, strict=True))
    return function(replace(record, name=name), renamed, table_prefix=f"_TERMS_OF_{name}")


def standalone_module(model: Model, functions: Sequence[Function]) -> str:
    keywords = _keywords(model)

    def unused(name: str) -> str:
        return unused(f"{name}_") if name in keywords else name

    families: dict[Family, dict[tuple[str, ...], Function]] = {}
    for item in functions:
        record = cast(StateRecord, item.record)
        families.setdefault(record.family, {})[record.states] = item
    sources = [support_source(name).split('"""', 2)[2] for name in FOR_CLOSED_FORMS]
    return render(
        "standalone.py",
        model=model,
        keywords=keywords,
        functions=functions,
        families=families,
        roles={family: list(map(unused, family.roles)) for family in families},
        support=[
            re.sub(r"(?m)^(from |import |(# An int.*\n)?Number: ).*\n", "", source).strip()
            for source in sources
        ],
    )


def member_call(module: ModuleType, record: StateRecord) -> Callable[..., Any]:
    """The public function, for the record's states, with its parameters by position."""
    public = partial(getattr(module, record.family.name), *record.states)
    return lambda *values: public(**dict(zip(_keywords(record.model), values, strict=True)))


def _keywords(model: Model) -> list[str]:
    return [python_name(symbol.name) for symbol in model.symbols]


def _identifier(name: str) -> str:
    """With code points for what Python does not allow. No two names get the same."""
    odd = r"\W|u(?=[0-9a-f]+_)"
    return re.sub(odd, lambda found: f"u{ord(found[0]):x}_", name, flags=re.ASCII)
