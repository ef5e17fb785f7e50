"""A formula as `queueforms show` prints it."""

from ...proofs.record import Record
from ..latex.entries import entry
from ..latex.proofread import proofread_excerpt
from ..python.closed import condition_text
from ..rendering import render


def terminal_text(record: Record, latex: bool, steps: bool) -> str:
    text = render(
        "show.txt", item=entry(record), latex=latex, steps=steps, condition_text=condition_text
    )
    if latex:
        proofread_excerpt(text, record, steps)
    return text
