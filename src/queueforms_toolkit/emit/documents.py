"""The LaTeX files, the Markdown reference and single formulas, from the entries."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from ..basis import Theorem
from ..record import Erratum, Formula, Model, Notation, Source, Step
from .code.closed import condition_text
from .entries import Entry, entry
from .proofread import proofread_excerpt, proofread_macros, proofread_markdown, proofread_results
from .rendering import render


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


def document_files(entries: Sequence[Entry]) -> dict[str, str]:
    """The text of each file, read back, by its path in the output folder."""
    errata: list[tuple[Entry, Erratum]] = [(e, fault) for e in entries for fault in e.record.errata]
    errata.sort(key=lambda pair: pair[1].citation.source.key)
    cited = [e.record.citation for e in entries] + [fault.citation for _, fault in errata]
    sources: dict[str, Source] = {c.source.key: c.source for c in cited if c}
    values = {
        "entries": entries,
        "sections": sections(entries),
        "errata": errata,
        "sources": sources,
        "theorems": theorems([item.record for item in entries]),
    }
    names = ("appendix.tex", "main.tex", "formulas.tex", "references.bib")
    files = {f"latex/{name}": render(name, **values) for name in names}
    files["formulas.md"] = _for_github(render("formulas.md", **values))
    records = [item.record for item in entries]
    for name, proofread, expected in (
        ("latex/appendix.tex", proofread_results, [r for r in records if r.in_appendix]),
        ("latex/main.tex", proofread_results, []),
        ("latex/formulas.tex", proofread_macros, records),
        ("formulas.md", proofread_markdown, records),
    ):
        proofread(name, files[name], expected)
    return files


def theorems(records: Sequence[Formula]) -> list[Theorem]:
    return list(dict.fromkeys(theorem for record in records for theorem in record.basis.theorems))


def notebook_cell(record: Formula) -> str:
    cell = render("record.md", item=entry(record))
    proofread_markdown("the notebook", cell, [record])
    return cell


def terminal_text(record: Formula, latex: bool, steps: bool) -> str:
    text = render(
        "show.txt", item=entry(record), latex=latex, steps=steps, condition_text=condition_text
    )
    if latex:
        proofread_excerpt(text, record, steps)
    return text


def _for_github(markdown: str) -> str:
    """GitHub applies Markdown escapes inside dollars, but not inside these delimiters."""
    markdown = re.sub(r"\$\$\n(.*?)\n\$\$", r"```math\n\1\n```", markdown, flags=re.DOTALL)
    return re.sub(r"\$([^$\n]+)\$", r"$`\1`$", markdown)
