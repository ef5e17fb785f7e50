"""Feeds cases to equations and references, and finds out where those are able to refuse."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product

import sympy as sp

from ..evidence import Evidence, Reference, Satisfies
from ..record import Case, Check, Compared, Kind, Outcome
from .identity import decided, located, proved
from .points import Sample, tour
from .space import Conditions, Space
from .values import Missing, Undefined, Value, close, evaluate, number, shown

_ALTERATION = sp.Rational(1, 100)
# How equations and references say that they cannot deal with a candidate or a point.
_REFUSALS = (ArithmeticError, LookupError, ValueError, TypeError)


@dataclass
class Support:
    """A check, and for each case's place the conditions under which it refuses an altered one."""

    check: Check
    regions: dict[int, list[sp.Basic]] = field(default_factory=dict)


def altered(expr: sp.Expr) -> list[sp.Expr]:
    """Shifted, and scaled unless that would change nothing."""
    return [expr + _ALTERATION, *([expr * (1 + _ALTERATION)] if expr != 0 else [])]


@dataclass(frozen=True)
class Bench:
    """The cases of a result, or the equation of a step, under test."""

    space: Space
    domain: Conditions
    cases: Sequence[Case]

    def tried(self, item: Evidence) -> Support | None:
        """None if the evidence speaks of no case."""
        return self._by_equations(item) if isinstance(item, Satisfies) else self._at_points(item)

    def _meeting(self, *where: sp.Basic) -> list[int]:
        cases = enumerate(self.cases)
        return [k for k, case in cases if self.space.possible(*self.domain, *where, case.condition)]

    def _by_equations(self, item: Satisfies) -> Support | None:
        regions: dict[int, list[sp.Basic]] = {}
        choices = list(product(*(self._meeting(item.where, piece) for piece in item.pieces)))
        for places in choices:
            candidates = [self.cases[k].expr for k in places]
            where = [*self.domain, item.where]
            if len(places) == 1:
                where += [*item.pieces, self.cases[places[0]].condition]
            try:
                outcome, witness = decided(self.space, item.equations(*candidates), where)
            except _REFUSALS as error:
                outcome, witness = "undecided", f"the equations stopped: {error}"
            if outcome != "holds":
                return Support(Check(item.kind, item.description, outcome, witness))
            for at, (place, piece) in enumerate(zip(places, item.pieces, strict=True)):
                before, after = candidates[:at], candidates[at + 1 :]
                wrong = ([*before, other, *after] for other in altered(candidates[at]))
                if not any(self._solve(item, w, where) for w in wrong):
                    regions.setdefault(place, []).append(item.where & piece)
        return self._held(item, item.kind, regions) if choices else None

    def _solve(self, item: Satisfies, candidates: list[sp.Expr], where: Conditions) -> bool:
        try:
            return all(proved(self.space, *pair, where) for pair in item.equations(*candidates))
        except _REFUSALS:
            return False

    def _at_points(self, item: Reference) -> Support | None:
        regions: dict[int, list[sp.Basic]] = {}
        places = self._meeting(item.where)
        for place in places:
            case, trials = self.cases[place], []
            for point in self._points(item, case):
                outcome, witness, expected = _trial(item, case, point)
                if outcome != "holds":
                    shared = (case.expr, case.condition, *self.domain)
                    witness = located(point.describe(*shared), witness)
                    return Support(Check("numeric", item.description, outcome, witness))
                trials.append((point, expected))
            if not trials:
                witness = f"no possible point gives case {place + 1} a value"
                return Support(Check("numeric", item.description, "undecided", witness))
            if not any(_agrees(item, wrong, trials) for wrong in altered(case.expr)):
                regions[place] = [item.where]
        return self._held(item, "numeric", regions) if places else None

    def _points(self, item: Reference, case: Case) -> Iterator[Sample]:
        where, forms = [*self.domain, case.condition, item.where], (case.expr, *case.also)
        needed = set().union(*map(_needed, forms))
        for point in tour(self.space.on(item.examples), where, forms):
            if item.moved and (moved := point.moved(item.moved(point))).fits(where):
                point = moved
            if all(symbol in point for symbol in needed):
                yield point

    def _held(self, item: Evidence, kind: Kind, regions: dict[int, list[sp.Basic]]) -> Support:
        kind = kind if regions else "partial"
        sides = tuple(self.cases[place].expr for place in regions)
        compared = Compared(sides, (item.where,), by_frame=True)
        return Support(Check(kind, item.description, "holds", compared=compared), regions)


def _needed(expr: sp.Expr) -> set[sp.Symbol]:
    """Its symbols, and the measures of its integrals."""
    if expr.has(sp.Integral):
        return expr.free_symbols | {v for i in expr.atoms(sp.Integral) for v in i.variables}
    return expr.free_symbols


def _trial(item: Reference, case: Case, point: Sample) -> tuple[Outcome, str, Value]:
    """The outcome, its reason, and the reference's value."""
    try:
        values = [evaluate(item.of(form), point) for form in (case.expr, *case.also)]
    except (Missing, Undefined) as error:
        return "refuted", f"the formula has no value: {error}", None
    try:
        expected = evaluate(number(item.value(point)), {})
    except _REFUSALS as error:
        return "refuted", f"the reference finds no such quantity: {error}", None
    for value in values:
        if not close(value, expected, item.tolerance):
            return "refuted", f"{shown(value)} against {shown(expected)}", expected
    return "holds", "", expected


def _agrees(item: Reference, candidate: sp.Expr, trials: list[tuple[Sample, Value]]) -> bool:
    try:
        values = ((evaluate(item.of(candidate), point), expected) for point, expected in trials)
        return all(close(value, expected, item.tolerance) for value, expected in values)
    except (Missing, Undefined):
        return False
