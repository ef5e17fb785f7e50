"""Puts what the law makes of each symbol and integral into an expression."""

from collections.abc import Callable, Iterator
from typing import Protocol

import sympy as sp

from ...algebra import normal
from ...proofs.model import Model, Notation
from ...proofs.service import NotForThisLaw, Piece, Setting


class Source(Protocol):
    @property
    def general(self) -> Model: ...
    @property
    def setting(self) -> Setting: ...
    @property
    def parameters(self) -> tuple[sp.Symbol, ...]: ...
    @property
    def variables(self) -> dict[sp.Symbol, Notation]: ...


def expansions(
    source: Source,
    expr: sp.Expr,
    possible: Callable[[sp.Basic], bool] = bool,
    branching: bool = True,
    replaced: dict[sp.Expr, None] | None = None,
) -> Iterator[Piece]:
    """The expression under the law, in each possible case. `replaced` collects what was put in."""

    def expand(expr: sp.Expr, condition: sp.Basic) -> Iterator[Piece]:
        for part, pieces in _images(source, expr):
            if not branching and len(pieces) > 1:
                continue
            if replaced is not None:
                replaced[part] = None
            for image, where in pieces:
                if where == sp.true or possible(condition & where):
                    yield from expand(_put(expr, part, image), condition & where)
            return
        yield Piece(expr, condition)

    return expand(expr, sp.true)


def _images(source: Source, expr: sp.Expr) -> Iterator[tuple[sp.Expr, list[Piece]]]:
    """The parts of the expression that have an image, the first to be put in first."""
    setting, symbols = source.setting, expr.free_symbols - set(source.parameters)
    for integral in sp.ordered(expr.atoms(sp.Integral)):
        if pieces := setting.image(integral):
            yield integral, list(pieces)
    # An abbreviation such as 1 - G goes when the law knows what it abbreviates.
    for symbol, meaning in source.general.coordinates.items():
        if symbol in symbols and not setting.image(symbol):
            inner = meaning.free_symbols - setting.rates.keys()
            if any(setting.image(part) for part in sp.ordered(inner)):
                yield symbol, [Piece(meaning)]
    for symbol in filter(symbols.__contains__, setting.determined):
        if pieces := setting.image(symbol):
            yield symbol, list(pieces)
    for symbol in filter(symbols.__contains__, source.variables):
        yield symbol, [Piece(1 - source.variables[symbol].symbol)]


def _put(expr: sp.Expr, part: sp.Expr, image: sp.Expr) -> sp.Expr:
    """Factors that cancel must do so before they vanish, as c^3 does in the skewness."""
    result = (normal(expr) if image == 0 else expr).xreplace({part: image})
    if result.has(sp.nan, sp.zoo):
        raise NotForThisLaw(f"it has no value where {part} = {image}")
    return result
