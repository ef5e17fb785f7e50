"""A formula as the documents show it: its equations typeset, each read back from its text."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from ..record import Case, Check, Formula, Step
from .latex.display import condition_latex, display, punctuated
from .latex.readback import read_back, unreadable


@dataclass(frozen=True)
class Entry:
    """`steps` pairs each step with its equation, if it has one."""

    record: Formula
    equation: str
    steps: tuple[tuple[Step, str], ...]
    checks: tuple[Check, ...]

    @property
    def sentence(self) -> str:
        """The equation as the end of a sentence."""
        return punctuated(self.equation)

    @property
    def not_read_back(self) -> str:
        return unreadable(self.record.cases)

    @property
    def validity(self) -> str:
        """Where the formula holds, as prose."""
        record = self.record
        lone = [case.condition for case in record.cases if len(record.cases) == 1]
        bounds = [bound for bound in (*record.domain, *lone) if bound != sp.true]
        limits = [f"${text}$" for text in _chained(record, bounds)]
        *first, last = [*limits, *filter(None, [record.assumptions])] or [""]
        return f"{', '.join(first)} and {last}" if first else last

    def count(self, kind: str) -> int:
        return sum(check.kind == kind for check in (*self.record.checks, *self.checks))

    def descriptions(self, *kinds: str) -> list[str]:
        checks = (*self.record.checks, *self.checks)
        return list(dict.fromkeys(check.description for check in checks if check.kind in kinds))


def entry(record: Formula, checks: Sequence[Check] = ()) -> Entry:
    found = list(checks)

    def typeset(lhs: str, cases: Sequence[Case]) -> str:
        body = display(record.model, lhs, cases, record.domain)
        if not unreadable(cases):
            found.extend(
                read_back(record.model, lhs, cases, text, record.domain)
                for text in (body, punctuated(body))
            )
        return body

    steps = tuple(
        (step, "" if step.expr is None else punctuated(typeset(step.lhs, [Case(step.expr)])))
        for step in record.steps
    )
    return Entry(record, typeset(record.lhs, record.cases), steps, tuple(dict.fromkeys(found)))


def _chained(record: Formula, bounds: list[sp.Basic]) -> list[str]:
    """The bounds, with i >= 0 and i <= K joined as 0 <= i <= K."""
    texts: list[str] = []
    for before, bound in zip([None, *bounds], bounds, strict=False):
        text = condition_latex(record.model, bound)
        if isinstance(bound, sp.Le) and before == sp.Ge(bound.lhs, 0):
            texts[-1] = rf"0 \le {text}"
        else:
            texts.append(text)
    return texts
