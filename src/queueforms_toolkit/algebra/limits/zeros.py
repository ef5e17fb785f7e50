"""Two certificates for a constant: a ball that excludes zero, or a rewriting that reaches it."""

import math
import random
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import flint
import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.functions.elementary.hyperbolic import HyperbolicFunction, InverseHyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from .transforms import Transform

Point = Mapping[sp.Expr, sp.Expr]

_BITS = (128, 4096)
_POINTS = 40
_MOST_OPERATIONS, _MOST_TERMS, _HIGHEST_DEGREE = 600, 3000, 32
_IN_FLINT = {sp.exp, sp.log, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.gamma, sp.erf}
_IN_FLINT |= {sp.asin, sp.acos, sp.atan, sp.asinh, sp.acosh, sp.atanh}


def sample_points(*exprs: sp.Expr) -> Iterator[Point]:
    """Values for the unknowns, the same in every run: all positive, all negative, then mixed."""
    unknowns = sp.Tuple(*exprs).atoms(sp.Symbol, AppliedUndef, Transform)
    ordered, chance = sorted(unknowns, key=sp.default_sort_key), random.Random(0)

    def value(unknown: sp.Expr, sign: int) -> sp.Expr:
        if unknown.is_nonnegative or unknown.is_nonpositive:
            sign = 1 if unknown.is_nonnegative else -1
        if unknown.is_integer:
            whole = chance.randrange(11, 99)
            return sp.Integer(
                sign * (2 * whole + unknown.is_odd if _has_parity(unknown) else whole)
            )
        return sp.Rational(sign * chance.randrange(101, 997), chance.choice((211, 1009)))

    for n in range(_POINTS):
        yield {u: value(u, (1, -1, chance.choice((1, -1)))[min(n, 2)]) for u in ordered}


def _has_parity(symbol: sp.Expr) -> bool:
    return symbol.is_odd is not None


def enclosure(expr: sp.Expr, point: Point) -> Any:
    """A complex ball that holds the value and excludes zero, if one is found."""
    for bits in _BITS:
        with flint.ctx.workprec(bits):
            if abs(value := _ball(expr, point)) > 0:
                return value
    return None


def size_at(expr: sp.Expr, point: Point) -> Any:
    """A real ball that holds the absolute value. It is not finite if that cannot be found."""
    with flint.ctx.workprec(_BITS[0]):
        return abs(_ball(expr, point))


def _ball(expr: sp.Expr, point: Point) -> Any:
    expr = point.get(expr, expr)
    if expr.is_Rational:
        return flint.acb(flint.fmpq(expr.p, expr.q))
    if expr in (sp.pi, sp.E, sp.I):
        return {sp.pi: flint.acb.pi(), sp.E: flint.acb(1).exp(), sp.I: flint.acb(0, 1)}[expr]
    if expr.is_Add or expr.is_Mul or expr.is_Pow or expr.func in (sp.Abs, *_IN_FLINT):
        first, *others = (_ball(arg, point) for arg in expr.args)
        if expr.is_Add or expr.is_Mul:
            return sum(others, first) if expr.is_Add else math.prod(others, start=first)
        if expr.is_Pow:
            return first ** others[0]
        return (
            flint.acb(abs(first)) if expr.func is sp.Abs else getattr(first, expr.func.__name__)()
        )
    if expr.is_Function or expr.is_NumberSymbol:
        value = expr.xreplace(point).evalf(60)
        if value.is_Float:
            return flint.acb(flint.arb(str(value), str((1 + abs(value)) / 10**40)))
    return flint.acb(flint.arb("nan"))


def proves_zero(expr: sp.Expr) -> bool:
    """Whether an identity of the elementary functions turns the expression into zero."""
    if sp.count_ops(expr) > _MOST_OPERATIONS:
        return False
    rewrites: tuple[Callable[[sp.Expr], sp.Expr], ...] = (
        lambda e: e,
        lambda e: e.replace(_is(InverseHyperbolicFunction), lambda f: f.rewrite(sp.log)),
        lambda e: e.replace(_is(TrigonometricFunction, HyperbolicFunction), _as_exponentials),
        lambda e: sp.expand_log(sp.expand_func(e.rewrite(sp.factorial, sp.gamma)), factor=True),
    )
    rewritten = expr
    for rewrite in rewrites:
        rewritten = rewrite(rewritten)
        top = rewritten.as_numer_denom()[0]
        if _terms(top) <= _MOST_TERMS and sp.expand(top) == 0:
            return True
    return _is_algebraic_zero(expr)


def _is(*kinds: type) -> Callable[[sp.Expr], bool]:
    return lambda part: isinstance(part, kinds)


def _as_exponentials(function: sp.Expr) -> sp.Expr:
    return function.rewrite(sp.exp)


def _terms(expr: sp.Expr) -> int:
    """A bound on the number of terms that multiplying out makes."""
    counts = [_terms(arg) for arg in expr.args]
    if expr.is_Pow and expr.exp.is_Rational:
        return math.comb(counts[0] + min(abs(expr.exp.p) // expr.exp.q, _MOST_TERMS), counts[0] - 1)
    total = sum(counts) if expr.is_Add else math.prod(counts)
    return min(total, _MOST_TERMS + 1)


def _is_algebraic_zero(expr: sp.Expr) -> bool:
    """For nested roots of numbers, such as sqrt(3 + 2 sqrt(2)) - 1 - sqrt(2)."""
    exponents = [power.exp for power in expr.atoms(sp.Pow)]
    if expr.atoms(sp.Symbol, sp.Function, sp.NumberSymbol) or not expr.is_algebraic:
        return False
    degree = math.prod(exponent.q for exponent in exponents)
    return degree <= _HIGHEST_DEGREE and sp.minimal_polynomial(expr).is_Symbol
