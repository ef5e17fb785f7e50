"""Signs of constants. What is not certain is refused, or assumed and put on record."""

from collections.abc import Callable, Iterable
from itertools import islice, product

import sympy as sp

from ..rational import RationalFunction
from .bounds import Bound, deduced_sign
from .errors import LimitError, Undecided, quoted
from .zeros import Point, enclosure, proves_zero, sample_points

_SAMPLES = 4
_MOST_ABSOLUTE_VALUES = 6
_SMALL_PRIMES = 10_000


class Signs:
    """Symbols are real. More is known from how they were declared, and from `facts`."""

    def __init__(self, facts: Iterable[sp.Basic]) -> None:
        self.assumed: list[sp.Basic] = []
        self._bounds: list[Bound] = []
        self._nonzero: set[sp.Expr] = set()
        self._known: dict[sp.Expr, int | None] = {}
        self._declared: dict[sp.Symbol, sp.Symbol] = {}
        # A bound on one symbol helps to read the others, so the short ones come first.
        for fact in sorted(facts, key=lambda fact: len(fact.free_symbols)):
            self._learn(fact)

    def vanishes(self, value: RationalFunction) -> bool:
        """Whether it is zero for all values of its symbols, although it may not look so."""
        top = value.numerator
        if all(atom.is_Symbol for atom in top.atoms):
            return not top
        expr = top.expanded
        if expr.is_Rational:
            return expr == 0
        sizes = sorted(expr.atoms(sp.Abs), key=sp.default_sort_key)[:_MOST_ABSOLUTE_VALUES]
        choices = [[s * size.args[0] for s in self._possible(size.args[0])] for size in sizes]
        branches = [expr.xreplace(dict(zip(sizes, c, strict=True))) for c in product(*choices)]
        verdicts = {self._vanishes(branch) for branch in branches}
        if len(verdicts) > 1:
            raise _depends_on(sizes[0].args[0])
        return verdicts.pop()

    def is_nonnegative(self, expr: sp.Expr) -> bool:
        """True only if that is certain."""
        return self._real(expr).is_nonnegative is True

    def is_identity(self, expr: sp.Expr) -> bool:
        return proves_zero(self._real(expr))

    def sign(self, value: RationalFunction) -> int:
        if self.vanishes(value):
            return 0
        sign, unknown = self._split(value, together=True)
        if unknown:
            raise _depends_on(sp.Mul(*unknown))
        self.assume_nonzero(value)
        return sign

    def assume_nonzero(self, value: RationalFunction) -> None:
        """For a value that does not vanish identically."""
        for factor, _ in value.numerator.factors()[1]:
            expr = factor.expanded
            if expr.is_number or self._sign(expr) or self._real(expr).is_zero is False:
                continue
            if expr not in self._nonzero:
                self._nonzero.add(expr)
                self.assumed.append(sp.Ne(expr, 0, evaluate=False))

    def may_be_positive(self, value: RationalFunction) -> bool:
        """False if it is negative. Otherwise it is positive from now on, as a root or log needs."""
        sign, unknown = self._split(value, together=True)
        if unknown:
            fact = sp.Gt(sp.expand(sign * sp.Mul(*unknown)), 0, evaluate=False)
            self.assumed.append(fact)
            self._learn(fact)
            self._nonzero.update(unknown)
        self.assume_nonzero(value)
        return bool(unknown) or sign > 0

    def raised(self, value: RationalFunction, power: sp.Expr) -> RationalFunction:
        """The power of a positive value, or a whole power of any."""
        if power.is_Integer:
            return value ** int(power)
        pieces = [(value.expr, 1)] if power.is_integer else self._positive_factors(value)
        result = RationalFunction.of(1)
        for base, times in pieces:
            result *= sp.Pow(base, times * power)
        return result

    def logarithm(self, value: RationalFunction) -> RationalFunction:
        pieces = self._positive_factors(value)
        return RationalFunction.of(sp.Add(*(times * sp.log(base) for base, times in pieces)))

    def size(self, value: RationalFunction) -> RationalFunction:
        sign, unknown = self._split(value)
        for factor in unknown:
            value = value / factor * sp.Abs(factor)
        return value * sign

    def _positive_factors(self, value: RationalFunction) -> list[tuple[sp.Expr, int]]:
        """Of a positive value. `RationalFunction` would take each symbol for positive."""
        constant, factors = value.factors()
        pieces = list(sp.factorrat(abs(constant), limit=_SMALL_PRIMES).items())
        sign, unknown = self._split(value)
        # Signs that are unknown one by one, as in 1 - a**2, are known together.
        together = sp.expand(sign * sp.Mul(*unknown))
        if together.is_Add:
            pieces.append((together, 1))
        for factor, times in factors:
            expr = factor.expanded
            times -= together.is_Add and expr in unknown
            pieces.append((known * expr if (known := self._sign(expr)) else sp.Abs(expr), times))
        return [(sp.S.One * base, times) for base, times in pieces if times]

    def _split(self, value: RationalFunction, together: bool = False) -> tuple[int, list[sp.Expr]]:
        """The value has the sign of the first times the product of the second."""
        constant, factors = value.factors()
        sign, unknown = (1 if constant > 0 else -1), []
        for factor, times in factors:
            expr = factor.expanded
            if is_complex(expr):
                raise LimitError(f"the limit needs the sign of {quoted(expr)}, which is not real")
            if times % 2 and not isinstance(expr, sp.Abs):
                sign *= self._sign(expr) or 1
                unknown += [] if self._sign(expr) else [expr]
        if together and len(unknown) > 1 and (joint := self._sign(sp.expand(sp.Mul(*unknown)))):
            self._nonzero.update(unknown)
            return sign * joint, []
        return sign, unknown

    def _sign(self, expr: sp.Expr) -> int | None:
        if expr not in self._known:
            self._known[expr] = self._find_sign(expr)
        return self._known[expr]

    def _find_sign(self, expr: sp.Expr) -> int | None:
        if expr.is_number:
            ball = enclosure(expr, {})
            if ball is None or not ball.imag.is_zero():
                raise Undecided(f"cannot decide the sign of {quoted(expr)}", expr)
            return 1 if ball.real > 0 else -1
        for sign in (1, -1):
            if self._is_positive(sign * expr, self._real):
                return sign
        bounds = [(self._real(bound), strict) for bound, strict in self._bounds]
        if bounds and (deduced := deduced_sign(self._real(expr), bounds)):
            return deduced
        terms = [term.as_coeff_Mul() for term in sp.Add.make_args(expr)]
        if all(isinstance(term, sp.log) and abs(times) < 99 for times, term in terms):
            excess = RationalFunction.of(sp.Mul(*(term.args[0] ** n for n, term in terms)) - 1)
            sign, unknown = self._split(excess)
            strict = all(self._sign(factor.expanded) for factor, _ in excess.factors()[1])
            return sign if excess and strict and not unknown else None
        return None

    def _is_positive(self, expr: sp.Expr, real: Callable[[sp.Expr], sp.Expr]) -> bool:
        gaps = [(real(expr - bound), strict) for bound, strict in [(0, False), *self._bounds]]
        return any(gap.is_nonnegative if strict else gap.is_positive for gap, strict in gaps)

    def _possible(self, expr: sp.Expr) -> tuple[int, ...]:
        return (sign,) if (sign := self._sign(expr)) else (1, -1)

    def _real(self, expr: sp.Expr) -> sp.Expr:
        """With symbols from which SymPy can see what is known of them."""

        def declared(symbol: sp.Symbol) -> sp.Symbol:
            known = {"real": True, **symbol.assumptions0}
            for name, sign in (("positive", 1), ("negative", -1)):
                if symbol.is_positive is None and self._is_positive(sign * symbol, lambda e: e):
                    known[name] = True
            return sp.Symbol(sp.srepr(symbol), **known)

        for symbol in expr.free_symbols - self._declared.keys():
            self._declared[symbol] = declared(symbol)
        return expr.xreplace(self._declared)

    def _vanishes(self, expr: sp.Expr) -> bool:
        bounds = [bound for bound, _ in self._bounds if bound.has(*expr.free_symbols)]

        def allowed(point: Point) -> bool:
            balls = (enclosure(bound, point) for bound in bounds)
            return all(ball is not None and ball.real > 0 for ball in balls)

        count = 1 if expr.is_number else _SAMPLES
        points = list(islice(filter(allowed, sample_points(expr, *bounds)), count))
        points = points or list(islice(sample_points(expr), count))
        if all(enclosure(expr, point) is not None for point in points):
            return False
        if self.is_identity(expr):
            return True
        raise Undecided(f"cannot decide whether {quoted(expr)} is zero", expr)

    def _learn(self, fact: sp.Basic) -> None:
        if isinstance(fact, sp.Ne):
            factors = RationalFunction.of(fact.lhs - fact.rhs).numerator.factors()[1]
            self._nonzero.update(factor.expanded for factor, _ in factors)
            return
        gap, strict = fact.gts - fact.lts, isinstance(fact, sp.Gt | sp.Lt)
        forms = [gap]
        if strict and all(atom.is_Symbol for atom in RationalFunction.of(gap).atoms):
            sign, unknown = self._split(RationalFunction.of(gap))
            if sign < 0 and not unknown:
                raise LimitError(f"the assumption {quoted(fact)} contradicts the others")
            forms += [sp.expand(sign * sp.Mul(*unknown))] if unknown else []
        self._bounds += [(form, strict) for form in dict.fromkeys(forms)]
        self._known.clear()
        self._declared.clear()


def is_complex(expr: sp.Expr) -> bool:
    """Whether it holds a number or a symbol that is not real."""
    roots = (p for p in expr.atoms(sp.Pow) if p.base.is_number and not p.exp.is_integer)
    return (
        expr.has(sp.I)
        or any(symbol.is_real is False for symbol in expr.free_symbols)
        or any(root.base.is_negative for root in roots)
    )


def _depends_on(quantity: sp.Expr) -> Undecided:
    return Undecided(
        f"the limit depends on the sign of {quoted(quantity)}; give it with assume=", quantity
    )
