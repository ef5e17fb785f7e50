"""Is this formula, from a paper or a draft, the one that was derived?"""

import re
from dataclasses import dataclass, replace

import sympy as sp

from .algebra import RationalFunction
from .checks import Checker, described, shown
from .emit.code.closed import condition_text
from .emit.latex.readback import unreadable
from .errors import InputError
from .parsing import parse_latex, parse_text
from .record import Formula, Model, Notation, Outcome
from .registry import formula

_LONGEST_RELATION = 90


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
    """Compare an expression with a formula's general case, or with the case of this number."""
    record = formula(formula_id)
    if why := unreadable(record.cases):
        raise InputError(f"{formula_id} is in {why}, and only scalar formulas can be compared")
    if not 1 <= case <= len(record.cases):
        raise InputError(f"{formula_id} has the cases 1 to {len(record.cases)}, not {case}")
    try:
        claim = _parsed(record.model, expression, latex)
        RationalFunction.of(claim.xreplace(record.model.coordinates))
    except (InputError, ZeroDivisionError) as error:
        raise InputError(f"the expression: {error}") from None

    verdict = _compared(record, claim, case)
    for other, alternative in enumerate(record.cases, 1):
        if not verdict and other != case and _compared(record, claim, other):
            hint = f"it does equal case {other}, where {condition_text(alternative.condition)}"
            return replace(verdict, text=f"{verdict}\n  {hint}")
    return verdict


def _parsed(model: Model, text: str, latex: bool) -> sp.Expr:
    """A left side, and the punctuation of the sentence around the formula, are passed over."""
    left, equals, right = text.partition("=")
    text = (" " * (len(left) + 1) + right if equals else text).rstrip().rstrip(".,;")
    if latex:
        bare = re.sub(r"\\[][()]", "  ", text)
        return parse_latex(bare, {entry.latex: entry.symbol for entry in model.notation})
    names: dict[str, sp.Expr] = {symbol.name: symbol for symbol in model.symbols}
    subscripted = {re.sub(r"(?=\d+$)", "_", name, count=1): s for name, s in names.items()}
    aliases = {"lambda": names["lam"]} if "lam" in names else {}
    return parse_text(text, {"pi": sp.pi, **subscripted, **aliases, **names})


def _compared(record: Formula, claim: sp.Expr, number: int) -> Verdict:
    case = record.cases[number - 1]
    where = [case.condition, *record.domain]
    scope = "" if case.condition == sp.true else f", where {condition_text(case.condition)}"
    # A witness is sought first: the algebra takes symbols to be positive, which a claim may not.
    for model in (
        record.model,
        replace(record.model, notation=tuple(map(_wider, record.model.notation))),
    ):
        if found := Checker(model).counterexample(claim, case.expr, where):
            point, given, derived = found
            lines = [
                f"not equal to {record.id}{scope}",
                *([f"  at {described(point)}"] if point else []),
                f"  given:   {shown(given)}",
                f"  derived: {shown(derived)}",
                *_relation(Checker(model), claim, case.expr, where),
            ]
            return Verdict("refuted", "\n".join(lines))
    proof = Checker(record.model).identity("", (claim, case.expr), where=where)
    if proof.outcome == "holds":
        return Verdict("holds", f"equal to {record.id}{scope} (proved symbolically)")
    return Verdict("undecided", f"undecided for {record.id}{scope}: {proof.witness}")


def _wider(entry: Notation) -> Notation:
    """Other sample values, for a claim that happens to be right at all the usual ones."""
    if entry.integer:
        return replace(entry, samples=tuple(value + 7 for value in entry.samples))
    return replace(entry, samples=tuple(value * sp.Rational(10, 11) for value in entry.samples))


def _relation(
    checker: Checker, claim: sp.Expr, derived: sp.Expr, where: list[sp.Basic]
) -> list[str]:
    """The shorter of the difference and the ratio, if it is short."""
    given, true = (RationalFunction.of(checker.reduced(side, where)) for side in (claim, derived))
    relations = {"given - derived": given - true} | (
        {"given / derived": given / true} if true else {}
    )
    texts = [
        f"  {name} = {value.expr}"
        for name, value in relations.items()
        if value.size + value.denominator.size < 200
    ]
    return [text for text in sorted(texts, key=len)[:1] if len(text) <= _LONGEST_RELATION]
