"""A formula as the documents show it: its equations typeset, and its line of validity."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import sympy as sp

from ...proofs.proof import Case, Check, Step
from ...proofs.record import Record
from .display import condition_latex, display, punctuated


@dataclass(frozen=True)
class Entry:
    """`steps` pairs each step with its equation, if it has one; `checks` are those of its code."""

    record: Record
    equation: str
    validity: str
    steps: tuple[tuple[Step, str], ...]
    checks: tuple[Check, ...]

    @property
    def sentence(self) -> str:
        """The equation as the end of a sentence."""
        return punctuated(self.equation)

    def count(self, kind: str) -> int:
        return sum(check.kind == kind for check in (*self.record.checks, *self.checks))

    def descriptions(self, *kinds: str) -> list[str]:
        checks = (*self.record.checks, *self.checks)
        return list(dict.fromkeys(check.description for check in checks if check.kind in kinds))


def entry(record: Record, checks: Sequence[Check] = ()) -> Entry:
    def typeset(lhs: str, cases: Sequence[Case]) -> str:
        return display(record.model, lhs, cases, record.domain)

    steps = tuple(
        (step, "" if step.expr is None else punctuated(typeset(step.lhs, [Case(step.expr)])))
        for step in record.steps
    )
    equation = typeset(record.lhs, record.cases)
    return Entry(record, equation, _validity(record), steps, tuple(dict.fromkeys(checks)))


def _validity(record: Record) -> str:
    """Where the formula holds, as prose."""
    limits = [f"${text}$" for text in _chained(record, record.bounds)]
    *first, last = [*limits, *filter(None, [record.assumptions])] or [""]
    return f"{', '.join(first)} and {last}" if first else last


def _chained(record: Record, bounds: Sequence[sp.Basic]) -> list[str]:
    """The bounds, with i >= 0 and i <= K joined as 0 <= i <= K."""
    texts: list[str] = []
    for before, bound in pairwise([sp.true, *bounds]):
        text = condition_latex(record.model, bound)
        from_below = isinstance(before, sp.Ge) and before.rhs.is_Integer
        if from_below and isinstance(bound, sp.Le | sp.Lt) and before.lhs == bound.lhs:
            texts[-1] = rf"{before.rhs} \le {text}"
        else:
            texts.append(text)
    return texts
