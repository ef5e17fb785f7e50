"""The model under one law: its parameters are free, and all else follows from the actual law."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import sympy as sp

from ...algebra import is_zero, normal
from ...errors import InputError
from ...proofs.basis import noting
from ...proofs.model import Model, Notation, Point
from ...proofs.record import Record
from ...proofs.service import NotForThisLaw, Setting
from ...verification.points import Sample, tour
from ...verification.space import Space
from ...verification.values import Undefined, holds
from .images import expansions
from .names import look_alike
from .parameters import Given
from .ranges import parameter_notation, required


@dataclass(frozen=True, eq=False)
class Special:
    """A general model, a law, and the model that the two make."""

    general: Model
    given: Given
    setting: Setting

    @cached_property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        """The free symbols of the law, with the rate first if the mean was left to it."""
        named = [s for _, _, value in self.given.entries() for s in sp.ordered(value.free_symbols)]
        return tuple(dict.fromkeys([*(self.setting.mean.free_symbols - set(named)), *named]))

    @cached_property
    def leading(self) -> tuple[sp.Symbol, ...]:
        """The first arguments of a function: what the rates hold beside the law, and the law."""
        loads = sp.Tuple(*self.setting.rates.values()).free_symbols - set(self.parameters)
        return (*sp.ordered(loads), *self.parameters)

    @cached_property
    def conditions(self) -> tuple[sp.Basic, ...]:
        return (*required(self.given), *self.setting.conditions)

    @cached_property
    def model(self) -> Model:
        own = {s: parameter_notation(self.general, self.given, s) for s in self.parameters}
        coordinates = dict(self._coordinates())
        notation = self._inherited(own, coordinates)
        return replace(
            self.general,
            notation=(*notation, *(own[s] for s in own if s not in self.general.symbols)),
            coordinates={s: coordinates[s] for e in notation if (s := e.symbol) in coordinates},
            definitions={},
            examples=(),
            service=None,
            law=self.given.prose,
        )

    def _coordinates(self) -> Iterator[tuple[sp.Symbol, sp.Expr]]:
        """Each symbol that has one value under this law, in those that are left."""
        for symbol in self.general.symbols:
            start = symbol if self.setting.image(symbol) else self.general.coordinates.get(symbol)
            if start is None or symbol in self.parameters:
                continue
            try:
                pieces = list(expansions(self, start, branching=False))
            except NotForThisLaw:
                continue
            if (image := pieces[0].expr) != symbol:
                yield symbol, image

    def _inherited(self, own: dict[sp.Symbol, Notation], coordinates: Point) -> list[Notation]:
        """The general notation, less any dependent symbol whose letter a parameter has taken."""
        fixed = sp.Tuple(*coordinates.values()).free_symbols | Space(self.general).free.keys()
        kept, orphaned = [], ""
        for symbol, entry in self.general.symbols.items():
            rivals = [s for s in own if s != symbol and look_alike(own[s].latex, entry.latex)]
            if rivals and (symbol in fixed or symbol in own):
                raise InputError(f"{rivals[0]} would be printed like {symbol}; choose another name")
            if rivals:
                orphaned = entry.meaning
                continue
            follows = entry.follows and partial(self._follows, symbol)
            inherited = replace(entry, follows=follows, meaning=entry.meaning or orphaned)
            kept.append(own.get(symbol, inherited))
            orphaned = ""
        return kept

    def _follows(self, symbol: sp.Symbol, at: Sample) -> sp.Expr:
        value = self.point(at)[symbol]
        if value in (sp.oo, -sp.oo, sp.nan):
            raise Undefined(f"{symbol} is infinite")
        return value

    def point(self, at: Sample) -> Sample:
        """The same point in the general model, with the actual law as its example."""
        return _point(self, tuple(at.chosen.items()))

    def require_legible(self, record: Record) -> None:
        """No letter may stand for two things in the record."""
        parts = [*(part for c in record.cases for part in (c.expr, c.condition)), *record.domain]
        printed = {s: self.model.symbols[s].latex for s in self.parameters}
        lost = sp.Tuple(*parts).atoms(sp.Symbol) & self.general.symbols.keys()
        taken = [self.general.symbols[s].latex for s in lost - self.model.symbols.keys()]
        for symbol, latex in printed.items():
            if any(look_alike(latex, other) for other in (record.lhs, *taken)):
                raise NotForThisLaw(f"it uses the letter of {symbol} already; choose another name")

    def __reduce__(self) -> str:
        raise TypeError("its functions are not kept by pickling")


@cache
def _point(special: Special, chosen: tuple[tuple[sp.Symbol, sp.Expr], ...]) -> Sample:
    at, space = Sample(Space(special.model), None, dict(chosen)), Space(special.general)
    if not all(holds(condition, at) for condition in special.conditions):
        raise Undefined("these parameters give no law")
    with noting():
        example = special.setting.example({symbol: at[symbol] for symbol in special.parameters})
    return Sample(space, example, {symbol: at[symbol] for symbol in space.free})


@cache
def specialised(general: Model, given: Given) -> Special:
    """There is one for each model, law and parameters."""
    required(given)
    # What a record rests on is noted as it is rewritten, whichever record came first.
    with noting():
        special = Special(general, given, given.service.setting(given.law, given.by_keyword))
        _require_law(special.conditions, given)
        for symbol in special.parameters:
            _require_meant(special, symbol)
        if not tour(Space(special.model), special.conditions):
            _require_law([sp.false], given)
    return special


def _require_law(conditions: Sequence[sp.Basic], given: Given) -> None:
    if sp.false in conditions:
        values = ", ".join(f"{key}={value}" for key, value in given.values)
        rule = given.service.rule(given.law)
        raise InputError(f"no {given.law} law was found with {values}; it needs {rule}")


def _require_meant(special: Special, symbol: sp.Symbol) -> None:
    """A symbol of the model can be a parameter only if the law gives it back, as scv = c^2 does."""
    if symbol not in special.general.symbols:
        return
    pieces = special.setting.image(symbol)
    others = sp.Tuple(*(piece.expr for piece in pieces)).free_symbols - set(special.parameters)
    if len(pieces) != 1 or others or not is_zero(normal(pieces[0].expr) - symbol):
        raise InputError(
            f"{symbol} is a symbol of the model {special.general.name}, with another meaning; "
            "choose another name"
        )
