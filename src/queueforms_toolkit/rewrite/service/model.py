"""The model under one law: its parameters are free, and all else follows from the actual law."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from math import log10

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
from .complements import complements_of
from .images import expansions
from .names import look_alike
from .parameters import Given
from .ranges import parameter_notation, require_law, required

LARGEST_SCALE = 9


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
        scales = [s for s in self.setting.rates if self.setting.mean.has(s) or s in named]
        return tuple(dict.fromkeys([*scales, *named]))

    @cached_property
    def leading(self) -> tuple[sp.Symbol, ...]:
        """The first arguments of a function: what the rates hold beside the law, and the law."""
        loads = sp.Tuple(*self.setting.rates.values()).free_symbols - set(self.parameters)
        return (*sp.ordered(loads), *self.parameters)

    @cached_property
    def variables(self) -> dict[sp.Symbol, Notation]:
        """x for the symbol that is 1 - x, unless the name or the letter is taken."""
        printed = {s: entry.latex for s, entry in self.general.symbols.items()}
        printed |= dict(self.given.printed)
        return {
            old: new
            for old, (new, _) in complements_of(self.setting).items()
            if not any(
                s.name == new.symbol.name or look_alike(latex, new.latex)
                for s, latex in printed.items()
            )
        }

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
            goes = symbol in self.variables or self.setting.image(symbol)
            start = symbol if goes else self.general.coordinates.get(symbol)
            if start is None or symbol in self.parameters:
                continue
            try:
                pieces = list(expansions(self, start, branching=False))
            except NotForThisLaw:
                continue
            if (image := pieces[0].expr) != symbol:
                yield symbol, image

    def _inherited(self, own: dict[sp.Symbol, Notation], coordinates: Point) -> list[Notation]:
        """The general notation, with its times tried on the scale of the law."""
        lost, unit = self._shadowed(own, coordinates), self._unit(own)
        kept, orphaned = [], ""
        for symbol, entry in self.general.symbols.items():
            # An entry with no meaning is explained by the one before it.
            meaning = entry.meaning or orphaned
            orphaned = meaning if symbol in lost else ""
            follows = entry.follows and partial(self._follows, symbol)
            samples = tuple(x * unit ** self.setting.times.get(symbol, 0) for x in entry.samples)
            for old, new in self.variables.items():
                meaning = meaning.replace(self.general.symbols[old].latex, f"(1 - {new.latex})")
            if symbol in self.variables:
                kept.append(self.variables[symbol])
            if symbol not in lost:
                inherited = replace(entry, follows=follows, meaning=meaning, samples=samples)
                kept.append(own.get(symbol, inherited))
        return kept

    def _shadowed(self, own: dict[sp.Symbol, Notation], coordinates: Point) -> set[sp.Symbol]:
        """The dependent symbols whose letter a parameter has taken, and those made of them."""
        lost = set()
        for new, entry in own.items():
            for symbol, other in {**self.general.symbols, **own}.items():
                if symbol != new and look_alike(entry.latex, other.latex):
                    if symbol in own or not other.follows:
                        raise InputError(
                            f"{new} would be printed like {symbol}; choose another name"
                        )
                    lost.add(symbol)
        return lost | {symbol for symbol, image in coordinates.items() if image.free_symbols & lost}

    def _unit(self, own: dict[sp.Symbol, Notation]) -> sp.Expr:
        """The power of ten that is nearest to a typical mean, on the side of one."""
        mean = self.setting.mean.xreplace({s: entry.samples[0] for s, entry in own.items()})
        power = int(log10(mean)) if mean.is_Rational and mean > 0 else 0
        if abs(power) > LARGEST_SCALE:
            raise InputError(
                f"the mean may be from 1e-{LARGEST_SCALE} to 1e{LARGEST_SCALE}; "
                "take another unit of time, or give a name"
            )
        return sp.Integer(10) ** power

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
        lost = sp.Tuple(*parts).atoms(sp.Symbol) - self.model.symbols.keys()
        for symbol in sp.ordered(lost & self.general.symbols.keys()):
            raise NotForThisLaw(f"its {symbol} has the letter of a parameter; choose another name")
        for symbol in self.parameters:
            if look_alike(self.model.symbols[symbol].latex, record.lhs):
                raise NotForThisLaw(
                    f"its left side has the letter of {symbol}; choose another name"
                )

    def __reduce__(self) -> str:
        """A pickled record keeps its data, and loses the functions that refer to this."""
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
        require_law(special.conditions, given)
        for symbol in special.parameters:
            _require_meant(special, symbol)
        if not tour(Space(special.model), special.conditions):
            require_law([sp.false], given)
    return special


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
