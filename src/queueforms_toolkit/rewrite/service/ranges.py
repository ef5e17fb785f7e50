"""The values that the symbols in a law's parameters can take, and those at which they are tried."""

from collections.abc import Iterator, Sequence

import sympy as sp

from ...algebra import RationalFunction
from ...errors import InputError
from ...proofs.model import Model, Notation
from .parameters import Given

_RATE = (sp.Integer(1), sp.Integer(2))
_ANY = (*_RATE, sp.S.Half)


def required(given: Given) -> list[sp.Basic]:
    """That each value lies in its parameter's range. A number outside it is an InputError."""
    conditions = []
    for key, entry, value in given.entries():
        bounds = list(_bounds(entry, value))
        if sp.false in bounds or (entry.integer and not _can_be_whole(value)):
            wanted = " and ".join(f"{b.rel_op} {b.rhs}" for b in _bounds(entry, sp.Symbol(key)))
            kind = "a whole number " * entry.integer
            raise InputError(f"{key} must be {kind}{wanted}, not {value}")
        conditions += bounds
    return conditions


def require_law(conditions: Sequence[sp.Basic], given: Given) -> None:
    if sp.false in conditions:
        values = ", ".join(f"{key}={value}" for key, value in given.values)
        rule = given.service.rule(given.law)
        raise InputError(f"no {given.law} law was found with {values}; it needs {rule}")


def _bounds(entry: Notation, value: sp.Expr) -> Iterator[sp.Basic]:
    values = entry.range
    if values.start.is_finite:
        yield value > values.start if values.left_open else value >= values.start
    if values.end.is_finite:
        yield value < values.end if values.right_open else value <= values.end


def _can_be_whole(value: sp.Expr) -> bool:
    """It is whole wherever its symbols are."""
    return RationalFunction.of(value).denominator.expanded == 1


def parameter_notation(general: Model, given: Given, symbol: sp.Symbol) -> Notation:
    """It has only a sign. Any other bound, such as p < 1, is for the domain, where it shows."""
    uses = [use for use in given.entries() if use[2].has(symbol)]
    known = general.symbols.get(symbol)
    if known and (known.samples or not uses):
        return Notation(symbol, known.latex, known.meaning, known.samples or _RATE)
    whole = any(entry.integer for _, entry, _ in uses) or bool(symbol.is_integer)
    if known and whole:
        raise InputError(f"{symbol} is a symbol of the model {general.name}, and no whole number")
    alone = next((entry for _, entry, value in uses if value == symbol), None)
    tried = alone.samples if alone else (*_solved(uses, symbol), *_ANY)
    # Lists are tried at unlike values, so that exchanging two of their entries shows.
    shift = [value for key, _, value in given.entries() if key == uses[0][0]].index(uses[0][2])
    tried = tuple(x / (1 + shift) for x in tried)
    samples = tuple(dict.fromkeys(x for x in tried if x.is_Integer or not whole)) or _RATE
    law = f"the {given.family.title} law"
    meaning = f"{alone.meaning} of {law}" if alone else f"a parameter of {law}"
    if alone and " of " in alone.meaning:
        meaning = alone.meaning if " law" in alone.meaning else f"{alone.meaning}, in {law}"
    may_vanish = alone and not symbol.is_positive and 0 in alone.range
    within = sp.Interval(0, sp.oo, left_open=not may_vanish)
    latex = dict(given.printed)[symbol]
    return Notation(symbol, latex, known.meaning if known else meaning, samples, whole, within)


def _solved(uses: list[tuple[str, Notation, sp.Expr]], symbol: sp.Symbol) -> Iterator[sp.Expr]:
    """Where a value in this symbol alone meets its parameter's samples."""
    for _, entry, value in uses:
        for sample in entry.samples if value.free_symbols == {symbol} else ():
            polynomial = sp.Poly(RationalFunction.of(value - sample).expanded, symbol)
            yield from sorted(root for root in polynomial.ground_roots() if root > 0)
