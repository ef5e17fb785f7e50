"""The Python module and the LaTeX file for a user's chain."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import sympy as sp

from ..algebra import RationalFunction
from ..emit.code.functions import Function, function
from ..emit.documents import theorems
from ..emit.entries import Entry, entry
from ..emit.proofread import proofread_results
from ..emit.python import compared, imported, support_source
from ..emit.rendering import render
from ..errors import InputError
from ..record import Formula
from ..registry import require
from .modelfile import ChainModel, python_name

MOST_PRINTED_TERMS = 60
_SUPPORT = ("_precise", "_bounded", "_evaluate")
_IMPORTED = {"collections", "functools", "mpmath", "numpy", "typing"}
# The public functions that take states, and the names of those arguments.
_BY_STATE = {
    "stationary_probability": ("state",),
    "variance_intercept": ("start",),
    "mean_first_passage_time": ("source", "target"),
    "deviation": ("i", "j"),
}


@dataclass(frozen=True)
class Summarised:
    """A formula that is too long to print."""

    record: Formula
    numerator_terms: int
    denominator_terms: int
    degree: int


def file_stem(name: str) -> str:
    """The model's name, with whatever a file name should not hold as underscores."""
    stem = re.sub(r"[^\w-]+", "_", name).strip("_-") or "model"
    if stem in _IMPORTED:
        raise InputError(f"name: {stem}.py would hide a module that it needs itself")
    return stem.encode()[:200].decode(errors="ignore")


def chain_files(
    chain: ChainModel, records: Sequence[Formula], progress: Callable[[str], None]
) -> dict[str, str]:
    progress("writing Python, and comparing it with the derivations")
    code = _python(chain, records)
    progress("writing LaTeX, and reading it back")
    items, stem = list(map(_typeset, records)), file_stem(chain.name)
    about = {"chain": chain, "model": records[0].model, "theorems": theorems(records)}
    latex = render("chain.tex", items=items, **about)
    printed = [item.record for item in items if isinstance(item, Entry)]
    proofread_results(f"{stem}.tex", latex, printed)
    return {f"{stem}.py": code, f"{stem}.tex": latex}


def _typeset(record: Formula) -> Entry | Summarised:
    value = RationalFunction.of(record.expr)
    if (
        sum(len(sp.Add.make_args(f.as_base_exp()[0])) for f in sp.Mul.make_args(record.expr))
        > MOST_PRINTED_TERMS
    ):
        return Summarised(record, value.size, value.denominator.size, int(value.num.total_degree()))
    return entry(record)


def _python(chain: ChainModel, records: Sequence[Formula]) -> str:
    keywords = [python_name(symbol.name) for symbol in chain.parameters]

    def unused(name: str) -> str:
        return unused(f"{name}_") if name in keywords else name

    # Inside a closed form, xp and part_1, part_2, ... are taken.
    inner = [f"_{name}" if re.fullmatch(r"xp|part_\d+", name) else name for name in keywords]
    functions = [
        function(record, dict(zip(chain.parameters, inner, strict=True))) for record in records
    ]
    tables: dict[str, dict[tuple[str, ...], Function]] = {}
    for item in functions:
        public, states = _public(item.name, chain)
        if public in _BY_STATE:
            tables.setdefault(public, {})[states] = item

    sources = [support_source(name).split('"""', 2)[2] for name in _SUPPORT]
    code = render(
        "chain.py",
        chain=chain,
        keywords=keywords,
        functions=functions,
        tables=tables,
        state_arguments={name: [unused(a) for a in names] for name, names in _BY_STATE.items()},
        support=[
            re.sub(r"(?m)^(from |import |(# An int.*\n)?Number: ).*\n", "", source).strip()
            for source in sources
        ],
    )
    with imported({"chain.py": code}) as module:
        for item in functions:
            public, states = _public(item.name, chain)
            call = partial(
                _by_keyword, partial(getattr(module("chain"), public), *states), keywords
            )
            require(item.record.id, [*item.checks, compared(item, call)])
    return code


def _public(name: str, chain: ChainModel) -> tuple[str, tuple[str, ...]]:
    """The function behind which a record's formula stands, and the states that select it."""
    public = name.rstrip("_0123456789")
    return public, tuple(chain.states[int(k)] for k in re.findall(r"\d+", name))


def _by_keyword(call: Callable[..., Any], keywords: Sequence[str], *values: Any) -> Any:
    return call(**dict(zip(keywords, values, strict=True)))
