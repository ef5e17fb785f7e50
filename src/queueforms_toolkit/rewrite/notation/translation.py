"""Carries expressions, points and evidence between the old symbols and the new.

Evidence is written in the old symbols. It is handed each candidate and point in those, and what
it answers is put in the new, so that it judges the renamed record as it stands.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from ...algebra import RationalFunction
from ...proofs.basis import Basis, Theorem, note, noting
from ...proofs.evidence import Equations, Evidence, Satisfies
from ...proofs.model import Point
from ...verification.points import Sample
from ...verification.space import Space
from .spelling import Spelling


class Translation:
    def __init__(self, spelling: Spelling, symbols: Mapping[sp.Symbol, sp.Symbol]) -> None:
        self.spelling = spelling
        # An N that some evidence uses for itself is moved aside, to stay apart from ours.
        aside = {s: renamed(s, f"_{s}") for s in symbols.values() if s not in symbols}
        self._new = {**symbols, **aside}
        self._old = {new: old for old, new in self._new.items()}

    def new(self, value: Any) -> Any:
        return _replaced(value, self._new)

    def old(self, value: Any) -> Any:
        return _replaced(value, self._old)

    def point(self, point: Point) -> Point:
        return {self.new(symbol): self.new(value) for symbol, value in point.items()}

    def theorem(self, theorem: Theorem) -> Theorem:
        return Theorem(*map(self.spelling.prose, (theorem.name, theorem.hypotheses)))

    def basis(self, basis: Basis) -> Basis:
        theorems = tuple(map(self.theorem, basis.theorems))
        premises = tuple(map(self.spelling.prose, basis.premises))
        return replace(basis, theorems=theorems, premises=premises)

    def evidence(self, item: Evidence) -> Evidence:
        description, where = self.spelling.prose(item.description), self.new(item.where)
        if isinstance(item, Satisfies):
            return replace(
                item,
                description=description,
                where=where,
                equations=partial(self._equations, item.equations),
                pieces=tuple(map(self.new, item.pieces)),
            )
        return replace(
            item,
            description=description,
            where=where,
            value=partial(self.at_point, item.value),
            moved=item.moved and partial(self._moved, item.moved),
            of=partial(self._of, item.of),
        )

    def at_point(self, function: Callable[[Any], Any], point: Sample) -> Any:
        return self.new(self._called(function, _OldSample(self, point)))

    def _moved(self, function: Callable[[Any], Point], point: Sample) -> Point:
        return self.point(self.at_point(function, point))

    def _of(self, function: Callable[[sp.Expr], sp.Expr], candidate: sp.Expr) -> sp.Expr:
        return self.new(self._called(function, self.old(candidate)))

    def _equations(self, function: Callable[..., Equations], *candidates: sp.Expr) -> Equations:
        pairs = self._called(lambda: list(function(*map(self.old, candidates))))
        return ((self.new(left), self.new(right)) for left, right in pairs)

    def _called(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """The results that it asks for come with theorems and premises in the old notation."""
        with noting() as noted:
            value = function(*arguments)
        for basis in dict.fromkeys(noted):
            note(self.basis(basis))
        return value


class _OldSample(Sample):
    """A point of the renamed model, which answers to the old symbols."""

    def __init__(self, translation: Translation, point: Sample) -> None:
        chosen = {translation.old(symbol): value for symbol, value in point.chosen.items()}
        super().__init__(Space(translation.spelling.model), point.example, chosen)
        self._translation, self._point = translation, point

    def __getitem__(self, symbol: sp.Symbol) -> Any:
        return self._translation.old(self._point[self._translation.new(symbol)])


def renamed(symbol: sp.Symbol, name: str) -> sp.Symbol:
    """With the same assumptions, or the same shape."""
    if symbol.is_Matrix:
        return sp.MatrixSymbol(name, *symbol.shape)
    return sp.Symbol(name, **symbol.__getnewargs_ex__()[1])


def _replaced(value: Any, symbols: Mapping[sp.Symbol, sp.Symbol]) -> Any:
    if isinstance(value, RationalFunction):
        return value.substitute({atom: atom.xreplace(symbols) for atom in value.atoms})
    return value.xreplace(symbols) if isinstance(value, sp.Basic | sp.MatrixBase) else value
