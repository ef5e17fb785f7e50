"""A formula as `queueforms show` prints it."""

from ...proofs.record import Record
from ..latex.entries import Entry, entry, validity
from ..latex.proofread import proofread_excerpt
from ..python.closed import condition_text
from ..rendering import render


def terminal_text(record: Record, latex: bool, steps: bool) -> str:
    return excerpt(entry(record), steps) if latex else report(record, steps)


def report(record: Record, steps: bool) -> str:
    """In plain text, with its status, its symbols and its checks."""
    values = {"validity": validity(record), "condition_text": condition_text}
    return render("show.txt", record=record, steps=steps, **values)


def excerpt(item: Entry, steps: bool) -> str:
    """The bare equation in LaTeX, perhaps after its steps."""
    text = render("excerpt.txt", item=item, steps=steps)
    proofread_excerpt(text, item.record, steps)
    return text
