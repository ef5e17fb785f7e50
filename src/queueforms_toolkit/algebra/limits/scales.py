"""The quantities in whose powers a function is expanded, and its leading term in them.

Each scale falls to zero, and faster than every power of the one before it. With t for the distance
to the point, they might be -1/log(t), t and exp(-1/t).
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial, total_ordering

import sympy as sp

from ..rational import RationalFunction
from ..series import Power
from .errors import LimitError, Undecided, quoted
from .signs import Signs

_NESTED_LOGARITHMS = 4
_MOST_SCALES = 16

# The exponent of each scale in a product of their powers.
Monomial = Mapping[sp.Symbol, sp.Expr]


@dataclass(frozen=True)
class Lead:
    """A leading term. Its coefficient is zero only for a function that vanishes identically."""

    coefficient: RationalFunction
    powers: Monomial = field(default_factory=dict)

    def __mul__(self, other: "Lead") -> "Lead":
        coefficient = self.coefficient * other.coefficient
        return Lead(coefficient, combined(self.powers, other.powers) if coefficient else {})


def combined(first: Monomial, second: Monomial, times: sp.Expr = sp.S.One) -> Monomial:
    """first * second**times."""
    scales = dict.fromkeys([*first, *second])
    sums = {w: sp.expand(first.get(w, 0) + times * second.get(w, 0)) for w in scales}
    return {scale: power for scale, power in sums.items() if power != 0}


def product(powers: Monomial) -> sp.Expr:
    return sp.Mul(*(scale**power for scale, power in powers.items()))


class Scales:
    """`ordered` has the slowest first. The logarithm of each is minus a monomial in slower ones."""

    def __init__(self, base: sp.Expr, sign: int, signs: Signs) -> None:
        """The distance to the point is base**sign."""
        self.signs = signs
        self.ordered: list[sp.Symbol] = []
        self._rates: dict[sp.Symbol, Monomial] = {}
        self._meanings: dict[sp.Symbol, Callable[[sp.Expr], sp.Expr]] = {}
        self.distance = faster = self._add(0, lambda power: base ** (sign * power))
        for depth in range(_NESTED_LOGARITHMS):
            slower = self._add(0, partial(_inverse_logarithm, base, sign, depth))
            self._rates[faster], faster = {slower: sp.S.NegativeOne}, slower

    def growth(self, powers: Monomial) -> int:
        """1 if the monomial grows without bound, -1 if it falls to zero, and 0 if it is one."""
        for scale in reversed(self.ordered):
            if scale in powers and (sign := self._sign(powers[scale])):
                return -sign
        return 0

    def logarithm(self, scale: sp.Symbol) -> sp.Expr:
        if scale not in self._rates:
            raise LimitError(f"logarithms are nested more than {_NESTED_LOGARITHMS} deep")
        return -product(self._rates[scale])

    def falling_at(self, rate: Monomial) -> sp.Symbol:
        """The scale exp(-rate), which is added if it is new."""
        place = 1
        for scale in self.ordered[1:]:
            excess = self.growth(combined(rate, self._rates[scale], sp.S.NegativeOne))
            if excess == 0:
                return scale
            place += excess > 0
        if len(self.ordered) >= _MOST_SCALES:
            raise LimitError("the expression has too many different rates of growth")
        scale = self._add(place, lambda power: sp.exp(-power * self.meaning(rate)))
        self._rates[scale] = rate
        return scale

    def meaning(self, powers: Monomial) -> sp.Expr:
        """The monomial, in the caller's variable."""
        return sp.Mul(*(self._meanings[scale](power) for scale, power in powers.items()))

    def _sign(self, power: sp.Expr) -> int:
        if power.is_Rational:
            return int(sp.sign(power))
        return self.signs.sign(RationalFunction.of(power))

    def _add(self, place: int, meaning: Callable[[sp.Expr], sp.Expr]) -> sp.Symbol:
        scale = sp.Symbol(f"_scale{len(self.ordered)}", positive=True)
        self.ordered.insert(place, scale)
        self._meanings[scale] = meaning
        return scale


def _inverse_logarithm(base: sp.Expr, sign: int, depth: int, power: sp.Expr) -> sp.Expr:
    large = -sign * sp.log(base)
    for _ in range(depth):
        large = sp.log(large)
    return large**-power


@total_ordering
@dataclass(frozen=True)
class Exponent:
    """An irrational or symbolic power in a `Series`. Comparing two may be undecided."""

    value: sp.Expr
    signs: Signs = field(compare=False)

    @staticmethod
    def of(value: sp.Expr, signs: Signs) -> Power:
        value = sp.expand(value)
        if value.is_Rational:
            return value.p if value.q == 1 else Fraction(value.p, value.q)
        return Exponent(value, signs)

    def __add__(self, other: Power) -> Power:
        return other if other == math.inf else self.of(self.value + exponent(other), self.signs)

    def __neg__(self) -> Power:
        return self.of(-self.value, self.signs)

    def __lt__(self, other: Power) -> bool:
        if other == math.inf or other == self:
            return other != self
        gap = exponent(other) - self.value
        if not (sign := self.signs.sign(RationalFunction.of(gap))):
            raise Undecided(f"two powers differ by {quoted(gap)}, which is zero; write them alike")
        return sign > 0

    __radd__ = __add__


def exponent(power: Power) -> sp.Expr:
    return power.value if isinstance(power, Exponent) else sp.Rational(power)
