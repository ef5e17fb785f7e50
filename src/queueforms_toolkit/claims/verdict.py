"""The verdict on a written claim: each of its members, against each case that it speaks of."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from ..emit.code.closed import condition_text
from ..errors import InputError
from ..record import Case, Formula, Outcome
from ..registry import formula
from ..verification.points import searched
from ..verification.space import Space, conjuncts
from .comparison import Comparison, Finding
from .statement import Statement, statement

_HEADINGS: dict[Outcome, str] = {
    "refuted": "not equal to {}",
    "undecided": "undecided for {}",
    "holds": "equal to {} (proved symbolically)",
}
_OTHER_FORMS = {sp.Trace: "matrix form", sp.Integral: "integral form"}


@dataclass(frozen=True)
class Verdict:
    """It is true only if the two are proved equal. `text` is the report."""

    outcome: Outcome
    text: str

    def __bool__(self) -> bool:
        return self.outcome == "holds"

    def __str__(self) -> str:
        return self.text


def check(formula_id: str, expression: str, *, latex: bool = False, case: int = 1) -> Verdict:
    """Compare a claim with the case of this number, unless its conditions pick another."""
    record = formula(formula_id)
    for kind, form in _OTHER_FORMS.items():
        if any(item.expr.has(kind) for item in record.cases):
            raise InputError(f"{formula_id} is in {form}, and only scalar formulas can be compared")
    if not 1 <= case <= len(record.cases):
        raise InputError(f"{formula_id} has the cases 1 to {len(record.cases)}, not {case}")
    try:
        claim = statement(record, expression, latex)
        numbers = _spoken_of(record, claim, case)
        outcome, lines = _judged(record, claim, numbers)
        if outcome != "holds":
            lines += _other_cases(record, claim, numbers)
    except (InputError, ZeroDivisionError) as error:
        raise InputError(f"the expression: {error}") from None
    heading, *details = lines
    report = [heading, f"read as: {claim}", *claim.notes, *details]
    return Verdict(outcome, "\n  ".join(report))


def _spoken_of(record: Formula, claim: Statement, chosen: int) -> list[int]:
    """The cases that the conditions admit, and that are like the chosen one in all else."""
    space = Space.of(record)

    def symbols(condition: sp.Basic) -> set[sp.Symbol]:
        return space.chosen(condition.lhs - condition.rhs).free_symbols

    spoken = set().union(*map(symbols, claim.conditions))

    def unspoken(case: Case) -> list[sp.Basic]:
        return [part for part in conjuncts([case.condition]) if not symbols(part) & spoken]

    numbers = [
        number
        for number, case in enumerate(record.cases, 1)
        if unspoken(case) == unspoken(record.cases[chosen - 1])
        and space.possible(case.condition, *record.domain, *claim.conditions)
    ]
    if not numbers:
        bounds = " and ".join(map(condition_text, record.bounds))
        needs = f", which needs {bounds}" if bounds else ""
        raise InputError(f"its conditions are met nowhere in the domain of {record.id}{needs}")
    if chosen != 1 and chosen not in numbers:
        raise InputError(f"its conditions pick case {numbers[0]}, and not case {chosen}")
    return numbers


def _judged(record: Formula, claim: Statement, numbers: list[int]) -> tuple[Outcome, list[str]]:
    """The worst outcome, with a heading and the reasons for it."""
    findings = [
        (number, place, finding)
        for number in numbers
        for place, finding in _findings(record, claim, record.cases[number - 1])
    ]
    number, place, worst = min(findings, key=lambda found: list(_HEADINGS).index(found[2].outcome))
    lines = worst.lines
    if worst.outcome != "holds" and len(claim.members) > 1:
        lines = [f"member {place} is {claim.members[place].expr}", *lines]
    named = (
        [record.cases[number - 1].condition]
        if len(numbers) == 1 or worst.outcome != "holds"
        else []
    )
    scope = conjuncts([*named, *claim.conditions, *(record.domain if claim.conditions else ())])
    where = f", where {' and '.join(map(condition_text, scope))}" if scope else ""
    return worst.outcome, [_HEADINGS[worst.outcome].format(record.id + where), *lines]


def _findings(record: Formula, claim: Statement, case: Case) -> Iterator[tuple[int, Finding]]:
    space, where = Space.of(record), [case.condition, *record.domain, *claim.conditions]
    # A condition on a dependent symbol can exclude a case in a way that the algebra does not see.
    unreached = len(record.cases) > 1 and not next(searched(space, where, ()), None)
    for place, member in claim.members.items():
        if unreached:
            yield place, Finding("undecided", ["no possible point is known to meet the conditions"])
        else:
            yield place, Comparison(space, member, case.expr, where).finding()


def _other_cases(record: Formula, claim: Statement, tried: list[int]) -> list[str]:
    plain = Statement(claim.members)
    return [
        f"it does equal case {number}, where {condition_text(case.condition)}"
        for number, case in enumerate(record.cases, 1)
        if number not in tried and _judged(record, plain, [number])[0] == "holds"
    ][:1]
