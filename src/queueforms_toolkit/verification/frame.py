"""What a record must pass. A failure is a VerificationError with its id and a witness."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import sympy as sp

from ..emit.prose import plain
from ..errors import VerificationError
from ..evidence import Evidence, Reference
from ..record import Case, Check, Formula, Model
from . import recorded
from .identity import counterexample, decided
from .points import searched, tour
from .space import Conditions, Space, conjuncts
from .support import Bench, Support

_ADVICE = {"symbolic": "equations that determine it", "numeric": "a reference"}


@dataclass(frozen=True)
class Findings:
    """`premises` and `unchecked` hold what finished checks leave open."""

    checks: tuple[Check, ...]
    premises: tuple[str, ...] = ()
    unchecked: tuple[int, ...] = ()


def require(formula_id: str, checks: Iterable[Check]) -> None:
    """Stop at the first check that does not hold."""
    for check in checks:
        if check.outcome != "holds":
            raise VerificationError(
                f"{formula_id}: the {check.kind} check is {check.outcome} "
                f"({plain(check.description)}); {check.witness}"
            )


def examined(record: Formula) -> Findings:
    require(record.id, record.checks)
    space = Space.of(record)
    if fault := next(_faults(record, space), None):
        raise VerificationError(f"{record.id}: {fault}")
    for case in record.cases:
        if pairs := [(case.expr, form) for form in case.also]:
            outcome = decided(space, pairs, [case.condition, *record.domain])
            require(record.id, [Check("symbolic", "its forms agree", *outcome)])

    bench = Bench(space, record.domain, record.cases)
    supports = _supports(record.id, bench, record.evidence)
    # What an earlier verification found is found anew, if the evidence is still there.
    finished = [
        check
        for check in record.checks
        if not (check.compared.by_frame and (record.evidence or check.kind == "step"))
    ]
    checks = [*(support.check for support in supports), *finished]
    handed_in = {check.kind for check in finished} & _ADVICE.keys()
    for kind in _ADVICE:
        if kind not in handed_in:
            _require_cover(record.id, bench, [s for s in supports if s.check.kind == kind], kind)
    premises = recorded.held_against_cases(record, space, checks) if handed_in else ()

    unchecked = []
    for number, step in enumerate(record.steps, 1):
        if step.expr is not None and (step.evidence or not handed_in):
            checks += _step_checks(record, space, number)
        elif step.expr is not None and not recorded.mentions(space, finished, step.expr):
            unchecked.append(number)
    return Findings(tuple(checks), premises, tuple(unchecked))


def _supports(name: str, bench: Bench, evidence: Sequence[Evidence]) -> list[Support]:
    """Equations go first: they are quick, and a wrong case can make a reference slow."""
    supports = []
    for item in sorted(evidence, key=lambda item: isinstance(item, Reference)):
        try:
            support = bench.tried(item)
        except VerificationError as error:
            raise VerificationError(f"{name}: {error}") from error
        if support:
            require(name, [support.check])
            supports.append(support)
    return supports


def _require_cover(name: str, bench: Bench, supports: list[Support], kind: str) -> None:
    for place, case in enumerate(bench.cases):
        covered = sp.Or(*(part for s in supports for part in s.regions.get(place, ())))
        where = [*bench.domain, case.condition]
        if not bench.space.implies(where, covered):
            subject = f"case {place + 1}" if len(bench.cases) > 1 else "it"
            gap = "" if covered == sp.false else _such_as(bench.space, [*where, ~covered])
            raise VerificationError(
                f"{name}: {subject} has no {kind} check that refuses it both shifted and "
                f"scaled{gap}; add {_ADVICE.get(kind, 'evidence that determines it')}"
            )


def _step_checks(record: Formula, space: Space, number: int) -> list[Check]:
    step, name = record.steps[number - 1], f"{record.id}, step {number}"
    bench = Bench(space, record.domain, [Case(step.expr)])
    supports = _supports(name, bench, step.evidence)
    _require_cover(name, bench, supports, "step")
    return [replace(s.check, kind="step") if s.regions else s.check for s in supports]


def _faults(record: Formula, space: Space) -> Iterator[str]:
    """What is wrong with the record's conditions, symbols and errata."""
    conditions = [case.condition for case in record.cases]
    if not conditions:
        yield "it has no case"
    for (a, first), (b, second) in combinations(enumerate(conditions, 1), 2):
        if space.possible(*record.domain, first, second):
            both = _such_as(space, [*record.domain, first, second])
            yield f"the conditions of cases {a} and {b} are not shown to be disjoint{both}"
    for number, condition in enumerate(conditions, 1):
        if not space.possible(*record.domain, condition):
            yield f"case {number} applies nowhere in the domain"
    if record.evidence:
        yield from _faults_of_statement(record, space)
    for erratum in record.errata:
        if erratum.refutation.outcome != "refuted":
            yield (
                f"the claim in {erratum.citation} is listed as wrong, "
                f"but is not refuted at {erratum.refutation.witness}"
            )


def _faults_of_statement(record: Formula, space: Space) -> Iterator[str]:
    conditions = [case.condition for case in record.cases]
    for part in conjuncts([*record.domain, *conditions]):
        if not isinstance(part, sp.Rel):
            yield f"{part} is not a comparison; give each alternative a case of its own"
    exprs = [form for case in record.cases for form in (case.expr, *case.also)]
    exprs += [step.expr for step in record.steps if step.expr is not None]
    used = set().union(*(part.free_symbols for part in (*exprs, *record.domain, *conditions)))
    for symbol in sorted(used - record.model.symbols.keys(), key=str):
        yield f"the symbol {symbol} is not in the model's notation"
    for bound in conjuncts(record.domain):
        if _reaches_beyond(record.model, bound):
            yield f"{bound} admits values that the notation does not, so they cannot be tried"
    if not space.implies(record.domain, sp.Or(*conditions)):
        gap = _such_as(space, [*record.domain, *(~condition for condition in conditions)])
        yield f"the conditions are not shown to cover the domain{gap}"
    for symbol, value in space.relations:
        if not tour(space, record.domain):
            yield "no possible point lies in the domain"
        if found := counterexample(space, symbol, value, record.domain):
            yield f"{symbol} is not {value} at {found.point.describe(symbol, value)}"


def _reaches_beyond(model: Model, bound: sp.Basic) -> bool:
    """As K >= 0 does for a positive K. A reader sees the bound, and not the symbol's range."""
    symbol, edge = bound.canonical.args
    if isinstance(bound, sp.Ne) or not (symbol.is_Symbol and edge.is_Rational):
        return False
    entry, side = model.symbols[symbol], 1 if bound.canonical.rel_op.startswith(">") else -1
    if not isinstance(bound, sp.Lt | sp.Gt):
        return edge not in entry.range
    return (edge + side if entry.integer else edge) not in entry.range.closure


def _such_as(space: Space, where: Conditions) -> str:
    point = next(searched(space, where, ()), None)
    return "" if point is None or not point.of(*where) else f", as at {point.describe(*where)}"
