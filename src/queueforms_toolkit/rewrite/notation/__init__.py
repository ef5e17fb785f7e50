"""Records in an author's own notation: renamed in formulas, prose and code, and verified again."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import sympy as sp

from ...errors import InputError
from ...proofs.model import Model
from ...proofs.record import AnyRecord, Record
from ...verification.frame import verified
from .choices import Choice
from .keys import applicable, choices_for
from .renaming import Renaming

__all__ = ["applicable", "beneath_notation", "in_notation", "original_symbols", "with_notation"]

Choices = Mapping[sp.Symbol, Choice]


@dataclass(frozen=True)
class _Origin:
    """What a renamed record was made from. It is no field, so an altered copy does not claim it."""

    record: Record
    choices: Choices


def with_notation(record: AnyRecord, /, **names: str) -> AnyRecord:
    """The record with these symbols renamed everywhere, as in `with_notation(record, K="N")`."""
    return in_notation([record], names)[0]


def in_notation(records: Sequence[AnyRecord], names: Mapping[str, str]) -> list[AnyRecord]:
    """Each name applies to the models that have its symbol. All clashes are looked for first."""
    choices = choices_for([record.model for record in records], names)
    drafts = [_draft(*_from_origin(record, choices[record.model])) for record in records]
    return [
        _finished(*draft) if choices[record.model] else record
        for record, draft in zip(records, drafts, strict=True)
    ]


def beneath_notation(record: AnyRecord, change: Callable[[AnyRecord], AnyRecord]) -> AnyRecord:
    """Make a change that knows only the original symbols, and rename what comes of it."""
    original, choices = _from_origin(record, {})
    if "_is_renamed" in vars(original.model):
        raise InputError(f"{record.id} was altered after with_notation; rename its symbols last")
    changed = change(original)
    kept = {s: choice for s, choice in choices.items() if s in changed.model.symbols}
    return _finished(*_draft(changed, kept)) if kept else changed


def original_symbols(record: Record) -> dict[str, sp.Symbol]:
    """For the names that the record's symbols have now, the symbols that such a change knows."""
    original, _ = _from_origin(record, {})
    pairs = zip(record.model.symbols, original.model.symbols, strict=True)
    return {now.name: before for now, before in pairs}


def _from_origin(record: AnyRecord, choices: Choices) -> tuple[AnyRecord, Choices]:
    """Two renamings are made one, so that the second is free to undo the first."""
    origin = vars(record).get("_origin")
    if origin is None:
        return record, choices
    originals = dict(zip(record.model.symbols, origin.record.model.symbols, strict=True))
    merged = dict(origin.choices)
    if choices:
        # A name chosen before may be built on a symbol that is renamed now.
        second = _renaming(record.model, choices)
        for symbol, new in zip(record.model.symbols, second.model.symbols, strict=True):
            name, original = second.spelling.names[symbol], originals[symbol]
            if symbol in choices or original in merged:
                choice = choices.get(symbol) or merged[original]
                merged[original] = replace(choice, name=name, identifier=new.name, arguments="")
    return origin.record, merged


def _draft(record: AnyRecord, choices: Choices) -> tuple[AnyRecord, _Origin]:
    draft = _renaming(record.model, choices).record(record) if choices else record
    return draft, _Origin(record, choices)


def _finished(draft: AnyRecord, origin: _Origin) -> AnyRecord:
    record = verified(draft)
    vars(record)["_origin"] = origin
    return record


def _renaming(model: Model, choices: Choices) -> Renaming:
    """One for each model and notation, so that records renamed apart still share their model."""
    return _cached(model, tuple((s, choices[s]) for s in model.symbols if s in choices))


@cache
def _cached(model: Model, choices: tuple[tuple[sp.Symbol, Choice], ...]) -> Renaming:
    return Renaming(model, dict(choices))
