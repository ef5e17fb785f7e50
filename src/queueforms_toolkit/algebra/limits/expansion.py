"""Leading terms of nested series: in the fastest scale, with coefficients in the slower ones.

A function's argument must stay where the function is smooth, but for a root or a logarithm.
`approach` sees to that.
"""

import math
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import count, islice, takewhile
from operator import add, mul

import sympy as sp

from ..rational import Operand, RationalFunction
from ..series import Power, Series, SeriesError
from .errors import LimitError, Undecided
from .scales import Exponent, Lead, Scales, combined, exponent
from .transforms import Transform, Transforms

_ZERO, _ONE = RationalFunction.of(0), RationalFunction.of(1)
# How many terms each series keeps, from one attempt to the next.
_LENGTHS = (2, 4, 6, 9, 14, 22, 36)
_SUSPICIOUS_LENGTH = 6
# Work is counted in products of two short coefficients.
_MOST_WORK, _TERMS_PER_PRODUCT = 120_000, 200

PERIODIC = (sp.sin, sp.cos, sp.sinh, sp.cosh)
INVERSE = (sp.asin, sp.acos, sp.atan, sp.asinh, sp.acosh, sp.atanh)


class BoundedExp(sp.Function):
    """The exponential of a bounded argument, which SymPy must not split into unbounded ones."""


class Expansion:
    """Expands expressions in the scales, and in a variable whose value in them is `position`."""

    def __init__(
        self, variable: sp.Symbol, position: sp.Expr, scales: Scales, transforms: Transforms
    ) -> None:
        self.variable, self.position = variable, position
        self.scales, self.signs, self.transforms = scales, scales.signs, transforms
        self._leads: dict[sp.Expr, Lead] = {}
        self._series: dict[tuple[sp.Expr, sp.Symbol, int], Series] = {}
        # A function of slower scales is a symbol while it is part of a coefficient.
        self._slow: dict[sp.Expr, sp.Symbol] = {}
        self._work = 0.0

    def leading(self, expr: sp.Expr, length: int = 0) -> Lead:
        """`length` is a guess at the number of terms that will cancel."""
        if expr not in self._leads:
            self._leads[expr] = self._leading(expr, length)
        return self._leads[expr]

    def constant(self, expr: sp.Expr) -> sp.Expr:
        return expr if expr.is_Atom else self.leading(expr).coefficient.expr

    def _leading(self, expr: sp.Expr, length: int) -> Lead:
        if expr.is_Mul:
            # A numerator tends to vanish as often as the denominator does.
            below = [f for f in expr.args if f.is_Pow and f.exp.is_Integer and f.exp < 0]
            poles = sum(self.leading(f).powers.get(self.scales.distance, 0) for f in below)
            guess = 1 - int(poles) if sp.sympify(poles, strict=True).is_Integer else 0
            return reduce(mul, (self.leading(factor, guess) for factor in expr.args))
        if expr.is_Pow and not expr.is_number:
            base, power = self.leading(expr.base), self.constant(expr.exp)
            if base.coefficient:
                powers = combined({}, base.powers, power)
                return Lead(self._raised(base.coefficient, power), powers)
        try:
            return self._by_series(expr, length)
        except Undecided:
            if expr.is_Add and (lead := self._dominant(expr)):
                return lead
            raise

    def _by_series(self, expr: sp.Expr, guess: int) -> Lead:
        present = expr.free_symbols
        present = present | {self.scales.distance} if self.variable in present else present
        scale = next((w for w in reversed(self.scales.ordered) if w in present), None)
        scale = self.scales.distance if scale is None else scale
        guess = min(guess, _SUSPICIOUS_LENGTH * 2)
        suspected = False
        for length in sorted({n for n in (*_LENGTHS, guess) if n >= max(guess, 2)}):
            try:
                series = self._expand(expr, scale, length)
                if not (series := self._stripped(series)).terms and series.order == math.inf:
                    return Lead(_ZERO)
                low, coefficient = _first(series)
            except SeriesError:
                if length >= _SUSPICIOUS_LENGTH and not suspected:
                    suspected = True
                    plain = expr.xreplace({self.variable: self.position}).replace(
                        BoundedExp, sp.exp
                    )
                    if self.signs.is_identity(plain):
                        return Lead(_ZERO)
                continue
            return self._lead_of(coefficient) * Lead(_ONE, {scale: exponent(low)})
        raise LimitError(
            f"the first {_LENGTHS[-1]} terms of a series cancel, and it is not proved to be zero"
        )

    def _dominant(self, total: sp.Expr) -> Lead | None:
        """The largest term of a sum, for when the smaller ones cannot be put in order."""
        leads = [lead for lead in map(self.leading, total.args) if lead.coefficient]
        for best in leads:
            ratios = [combined(lead.powers, best.powers, sp.S.NegativeOne) for lead in leads]
            try:
                growths = [self.scales.growth(ratio) for ratio in ratios]
            except Undecided:
                continue
            peers = (lead for lead, growth in zip(leads, growths, strict=True) if growth == 0)
            coefficient = sum((lead.coefficient for lead in peers), _ZERO)
            if max(growths) == 0 and not self.signs.vanishes(coefficient):
                return Lead(coefficient, best.powers)
        return None

    def _lead_of(self, coefficient: RationalFunction) -> Lead:
        if self._varies(coefficient):
            return self.leading(self._revealed(coefficient))
        return Lead(_ZERO if self.signs.vanishes(coefficient) else coefficient)

    def _stripped(self, series: Series, through: Power = math.inf) -> Series:
        """Without the first terms, up to the power `through`, that are zero but do not look so."""
        terms = dict(series.terms)
        for power, coefficient in series.terms.items():
            if through < power or self._lead_of(coefficient).coefficient:
                break
            del terms[power]
        return Series(terms, series.order)

    def _expand(self, part: sp.Expr, scale: sp.Symbol, length: int) -> Series:
        if (key := (part, scale, length)) not in self._series:
            self._series[key] = self._expanded(part, scale, length)
        return self._series[key]

    def _expanded(self, part: sp.Expr, scale: sp.Symbol, length: int) -> Series:
        def inner(argument: sp.Expr) -> Series:
            return self._expand(argument, scale, length)

        if part == self.variable:
            return inner(self.position)
        base, power = part.args if part.is_Pow else (part, sp.S.One)
        if base == scale:
            return Series({Exponent.of(self.constant(power), self.signs): 1})
        if part.is_Add:
            return reduce(add, map(inner, part.args))
        if part.is_Mul:
            return reduce(lambda a, b: self._times(a, b, length), map(inner, part.args))
        if part.is_Pow and not (base.is_Number and base < 0):
            return self._power(inner(base), self.constant(power), length)
        if isinstance(part, sp.log):
            low, coefficient, rest = self._factored(inner(part.args[0]))
            weights = [0, *(sp.Rational(-((-1) ** n), n) for n in range(1, length))]
            fall = inner(exponent(low) * self.scales.logarithm(scale)) if low != 0 else 0
            return self._composed(rest, weights, length) + fall + self._logarithm(coefficient)
        if isinstance(part, sp.Abs):
            lead = self.leading(part.args[0]).coefficient
            return inner(part.args[0]) * (self.signs.size(lead) / lead if lead else 0)
        if isinstance(part, (BoundedExp, Transform, *PERIODIC, *INVERSE)):
            argument = self._stripped(inner(part.args[-1]), through=0)
            if not argument.order > 0:
                raise SeriesError("the series is too short")
            if argument.valuation < 0:
                raise LimitError("a function cannot be expanded, since its argument is unbounded")
            centre = argument.terms.get(0, _ZERO)
            rest = argument - centre
            needed = length if rest.valuation != math.inf else 1
            weights = list(islice(self._taylor(part, centre, scale, needed), needed))
            return self._composed(rest, weights, length)
        return Series({0: part})

    def _taylor(
        self, call: sp.Expr, centre: RationalFunction, scale: sp.Symbol, length: int
    ) -> Iterator[RationalFunction]:
        """The Taylor coefficients of the called function."""
        at, y = self._revealed(centre), sp.Symbol("_argument")
        function = call.func(*call.args[:-1], y)
        if isinstance(call, INVERSE):
            # Their derivatives are algebraic, so one series gives all the coefficients.
            yield self._value(call.func(at))
            slope = self._expand(function.diff(y).xreplace({y: at + scale}), scale, length)
            known = takewhile(lambda n: n < slope.order, count())
            yield from (slope.terms.get(n, _ZERO) / (n + 1) for n in known)
            return
        for n in count():
            yield self._value(function.xreplace({y: at})) / math.factorial(n)
            function = function if isinstance(call, BoundedExp) else function.diff(y)

    def _value(self, value: sp.Expr) -> RationalFunction:
        """A function's value as a coefficient."""
        if value.could_extract_minus_sign() and value.is_Mul:
            return -self._value(-value)
        if value.has(*self.scales.ordered):
            symbol = sp.Symbol(f"_slow{len(self._slow)}")
            return RationalFunction.of(self._slow.setdefault(value, symbol))
        if isinstance(value, Transform) and value.args[2] == 0:
            value = self.transforms.at_zero(value.args[0], int(value.args[1]))
        return RationalFunction.of(sp.exp(*value.args) if isinstance(value, BoundedExp) else value)

    def _power(self, base: Series, power: sp.Expr, length: int) -> Series:
        if power.is_Integer and 0 <= power <= _LENGTHS[-1]:
            return reduce(
                lambda a, b: self._times(a, b, length), [base] * int(power), Series({0: 1})
            )
        low, coefficient, rest = self._factored(base)
        factor = {Exponent.of(exponent(low) * power, self.signs): self._raised(coefficient, power)}
        return self._times(self._binomial(rest, power, length), Series(factor), length)

    def _binomial(self, small: Series, power: sp.Expr, length: int) -> Series:
        """(1 + small)**power. For whole powers of the scale, `Series` has a faster recurrence."""
        whole = all(isinstance(n, int) for n in small.terms) and small.valuation == 1
        if whole and isinstance(small.order, int | float) and not (power.is_Integer and power > 0):
            result = Series((small + 1).terms, min(small.order, length)) ** power
            self._charge(length**2 + _size(small) * _size(result) / _TERMS_PER_PRODUCT)
            return result
        binomials = [_ONE]
        for n in range(1, length):
            binomials.append(binomials[-1] * (power - n + 1) / n)
        return self._composed(small, binomials, length)

    def _factored(self, series: Series) -> tuple[Power, RationalFunction, Series]:
        """p, c and u, where the series is c * scale**p * (1 + u)."""
        series = self._stripped(series)
        low, coefficient = _first(series)
        return low, coefficient, series * Series({-low: _ONE / coefficient}) - 1

    def _raised(self, value: RationalFunction, power: sp.Expr) -> RationalFunction:
        if power.is_Rational:
            whole, terms = abs(power.p) // power.q, max(len(value.num), len(value.den))
            bits = max(abs(int(c)) for c in (*value.num.coeffs(), *value.den.coeffs())).bit_length()
            self._charge((whole * (bits + terms - 2)) / _TERMS_PER_PRODUCT)
            self._charge(min(math.comb(whole + terms - 1, whole), _MOST_WORK * 9) / 4)
        if power.is_Integer or not self._varies(value):
            return self.signs.raised(value, power)
        return self._value(self._revealed(value) ** power)

    def _logarithm(self, value: RationalFunction) -> RationalFunction:
        if self._varies(value):
            return self._value(sp.log(self._revealed(value)))
        return self.signs.logarithm(value)

    def _composed(self, small: Series, weights: Sequence[Operand], length: int) -> Series:
        if small.valuation == math.inf:
            return Series({0: weights[0]})
        return small.substituted_into(weights, lambda a, b: self._times(a, b, length))

    def _times(self, a: Series, b: Series, length: int) -> Series:
        self._charge(len(a.terms) * len(b.terms) + _size(a) * _size(b) / _TERMS_PER_PRODUCT)
        return (a * b).shortened(length)

    def _charge(self, work: float) -> None:
        self._work += work
        if self._work > _MOST_WORK:
            raise LimitError("the series grow too large; give some of the symbols a value")

    def _varies(self, value: RationalFunction) -> bool:
        varying = {*self.scales.ordered, *self._slow.values()}
        return any(atom.free_symbols & varying for atom in value.atoms)

    def _revealed(self, value: RationalFunction) -> sp.Expr:
        hidden = {symbol: meaning for meaning, symbol in self._slow.items()}
        return (value.numerator.expanded / value.denominator.expanded).xreplace(hidden)


def _first(series: Series) -> tuple[Power, RationalFunction]:
    if not series.terms:
        raise SeriesError("the series is too short: no term of it is known to be nonzero")
    return next(iter(series.terms.items()))


def _size(series: Series) -> int:
    return sum(len(term.num) + len(term.den) - 1 for term in series.terms.values())
