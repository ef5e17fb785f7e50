"""What a law makes of the moments and the transform of a general service time."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar

import sympy as sp

from queueforms_toolkit.algebra import normal
from queueforms_toolkit.proofs.model import Point
from queueforms_toolkit.proofs.service import Piece, Values

from ..laws.families import Family, x
from ..service import DEFINITIONS, MOMENTS, G, c, g1, gamma, mu, s

# The third central moment over the cubed mean, which a constant has although it has no skewness.
third = sp.Symbol("_third")
# A transform with a higher power keeps its symbol, since the algebra would multiply it out.
HIGHEST_POWER = 12
CENTRAL = {c: c**2, gamma: gamma * c**3}


class Images:
    """Each model adds rules for its own symbols."""

    symbols: ClassVar[tuple[sp.Symbol, ...]] = (mu, gamma, c, *MOMENTS, s, G)
    times: ClassVar[Mapping[sp.Symbol, int]] = {s: -1}

    def __init__(self, family: Family, values: Values) -> None:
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
        return CENTRAL.get(symbol, symbol)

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
        if value is None:
            return None if self.transform(x) is None else -found.diff(x).subs(x, at)
        # Only a single power or exponential has a derivative that is short in its own value.
        single = found.is_Pow or isinstance(found, sp.exp) or self.other_root(mu) is not None
        return value * normal(-found.diff(x) / found).subs(x, at) if single else None

    def other_root(self, rate: sp.Expr) -> sp.Expr | None:
        """The root beside 1 of z = G*(rate (1 - z)), if the equation is only quadratic."""
        found = self.transform(rate * (1 - x))
        if found is None or not found.is_rational_function(x):
            return None
        deflated = sp.Poly(sp.numer(normal((found - x) / (1 - x))), x)
        return normal(-deflated.nth(0) / deflated.nth(1)) if deflated.degree() == 1 else None
