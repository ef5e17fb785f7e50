"""A model's `service`: the laws that it offers, and each of them as the toolkit asks for it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp

from queueforms_toolkit import InputError, Sample
from queueforms_toolkit.algebra import normal
from queueforms_toolkit.proofs.model import Point
from queueforms_toolkit.proofs.service import Values
from queueforms_toolkit.verification.precise import Real, real
from queueforms_toolkit.verification.transforms import rough
from queueforms_toolkit.verification.values import evaluate

from ..laws import n as order_of_moment
from ..laws.families import FAMILIES, Family, x
from ..service import MOMENTS, G, c, g1, gamma, s
from . import hypotheses
from .actual import Actual, actual
from .images import CENTRAL, Images, third

# Beyond this, numbers that shape a law make its density too costly to integrate.
LARGEST_SHAPE = 1000
_SHAPES = ("k", "scv", "shape")


class InModel(Images):
    """The `Setting` that the models share: the images, the hypotheses, and the law in numbers."""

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
        return self.actual(parameters).law

    def suits(self, examples: Sequence[Any], point: Sample) -> bool:
        """The references take differences in steps of 1e-11, which the moments must allow."""
        if examples and not any(same_law(point.example, example) for example in examples):
            return False
        shape, mean = point.example.shape, point[g1]
        if shape.transform is None and (len(shape.moments) < 2 or mean > 10):
            return False
        growth = shape.moments[-1] / shape.moments[:3][-1]
        return bool(growth * max(mean, 1) ** 3 < 10**9 and mean > 1e-6)

    def measured(self, expr: sp.Expr, point: Sample) -> Any:
        shape, mean = point.example.shape, real(point[g1])

        def central(order: int) -> Real:
            return shape.mean_of(lambda time: (time - 1) ** order)

        if expr in MOMENTS:
            order = MOMENTS.index(expr) + 1
            return shape.mean_of(lambda time: (mean * time) ** order)
        if expr in CENTRAL.values():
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
        return point.example.shape.mean_of(lambda time: rough.exp(-scaled * time))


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
        _require_moderate(values)
        return self.kind(FAMILIES[law], values)

    def rule(self, law: str) -> str:
        family = FAMILIES[law]
        bounds = [str(b) for b in family.moment().domain if not b.has(order_of_moment)]
        bounds += ["probabilities that sum to 1"] * bool(family.lists)
        return " and ".join(["positive values", *bounds])
