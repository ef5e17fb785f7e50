"""From the derivations to the text of every generated file. Nothing is written here."""

from collections.abc import Sequence
from time import perf_counter

from ..emit.latex.documents import Contents, latex_files
from ..emit.latex.entries import Entry, entry
from ..emit.python.functions import function
from ..emit.python.package import PACKAGE, package_files
from ..emit.python.trial import compared, documented, imported
from ..emit.text.markdown import reference_files
from ..formulas import Formula
from ..progress import Progress, silent
from ..registry import derivations, formula, matching
from ..verification.frame import require


def generate(only: Sequence[str] = (), progress: Progress = silent) -> dict[str, str]:
    """The verified files by relative path: for all formulas, or those that the patterns select."""
    records = _derive(only, progress)

    progress("writing Python, and comparing it with the derivations")
    functions = [function(record) for record in records if record.arguments]
    code = package_files(functions)
    checks = {}
    with imported(code) as module:
        for item in functions:
            call = getattr(module(item.record.model.name), item.name)
            require(item.record.id, item.checks)
            checks[item.record.id] = [*item.checks, compared(item, call)]
            require(item.record.id, [*checks[item.record.id], documented(item, call)])

    progress("writing LaTeX, and reading it back")
    entries = [entry(record, checks.get(record.id, ())) for record in records]
    return document_files(entries) | {f"{PACKAGE}/{name}": text for name, text in code.items()}


def _derive(only: Sequence[str], progress: Progress) -> list[Formula]:
    """The selected records and all that they rest on, in reading order."""
    pending = [found for pattern in only or ["*"] for found in matching(pattern)]
    done: dict[str, Formula] = {}
    for formula_id in pending:
        if formula_id not in done:
            start = perf_counter()
            record = done[formula_id] = formula(formula_id)
            pending += record.uses
            seconds = perf_counter() - start
            progress(f"{formula_id:<48} {len(record.checks)} checks hold  {seconds:5.2f} s")
    return [done[formula_id] for formula_id in derivations() if formula_id in done]


def document_files(entries: Sequence[Entry]) -> dict[str, str]:
    contents = Contents(entries)
    return latex_files(contents) | reference_files(contents)
