"""The Markdown reference, and a formula in a notebook."""

import re
from collections.abc import Sequence

from ...proofs.record import Record
from ..latex.contents import Contents
from ..latex.entries import Item, entry
from ..latex.proofread import (
    proofread_markdown,
)
from ..rendering import render


def reference_files(items: Sequence[Item]) -> dict[str, str]:
    contents = Contents([item.for_markdown() for item in items])
    text = _for_github(render("formulas.md", **vars(contents)))
    proofread_markdown("formulas.md", text, contents.records)
    return {"formulas.md": text}


def notebook_cell(record: Record) -> str:
    record = record.for_markdown()
    cell = render("record.md", item=entry(record))
    proofread_markdown("the notebook", cell, [record])
    return cell


def _for_github(markdown: str) -> str:
    """GitHub applies Markdown escapes inside dollars, but not inside these delimiters."""
    markdown = re.sub(r"\$\$\n(.*?)\n\$\$", r"```math\n\1\n```", markdown, flags=re.DOTALL)
    markdown = re.sub(r"(?<=parameter )\\texttt\{(.*?)\}", r"\1", markdown)
    return re.sub(r"(?<!\\)(?!\$\d[^$\n]* \$)\$([^$\n]+)\$", r"$`\1`$", markdown)
