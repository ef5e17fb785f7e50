"""What a function can tell of its domain, from its arguments and the model's coordinates."""

from collections.abc import Iterator

import sympy as sp

from ...algebra import RationalFunction, normal
from ...proofs.record import Record
from ...verification.space import Space, conjuncts, sign_giver
from .closed import condition_text, in_arguments


def testable(record: Record, bound: sp.Rel) -> sp.Rel | None:
    """A comparison that the arguments decide, and that holds just if the bound does."""
    given, difference = set(record.arguments), bound.lhs - bound.rhs
    if in_arguments(record, difference).free_symbols <= given:
        return bound
    # With lam = rho mu, lam < mu needs only rho.
    space = Space(record.model)
    eliminated, _ = _eliminated(record)
    core = sign_giver(space, RationalFunction.of(space.chosen(difference).xreplace(eliminated)))
    return bound.func(core.expr, 0, evaluate=False) if core.expr.free_symbols <= given else None


def untested(record: Record) -> Iterator[str]:
    """What the caller of the function must see to."""
    for bound in conjuncts(record.bounds):
        if bound.rel_op == "==" or testable(record, bound) is None:
            yield condition_text(bound)
    yield from (f"{symbol} == {value}" for symbol, value in _eliminated(record)[1].items())


def _eliminated(record: Record) -> tuple[dict[sp.Symbol, sp.Expr], dict[sp.Symbol, sp.Expr]]:
    """Free symbols in terms of the arguments, and arguments that the others determine."""
    space, given = Space(record.model), set(record.arguments)
    found: dict[sp.Symbol, sp.Expr] = {}
    redundant = {}
    for argument in (a for a in record.arguments if a in record.model.coordinates):
        image = normal(space.chosen(argument).xreplace(found))
        equation = RationalFunction.of(argument - image).numerator
        if not (others := sorted(image.free_symbols - given, key=str)):
            redundant[argument] = image
        for symbol in others:
            parts = equation.collect(symbol)
            alone = not any(atom != symbol and atom.has(symbol) for atom in equation.atoms)
            if alone and set(parts) == {(0,), (1,)}:
                solution = {symbol: (-parts[0,] / parts[1,]).expr}
                found = {s: value.xreplace(solution) for s, value in found.items()} | solution
                break
    return found, redundant
