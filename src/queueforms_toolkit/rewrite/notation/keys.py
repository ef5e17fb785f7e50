"""Finds the symbol that a user means: by its name, or by how it is printed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import sympy as sp

from ...errors import InputError
from ...parsing.tokens import spelled
from ...proofs.model import Model
from .choices import Choice, chosen
from .names import tight
from .spelling import heads


def choices_for(
    models: Sequence[Model], names: Mapping[str, str]
) -> dict[Model, dict[sp.Symbol, Choice]]:
    """Each name goes to the models that have its symbol, of which there must be one."""
    found: dict[Model, dict[sp.Symbol, Choice]] = {model: {} for model in models}
    for key, value in names.items():
        symbols = {m: symbol for m in found if (symbol := _symbol(m, str(key))) is not None}
        if not symbols:
            listed = dict.fromkeys(f"{m.name} has {_listed(m)}" for m in found)
            raise InputError("; ".join([f"unknown symbol {str(key)[:60]!r}", *listed]))
        try:
            choice = chosen(value)
        except InputError as error:
            raise InputError(f"the new name of {key}: {error}") from None
        for model, symbol in symbols.items():
            if found[model].setdefault(symbol, choice) != choice:
                raise InputError(f"{model.name}: {symbol} is given two names")
    return found


def applicable(model: Model, names: Mapping[str, str]) -> dict[str, str]:
    """Those of the names whose symbols the model has."""
    return {key: value for key, value in names.items() if _symbol(model, key) is not None}


def _symbol(model: Model, key: str) -> sp.Symbol | None:
    """Its name comes first, then its LaTeX, then that LaTeX but for the font."""
    matches = [
        [symbol for symbol in model.symbols if symbol.name == key],
        [symbol for symbol in model.symbols if spelled(symbol.name) == spelled(key)],
        [symbol for symbol, entry in model.symbols.items() if tight(entry.latex) == tight(key)],
    ]
    try:
        name = chosen(key).name.printed
    except InputError:
        pass
    else:
        printed = {symbol: head.printed for symbol, (head, _) in heads(model).items()}
        matches.append([symbol for symbol, head in printed.items() if head == name])
        matches.append([s for s, head in printed.items() if replace(head, font="") == name])
    return next((found[0] for found in matches if len(found) == 1), None)


def _listed(model: Model) -> str:
    return ", ".join(symbol.name for symbol in model.symbols) or "no symbols"
