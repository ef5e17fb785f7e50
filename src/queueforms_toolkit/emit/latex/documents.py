"""The LaTeX files, from the entries."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from ...proofs.basis import Theorem
from ...proofs.model import Model, Notation
from ...proofs.proof import Step
from ...proofs.record import Record
from ..rendering import render
from .entries import Entry
from .proofread import proofread_macros, proofread_results


@dataclass(frozen=True)
class Section:
    model: Model
    entries: list[Entry]

    @property
    def printed(self) -> list[Entry]:
        return [item for item in self.entries if item.record.in_appendix]

    @property
    def notation(self) -> list[Notation]:
        return [symbol for symbol in self.model.notation if symbol.meaning]

    def new_steps(self, item: Entry) -> list[tuple[Step, str]]:
        """Its steps, less those that it shares with an earlier result of the section."""
        earlier = self.printed[: self.printed.index(item)]
        shown = {id(step) for other in earlier for step in other.record.steps}
        return [pair for pair in item.steps if id(pair[0]) not in shown]


def sections(entries: Sequence[Entry]) -> list[Section]:
    return [
        Section(model, list(group)) for model, group in groupby(entries, lambda e: e.record.model)
    ]


class Contents:
    """What a set of documents is made of. The templates see its attributes."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        self.entries, self.sections = entries, sections(entries)
        self.records = [item.record for item in entries]
        self.theorems = theorems(self.records)
        errata = [(item, fault) for item in entries for fault in item.record.errata]
        self.errata = sorted(errata, key=lambda pair: pair[1].citation.source.key)
        cited = [r.citation for r in self.records] + [fault.citation for _, fault in self.errata]
        self.sources = {c.source.key: c.source for c in cited if c}


def latex_files(contents: Contents) -> dict[str, str]:
    """The text of each file, read back, by its path in the output folder."""
    names = ("appendix.tex", "main.tex", "formulas.tex", "references.bib")
    files = {f"latex/{name}": render(name, **vars(contents)) for name in names}
    for name, proofread, expected in (
        ("latex/appendix.tex", proofread_results, [r for r in contents.records if r.in_appendix]),
        ("latex/main.tex", proofread_results, []),
        ("latex/formulas.tex", proofread_macros, contents.records),
    ):
        proofread(name, files[name], expected)
    return files


def theorems(records: Sequence[Record]) -> list[Theorem]:
    return list(dict.fromkeys(theorem for record in records for theorem in record.basis.theorems))
