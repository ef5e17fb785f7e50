"""L'Hôpital's rule, applied to truncated Taylor series so that differentiating is cheap."""

from dataclasses import dataclass

import sympy as sp

from .rational import RationalFunction, is_zero, normal
from .series import Series

_LONGEST = 32


class LimitError(ValueError):
    """The rule does not apply, or does not lead to a finite limit."""


@dataclass(frozen=True)
class Limit:
    """`values[n]` holds the numerator and the denominator at the point after n applications."""

    values: tuple[tuple[sp.Expr, sp.Expr], ...]

    @property
    def applications(self) -> int:
        return len(self.values) - 1

    @property
    def value(self) -> sp.Expr:
        top, bottom = self.values[-1]
        return normal(top / bottom)


def lhopital(numerator: Series, denominator: Series) -> Limit:
    """The limit of the quotient at zero, which must be of the form 0/0."""
    if min(numerator.valuation, denominator.valuation) < 0:
        raise LimitError("the numerator and the denominator must be finite at the point")
    values: list[tuple[sp.Expr, sp.Expr]] = []
    while True:
        if min(numerator.order, denominator.order) < 1:
            raise LimitError(f"the series are too short: derivative {len(values)} is not known")
        top, bottom = numerator[0], denominator[0]
        values.append((top, bottom))
        if not (is_zero(top) and is_zero(bottom)):
            break
        numerator, denominator = numerator.derivative(), denominator.derivative()
    if len(values) == 1:
        raise LimitError(f"the form is not indeterminate: it is ({top})/({bottom})")
    if is_zero(bottom):
        raise LimitError(f"the limit is infinite: derivative {len(values) - 1} gives ({top})/0")
    return Limit(tuple(values))


def limit_at_infinity(expr: sp.Expr, n: sp.Symbol, decaying: sp.Expr) -> sp.Expr:
    """The limit as n grows of a rational function of n and decaying**n, where decaying < 1."""
    fraction = RationalFunction.of(expr)
    leading = []
    for part in (fraction.numerator, fraction.denominator):
        terms = part.collect(decaying**n, n)
        decay, degree = max(terms, key=lambda powers: (-powers[0], powers[1]))
        leading.append(((-decay, degree), terms[decay, degree]))
    (top_growth, top), (bottom_growth, bottom) = leading
    if top_growth > bottom_growth:
        raise LimitError(f"the limit is infinite: {expr} grows with {n}")
    return (top / bottom).expr if top_growth == bottom_growth else sp.Integer(0)


def limit(expr: sp.Expr, variable: sp.Symbol, point: sp.Expr) -> Limit:
    """The limit of a quotient that is 0/0 at `variable = point`."""
    fraction = RationalFunction.of(expr)

    def expansion(part: RationalFunction, order: int) -> Series:
        return Series.of(part.expanded, {variable: Series.variable(order) + point})

    # The first nonzero derivative of the denominator says how long the series must be.
    order = 2
    while not (bottom := expansion(fraction.denominator, order)).terms and order < _LONGEST:
        order += 3
    return lhopital(expansion(fraction.numerator, int(bottom.valuation) + 1), bottom)
