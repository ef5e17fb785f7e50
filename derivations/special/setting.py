"""One law in a model with a general service time: its moments and its transform."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import sympy as sp

from queueforms_toolkit import InputError, Sample
from queueforms_toolkit.algebra import normal
from queueforms_toolkit.proofs.model import Point
from queueforms_toolkit.proofs.service import Piece, Values
from queueforms_toolkit.verification.precise import Real, real
from queueforms_toolkit.verification.transforms import rough
from queueforms_toolkit.verification.values import evaluate

from ..laws import n as order_of_moment
from ..laws.families import FAMILIES, Family, x
from ..service import DEFINITIONS, MOMENTS, G, c, g1, gamma, mu, s
from . import hypotheses
from .actual import Actual, actual

# The third central moment over the cubed mean, which a constant has although it has no skewness.
third = sp.Symbol("_third")
# Beyond this, numbers that shape a law make its density too costly to integrate.
LARGEST_SHAPE = 1000
# A transform with a higher power keeps its symbol, since the algebra would multiply it out.
HIGHEST_POWER = 12
_CENTRAL = {c: c**2, gamma: gamma * c**3}
_SHAPES = ("k", "scv", "shape")


class InModel:
    """The `Setting` that the models share. Each adds what follows for its own symbols."""

    symbols: ClassVar[tuple[sp.Symbol, ...]] = (mu, gamma, c, *MOMENTS, s, G)

    def __init__(self, family: Family, values: Values) -> None:
        _require_moderate(values)
        self.values, self.law = values, family.law(1 / mu, **values)
        self.conditions = self.law.conditions
        # With no law there may be no mean either, and the toolkit asks for nothing more.
        self.mean = sp.nan if sp.false in self.conditions else normal(self.law.mean)

    @cached_property
    def rates(self) -> Point:
        return {g1: self.mean, mu: 1 / self.mean}

    @cached_property
    def rules(self) -> dict[sp.Symbol, Callable[[], Any]]:
        """For each symbol, its image: an expression, several pieces, or None if it stays."""
        return {
            **self.own_rules(),
            G: lambda: self.transform(s),
            gamma: lambda: third / c**3 if self.has_moment(3) else None,
            c: lambda: self.has_moment(2) and sp.sqrt(self._in_moments(DEFINITIONS[c] ** 2)),
            third: lambda: self._in_moments(DEFINITIONS[gamma] * c**3),
            **{g: self._moment_rule(k) for k, g in enumerate(MOMENTS[1:], 2)},
        }

    def own_rules(self) -> dict[sp.Symbol, Callable[[], Any]]:
        return {}

    @property
    def determined(self) -> Sequence[sp.Symbol]:
        return [*self.rules, *self.rates]

    def image(self, part: sp.Expr) -> Sequence[Piece]:
        found = self.rules[part]() if part in self.rules else self.rates.get(part)
        return [Piece(found)] if isinstance(found, sp.Expr) else found or []

    def displayed(self, symbol: sp.Symbol) -> sp.Expr:
        return _CENTRAL.get(symbol, symbol)

    def equation(self, symbol: sp.Symbol) -> Piece | None:
        return None

    def has_moment(self, order: int) -> bool:
        return bool(self.law.finite(order) != sp.false)

    def _moment_rule(self, order: int) -> Callable[[], sp.Expr | None]:
        return lambda: self.law.moment(order) if self.has_moment(order) else None

    def _in_moments(self, expr: sp.Expr) -> sp.Expr:
        used = {g: self.law.moment(k) for k, g in enumerate(MOMENTS, 1) if expr.has(g)}
        return normal(expr.xreplace(used))

    def transform(self, at: sp.Expr) -> sp.Expr | None:
        """G*(at), if it is elementary and of moderate size."""
        found = self.law.transform(x)
        powers = () if found is None else (p.exp for p in found.atoms(sp.Pow) if p.has(x))
        if found is None or any(k.is_Rational and abs(k.p) > HIGHEST_POWER for k in powers):
            return None
        return found.subs(x, at)

    def falls(self, at: sp.Expr, value: sp.Expr | None = None) -> sp.Expr | None:
        """Minus the derivative of G* at a point; at a root, through its `value` there."""
        if (found := self.law.transform(x)) is None:
            return None
        if value is not None and found.subs(x, 0).has(sp.nan):
            # The uniform law's is long, and is 0/0 where the root is one.
            return None
        if value is not None and not found.is_Add:
            return value * normal(-found.diff(x) / found).subs(x, at)
        return None if self.transform(x) is None else -found.diff(x).subs(x, at)

    def other_root(self, rate: sp.Expr) -> sp.Expr | None:
        """The root beside 1 of z = G*(rate (1 - z)), if the equation is only quadratic."""
        found = self.transform(rate * (1 - x))
        if found is None or not found.is_rational_function(x):
            return None
        deflated = sp.Poly(sp.numer(normal((found - x) / (1 - x))), x)
        return normal(-deflated.nth(0) / deflated.nth(1)) if deflated.degree() == 1 else None

    def needs(self, record: Any) -> Sequence[sp.Basic]:
        # Even a formula that holds only the mean rests on the law's moments.
        self.law.moment(1)
        return hypotheses.needs(record, self.law)

    def actual(self, parameters: Point) -> Actual:
        def there(expr: Any) -> Any:
            return None if expr is None else expr.xreplace(parameters)

        _require_moderate({key: there(self.values[key]) for key in _SHAPES if key in self.values})
        moments, transform, density, support = self._expressions
        finite = (g for g, condition in moments if there(condition))
        name = f"the {self.law.family.title} law"
        ends = tuple(map(there, support))
        # In floats, since SymPy would factor each fraction that has a fractional power.
        rounded = {symbol: sp.Float(value, 60) for symbol, value in parameters.items()}
        pdf = None if density is None else density.xreplace(rounded)
        return actual(name, tuple(map(there, finite)), there(transform), pdf, ends)

    @cached_property
    def _expressions(self) -> tuple[Any, ...]:
        law, orders = self.law, range(1, len(MOMENTS) + 1)
        moments = [(law.moment(k), law.finite(k)) for k in orders if self.has_moment(k)]
        return moments, law.transform(x), law.density, law.support

    def example(self, parameters: Point) -> Any:
        shape = self.actual(parameters)
        _ACTUAL[shape.law] = shape
        return shape.law

    def suits(self, examples: Sequence[Any], point: Sample) -> bool:
        """The references take differences in steps of 1e-11, which the moments must allow."""
        if examples and not any(same_law(point.example, example) for example in examples):
            return False
        shape, mean = _ACTUAL[point.example], point[g1]
        if shape.transform is None and (len(shape.moments) < 2 or mean > 10):
            return False
        growth = shape.moments[-1] / shape.moments[:3][-1]
        return bool(growth * max(mean, 1) ** 3 < 10**9 and mean > 1e-6)

    def measured(self, expr: sp.Expr, point: Sample) -> Any:
        shape, mean = _ACTUAL[point.example], real(point[g1])

        def central(order: int) -> Real:
            return shape.mean_of(lambda time: (time - 1) ** order)

        if expr in MOMENTS:
            order = MOMENTS.index(expr) + 1
            return shape.mean_of(lambda time: (mean * time) ** order)
        if expr in _CENTRAL.values():
            return central(int(sp.degree(expr, c)))
        if expr == G:
            return self.discounted(point, s)
        if expr.has(gamma) and gamma not in point:
            skew = sp.Rational(float(central(3)))
            expr = normal(expr.xreplace({gamma: third / c**3})).xreplace({third: skew})
        return evaluate(expr, point)

    def discounted(self, point: Sample, rate: sp.Expr) -> Real:
        """The transform at this rate, by quadrature."""
        scaled = real((rate * g1).xreplace(point.of(rate, g1)))
        shape = _ACTUAL[point.example]
        if shape.transform is not None and scaled * real(shape.support[0] + 1) > 30:
            # Too far out for the nodes, which follow the bulk of the law.
            return shape.law.transform(scaled)
        return shape.mean_of(lambda time: rough.exp(-scaled * time))


_ACTUAL: dict[Any, Actual] = {}


def same_law(first: Any, second: Any) -> bool:
    """Two examples of mean one, told apart by their transforms."""
    trials = (real(sp.Rational(k, 7)) for k in (3, 19))
    return all(abs(first.transform(at) - second.transform(at)) < 1e-100 for at in trials)


def _require_moderate(values: Mapping[str, Any]) -> None:
    for key in filter(values.__contains__, _SHAPES):
        value = values[key]
        if value.is_Rational and not 1 <= value * LARGEST_SHAPE <= LARGEST_SHAPE**2:
            raise InputError(
                f"{key} may be from 1/{LARGEST_SHAPE} to {LARGEST_SHAPE}, not {value}; "
                "give a name in its place"
            )


@dataclass(frozen=True)
class Laws:
    """A model's `service`."""

    kind: type[InModel]
    role: str = "service"

    @property
    def families(self) -> Mapping[str, Family]:
        return FAMILIES

    @property
    def symbols(self) -> tuple[sp.Symbol, ...]:
        return self.kind.symbols

    def setting(self, law: str, values: Values) -> InModel:
        return self.kind(FAMILIES[law], values)

    def rule(self, law: str) -> str:
        family = FAMILIES[law]
        bounds = [str(b) for b in family.moment().domain if not b.has(order_of_moment)]
        bounds += ["probabilities that sum to 1"] * bool(family.lists)
        return " and ".join(["positive values", *bounds])
