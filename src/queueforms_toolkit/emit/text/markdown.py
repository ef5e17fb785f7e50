"""The Markdown reference, and a formula in a notebook."""

import re

from ...proofs.record import Record
from ..latex.documents import Contents
from ..latex.entries import entry
from ..latex.proofread import (
    proofread_markdown,
)
from ..rendering import render


def reference_files(contents: Contents) -> dict[str, str]:
    text = _for_github(render("formulas.md", **vars(contents)))
    proofread_markdown("formulas.md", text, contents.records)
    return {"formulas.md": text}


def notebook_cell(record: Record) -> str:
    cell = render("record.md", item=entry(record))
    proofread_markdown("the notebook", cell, [record])
    return cell


def _for_github(markdown: str) -> str:
    """GitHub applies Markdown escapes inside dollars, but not inside these delimiters."""
    markdown = re.sub(r"\$\$\n(.*?)\n\$\$", r"```math\n\1\n```", markdown, flags=re.DOTALL)
    return re.sub(r"\$([^$\n]+)\$", r"$`\1`$", markdown)
