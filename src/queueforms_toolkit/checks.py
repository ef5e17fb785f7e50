"""Checks that end as holds, refuted or undecided, and the points at which claims are tried."""

import random
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from math import prod
from typing import Any

import sympy as sp

from .algebra import RationalFunction, is_zero
from .algebra.rational import Operand
from .record import Check, Citation, Erratum, Kind, Model, Point

Conditions = Sequence[sp.Basic]
# A point, and the value that an independent route finds there.
Trial = tuple[Point, Any]

_DIGITS = 40
_MOST_POINTS = 400
# A sum of more terms than this is evaluated by FLINT, where SymPy would take seconds.
_LONG_SUM = 200


def value_at(expr: sp.Expr, point: Point) -> sp.Expr:
    """The value at a point: exact where it is rational, and otherwise to many digits."""
    if any(len(f.as_base_exp()[0].args) > _LONG_SUM for f in sp.Mul.make_args(expr)):
        fraction = RationalFunction.of(expr)
        if all(atom in point and point[atom].is_Rational for atom in fraction.atoms):
            return fraction.at(point)
    value = expr.xreplace(point)
    if value.has(sp.Trace):
        value = value.doit()
    return value if value.is_Rational else value.evalf(_DIGITS)


def shown(value: sp.Expr) -> str:
    """A number as a reader would check it: a short fraction, or else enough decimals."""
    if value.is_Rational and max(abs(value.p), value.q) < 10**6:
        return str(value)
    return str(value.evalf(9)) if value.is_number else str(value)


def described(point: Point) -> str:
    return ", ".join(
        f"{symbol} = {value.tolist() if value.is_Matrix else shown(value)}"
        for symbol, value in point.items()
    )


def differ(first: sp.Expr, second: sp.Expr, tolerance: float = 1e-30) -> bool:
    """Whether two numbers differ: at all if both are rational, else beyond the tolerance."""
    if first.is_Rational and second.is_Rational:
        return first != second
    scale = max(abs(first), abs(second)) if first and second else 1
    return bool(abs(first - second) > tolerance * scale)


@dataclass(frozen=True)
class Checker:
    """The checks of one model."""

    model: Model

    def points(self, *exprs: sp.Expr, where: Conditions = ()) -> Sequence[Point]:
        """Sample values, simplest first, for the symbols of the expressions and conditions."""
        used = frozenset().union(*(part.free_symbols for part in (*exprs, *where)))
        return _points(self, used, frozenset(where) - {sp.true})

    def identity(
        self,
        description: str,
        *pairs: tuple[Operand, Operand],
        where: Conditions = (),
        kind: Kind = "symbolic",
    ) -> Check:
        """Holds if the two sides of every pair are proved equal."""
        if not pairs:
            return Check(kind, description, "undecided", "there was nothing to compare")
        for pair in pairs:
            try:
                if not RationalFunction.of(pair[0]) - pair[1]:
                    continue
                left, right = map(_expression, pair)
                if is_zero(
                    RationalFunction.of(self.reduced(left, where)) - self.reduced(right, where)
                ):
                    continue
            except ZeroDivisionError as error:
                return Check(kind, description, "undecided", str(error))
            if found := self.counterexample(left, right, where):
                point, first, second = found
                witness = f"{shown(first)} against {shown(second)}"
                return Check(kind, description, "refuted", _located(point, witness))
            witness = "the difference does not reduce to zero, yet no sample point shows one"
            return Check(kind, description, "undecided", witness)
        return Check(kind, description, "holds")

    def counterexample(
        self, left: sp.Expr, right: sp.Expr, where: Conditions = ()
    ) -> tuple[Point, sp.Expr, sp.Expr] | None:
        """The simplest sample point at which two expressions differ, with their values."""
        for point in self.points(left, right, where=where)[:60]:
            first, second = value_at(left, point), value_at(right, point)
            if _finite(first) and _finite(second) and differ(first, second):
                return point, first, second
        return None

    def published(
        self, citation: Citation, *pairs: tuple[sp.Expr, sp.Expr], where: Conditions = ()
    ) -> Check:
        """Compare derived expressions with the forms that a source prints."""
        description = f"agrees with {citation}"
        return self.identity(description, *pairs, where=where, kind="published")

    def numeric(
        self, description: str, expr: sp.Expr, trials: Iterable[Trial], tolerance: float = 1e-12
    ) -> Check:
        """Compare with values found by another route: exactly, where both are rational."""
        tried = False
        for point, reference in trials:
            value, expected = value_at(expr, point), _number(reference)
            finite = _finite(value) and _finite(expected)
            if not finite or differ(value, expected, tolerance):
                used = {symbol: point[symbol] for symbol in point if expr.has(symbol)}
                witness = _located(used, f"{shown(value)} against {shown(expected)}")
                return Check("numeric", description, "refuted" if finite else "undecided", witness)
            tried = True
        if not tried:
            return Check("numeric", description, "undecided", "no point was tried")
        return Check("numeric", description, "holds")

    def erratum(
        self,
        citation: Citation,
        *,
        printed: str,
        correct: str,
        claim: sp.Expr,
        truth: sp.Expr,
        at: Point,
        witness: str,
    ) -> Erratum:
        """Refute a printed claim at a point, which `witness` describes for the reader.

        The two values are appended, unless it places them as %(claim)s and %(truth)s.
        """
        claimed, true = value_at(claim, at), value_at(truth, at)
        refutation = Check("published", f"the claim in {citation}", "undecided", described(at))
        if _finite(claimed) and _finite(true) and differ(claimed, true):
            if "%(" not in witness:
                witness += ": the printed form gives $%(claim)s$, the true one $%(truth)s$."
            witness %= {"claim": _decimal(claimed), "truth": _decimal(true)}
            refutation = replace(refutation, outcome="refuted", witness=witness)
        return Erratum(citation, printed, correct, refutation)

    def reduced(self, expr: sp.Expr, where: Conditions = ()) -> sp.Expr:
        """In the model's independent symbols, with conditions such as rho = 1 substituted."""
        parts = [part for condition in where for part in sp.And.make_args(condition)]
        fixed = {p.lhs: p.rhs for p in parts if isinstance(p, sp.Eq) and p.lhs.is_Symbol}
        return expr.xreplace(fixed).xreplace(self.model.coordinates).xreplace(fixed)


@cache
def _points(
    checker: Checker, used: frozenset[sp.Symbol], where: frozenset[sp.Basic]
) -> list[Point]:
    images = {s: checker.reduced(s, list(where)) for s in checker.model.symbols if s in used}
    free = set().union(*(image.free_symbols for image in images.values()))
    entries = [entry for entry in checker.model.notation if entry.symbol in free]
    sizes = [len(entry.samples) for entry in entries]
    if prod(sizes) <= _MOST_POINTS:
        choices = set(product(*map(range, sizes)))
    else:
        draw = random.Random(0)
        choices = {tuple(map(draw.randrange, sizes)) for _ in range(_MOST_POINTS)}
    points: list[Point] = []
    for choice in sorted(choices, key=lambda indices: (sum(indices), indices)):
        values = {e.symbol: e.samples[k] for e, k in zip(entries, choice, strict=True)}
        point = {symbol: image.xreplace(values) for symbol, image in images.items()}
        if all(condition.xreplace(point) == sp.true for condition in where):
            points.append(point)
    return points


def _expression(side: Operand) -> sp.Expr:
    if isinstance(side, RationalFunction):
        return side.expanded / side.denominator.expanded
    return sp.Integer(side) if isinstance(side, int) else side


def _finite(value: sp.Expr) -> bool:
    return bool(value.is_number and value.is_real)


def _number(value: Any) -> sp.Expr:
    if isinstance(value, sp.Expr):
        return value
    if hasattr(value, "denominator"):
        return sp.Rational(int(value.numerator), int(value.denominator))
    return sp.Float(value, _DIGITS)


def _decimal(value: sp.Expr) -> str:
    short = value.is_Rational and max(abs(value.p), value.q) < 100
    return str(value) if short else f"{float(value):.6f}".rstrip("0").rstrip(".")


def _located(point: Point, text: str) -> str:
    return f"at {described(point)}: {text}" if point else text
