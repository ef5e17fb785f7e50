"""A formula as the documents show it: its equations typeset, and its line of validity."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Self

import sympy as sp

from ...algebra import RationalFunction
from ...errors import InputError
from ...proofs.model import Model
from ...proofs.proof import Case, Check, Step
from ...proofs.record import Record
from ...proofs.states import StateRecord
from ...verification.frame import require
from .arrange import Arranger
from .display import RELATIONS, condition_latex, display, punctuated
from .readback import read_back

MOST_PRINTED_TERMS = 60


@dataclass(frozen=True)
class Item:
    """A formula in a document. `shown_id` is its id, if the record's was made fit for a label."""

    record: Record
    shown_id: str = field(default="", kw_only=True)

    def for_latex(self) -> Self:
        return replace(self, record=self.record.for_latex(), shown_id=self.record.id)

    def for_markdown(self) -> Self:
        return replace(self, record=self.record.for_markdown())


@dataclass(frozen=True)
class Summarised(Item):
    """A formula that is too long to print."""

    numerator_terms: int
    denominator_terms: int
    degree: int


@dataclass(frozen=True)
class Entry(Item):
    """`steps` pairs each step with its equation, if it has one; `checks` are those of its code."""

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
        try:
            return display(record.model, lhs, cases, record.domain)
        except InputError as error:
            raise InputError(f"{record.id}: {error}") from None

    steps = tuple(
        (step, "" if step.expr is None else punctuated(typeset(step.lhs, [Case(step.expr)])))
        for step in record.steps
    )
    equation = typeset(record.lhs, record.cases)
    return Entry(record, equation, validity(record), steps, tuple(dict.fromkeys(checks)))


def item_of(record: Record) -> Item:
    """Its entry. Nobody chose the form of a chain's formula, which may fill pages."""
    factors = (factor.as_base_exp()[0] for factor in sp.Mul.make_args(record.expr))
    terms = sum(len(sp.Add.make_args(factor)) for factor in factors)
    if terms <= MOST_PRINTED_TERMS or not isinstance(record, StateRecord):
        return entry(record)
    value = RationalFunction.of(record.expr)
    return Summarised(record, value.size, value.denominator.size, int(value.num.total_degree()))


def inline(model: Model, expr: sp.Expr) -> str:
    """An expression for running text, read back."""
    text = Arranger(model.symbols, {})(expr).text
    equation = rf"\begin{{aligned}}x &= {text}\end{{aligned}}"
    require(str(expr), [read_back(model, "x", [Case(expr)], equation)])
    return text


def inline_condition(model: Model, condition: sp.Rel) -> str:
    """A comparison for running text, in dollars."""
    left, right = (inline(model, side) for side in condition.args)
    return f"${left} {RELATIONS[condition.rel_op]} {right}$"


def validity(record: Record) -> str:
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
