"""What a set of documents is made of: its sections, their notation, and what they refer to."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from ...errors import InputError
from ...proofs.basis import Theorem
from ...proofs.model import Model, Notation
from ...proofs.proof import Step
from ...proofs.prose import plain
from ...proofs.record import Record
from ...proofs.states import StateModel
from .entries import Entry, Item


@dataclass(frozen=True)
class Section:
    """The formulas whose models share a name. A specialised one brings further symbols."""

    model: Model
    items: list[Item]

    @property
    def entries(self) -> list[Entry]:
        return [item for item in self.items if isinstance(item, Entry)]

    @property
    def printed(self) -> list[Item]:
        return [item for item in self.items if item.record.in_appendix]

    @cached_property
    def notation(self) -> list[Notation]:
        if isinstance(self.model, StateModel):
            return list(self.model.notation)
        # Records that were made in different processes have equal models, and not the same one.
        alike: dict[tuple[tuple[str, str], ...], list[Record]] = {}
        for record in (item.record for item in self.items):
            key = tuple((entry.latex, entry.meaning) for entry in record.model.notation)
            alike.setdefault(key, []).append(record)
        rows: dict[str, Notation] = {}
        for records in alike.values():
            for row in _needed(records[0].model, records):
                if (first := rows.setdefault(row.latex, row)).symbol.name != row.symbol.name:
                    raise InputError(
                        f"{self.model.name}: {row.latex} would mean {plain(first.meaning)!r} "
                        f"and {plain(row.meaning)!r}; give one of them other LaTeX"
                    )
        return list(rows.values())

    def new_steps(self, item: Entry) -> list[tuple[Step, str]]:
        """Its steps, less the proof of an earlier result that it goes on from."""
        if not (item.steps and item.record.uses):
            return list(item.steps)
        own = [step.text for step in item.record.steps]
        before = (other.record for other in self.printed[: self.printed.index(item)])
        proofs = ([step.text for step in r.steps] for r in before if r.id in item.record.uses)
        shown = max((len(proof) for proof in proofs if own[: len(proof)] == proof), default=0)
        return list(item.steps[shown:])


def sections(items: Sequence[Item]) -> list[Section]:
    found: dict[str, Section] = {}
    for item in items:
        model = item.record.model
        found.setdefault(model.name, Section(model, [])).items.append(item)
    return list(found.values())


def theorems(records: Sequence[Record]) -> list[Theorem]:
    return list(dict.fromkeys(theorem for record in records for theorem in record.basis.theorems))


class Contents:
    """The templates see its attributes."""

    def __init__(self, items: Sequence[Item]) -> None:
        self.sections = sections(items)
        self.entries = [item for section in self.sections for item in section.entries]
        self.records = [item.record for item in self.entries]
        printed = (item.equation for item in self.entries)
        symbols = (row.latex for section in self.sections for row in section.notation)
        has_fonts = re.search(r"\\math(?:bb|frak)\b", " ".join([*printed, *symbols]))
        self.packages = "amsmath,amssymb" if has_fonts else "amsmath"
        self.ids = {item.record.id for item in items}
        self.theorems = theorems([item.record for item in items])
        errata = [(item, fault) for item in self.entries for fault in item.record.errata]
        self.errata = sorted(errata, key=lambda pair: pair[1].citation.source.key)
        cited = [r.citation for r in self.records] + [fault.citation for _, fault in self.errata]
        self.sources = {c.source.key: c.source for c in cited if c}


def _needed(model: Model, records: Sequence[Record]) -> list[Notation]:
    """The rows for the symbols that the records print, and for those in the rows themselves."""
    used = set().union(*(part.atoms(sp.Symbol, sp.MatrixSymbol) for part in _parts(records)))
    prose = [model.description, *(text for record in records for text in _prose(record))]
    # A symbol with no meaning of its own is explained by the row before it.
    groups: list[list[Notation]] = []
    for entry in model.notation:
        if entry.meaning:
            groups.append([])
        for group in groups[-1:]:
            group.append(entry)
    chosen: list[Notation] = []

    def is_due(group: list[Notation]) -> bool:
        rows = (f"${row.latex}$ {row.meaning}" for row in chosen)
        maths = " ".join(re.findall(r"\$(.*?)\$", " ".join([*prose, *rows]), re.DOTALL))
        return any(entry.symbol in used or _mentions(maths, entry.latex) for entry in group)

    while due := [group[0] for group in groups if group[0] not in chosen and is_due(group)]:
        chosen += due
    return [group[0] for group in groups if group[0] in chosen]


def _parts(records: Sequence[Record]) -> Iterator[sp.Basic]:
    for record in records:
        for case in record.cases:
            yield from (case.expr, *case.also, sp.S(case.condition))
        yield from map(sp.S, record.domain)
        yield from (step.expr for step in record.steps if step.expr is not None)


def _prose(record: Record) -> Iterator[str]:
    yield from (f"${record.lhs}$", record.title, record.assumptions, record.conditional_on)
    yield from (f"{step.text} ${step.lhs} $" for step in record.steps)
    yield from (theorem.hypotheses for theorem in record.basis.theorems)


def _mentions(maths: str, latex: str) -> bool:
    tokens = re.compile(r"\\[A-Za-z]+|[^\s{}]")
    return f" {' '.join(tokens.findall(latex))} " in f" {' '.join(tokens.findall(maths))} "
