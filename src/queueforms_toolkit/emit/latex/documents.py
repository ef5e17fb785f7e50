"""The LaTeX files, each read back from its final text."""

from collections.abc import Mapping, Sequence

from ...proofs.states import StateModel
from ..rendering import render
from .contents import Contents
from .entries import Item
from .labels import with_own_labels
from .proofread import proofread_macros, proofread_results

COMMON_SECTIONS = ("notation", "theorems", "errata", "checks")


def latex_files(items: Sequence[Item], title: str, labels: Mapping[str, str]) -> dict[str, str]:
    """The appendix and its companions. `labels` has other labels for some of its sections."""
    contents = Contents([item.for_latex() for item in items])
    names = ("appendix.tex", "main.tex", "formulas.tex", "references.bib")
    values = {"title": title, "label": lambda name: labels.get(name, name), **vars(contents)}
    files = {f"latex/{name}": render(name, **values) for name in names}
    for name, proofread, expected in (
        ("latex/appendix.tex", proofread_results, [r for r in contents.records if r.in_appendix]),
        ("latex/main.tex", proofread_results, []),
        ("latex/formulas.tex", proofread_macros, contents.records),
    ):
        proofread(name, files[name], expected)
    return files


def section_file(items: Sequence[Item], name: str) -> str:
    """The formulas of one model, as a section that stands alone."""
    contents = Contents([item.for_latex() for item in items])
    (section,) = contents.sections
    latex = render("section.tex", section=section, **vars(contents))
    proofread_results(name, latex, contents.records)
    model = section.model
    given = model.given_name if isinstance(model, StateModel) else model.name
    return with_own_labels(latex, given, model.name)
