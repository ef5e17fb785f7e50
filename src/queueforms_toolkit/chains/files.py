"""The Python module and the LaTeX file for a user's chain."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import sympy as sp

from ..algebra import RationalFunction
from ..emit.latex.documents import theorems
from ..emit.latex.entries import Entry, entry
from ..emit.latex.proofread import proofread_results
from ..emit.python.functions import Function, function
from ..emit.python.package import support_source
from ..emit.python.trial import compared, imported
from ..emit.rendering import render
from ..formulas import Formula
from ..verification.frame import require
from .filenames import file_names
from .formulas import ChainFormula
from .labels import with_own_labels
from .modelfile import ChainModel, python_name
from .states import in_latex

MOST_PRINTED_TERMS = 60
_SUPPORT = ("_precise", "_bounded", "_evaluate")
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
    """The name of the model's LaTeX file, without its ending."""
    return file_names(name)[1].removesuffix(".tex")


def chain_files(
    chain: ChainModel, records: Sequence[ChainFormula], progress: Callable[[str], None]
) -> dict[str, str]:
    module_name, latex_name = file_names(chain.name)
    progress("writing Python, and comparing it with the derivations")
    code = _python(chain, records)
    progress("writing LaTeX, and reading it back")
    return {module_name: code, latex_name: _latex(chain, records, latex_name)}


def _latex(chain: ChainModel, records: Sequence[ChainFormula], file_name: str) -> str:
    items = [_typeset(record.for_latex()) for record in records]
    latex = render(
        "chain.tex",
        chain=chain,
        model=records[0].model,
        states=list(map(in_latex, chain.states)),
        items=zip(records, items, strict=True),
        theorems=theorems(records),
    )
    proofread_results(file_name, latex, [item.record for item in items if isinstance(item, Entry)])
    return with_own_labels(latex, chain.name, records[0].model.name)


def _typeset(record: Formula) -> Entry | Summarised:
    value = RationalFunction.of(record.expr)
    if (
        sum(len(sp.Add.make_args(f.as_base_exp()[0])) for f in sp.Mul.make_args(record.expr))
        > MOST_PRINTED_TERMS
    ):
        return Summarised(record, value.size, value.denominator.size, int(value.num.total_degree()))
    return entry(record)


def _python(chain: ChainModel, records: Sequence[ChainFormula]) -> str:
    keywords = [python_name(symbol.name) for symbol in chain.parameters]

    def unused(name: str) -> str:
        return unused(f"{name}_") if name in keywords else name

    # Inside a closed form, xp and part_1, part_2, ... are taken.
    inner = [f"_{name}" if re.fullmatch(r"xp|part_\d+", name) else name for name in keywords]
    renamed = dict(zip(chain.parameters, inner, strict=True))
    functions = [
        function(replace(record, name=name), renamed, table_prefix=f"_TERMS_OF_{name}")
        for record, name in zip(records, _identifiers(records), strict=True)
    ]
    tables: dict[str, dict[tuple[str, ...], Function]] = {}
    for record, item in zip(records, functions, strict=True):
        if record.quantity in _BY_STATE:
            tables.setdefault(record.quantity, {})[record.states] = item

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
        for record, item in zip(records, functions, strict=True):
            public = partial(getattr(module("chain"), record.quantity), *record.states)
            call = partial(_by_keyword, public, keywords)
            require(record.id, [*item.checks, compared(item, call)])
    return code


def _identifiers(records: Sequence[Formula]) -> list[str]:
    """A distinct Python name for each record, as near to its own as may be."""
    names: list[str] = []
    for record in records:
        spelled = re.sub(r"(?<=_)-", "minus_", record.name).replace(" ", "_")
        name = re.sub(r"\W", lambda odd: f"u{ord(odd[0]):04x}", spelled, flags=re.ASCII)
        while name in names:
            name += "_"
        names.append(name)
    return names


def _by_keyword(call: Callable[..., Any], keywords: Sequence[str], *values: Any) -> Any:
    return call(**dict(zip(keywords, values, strict=True)))
