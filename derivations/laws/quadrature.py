"""The numeric references: quadrature of a density in doubles, which knows no closed form."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import sympy as sp
from mpmath import fp

from queueforms_toolkit import Reference
from queueforms_toolkit.proofs.model import Point

from . import scv
from .densities import Density, x

BY_QUADRATURE = "quadrature of the density"
_u = sp.Symbol("u", real=True)
# Where the logarithm of the time lies, so that no peak slips between the nodes.
_CUTS = (-3.0, 0.0, 3.0, 9.0)
_FAR = 1e9
_FUNCTIONS = {"factorial": lambda count: math.gamma(count + 1)}


def integral(density: Density, weight: sp.Expr) -> Callable[[Point], float]:
    """The mean of the weight as a function of a point; an ArithmeticError where it diverges."""
    parts = (weight, density.expr, density.start, density.end)
    symbols = tuple(sp.ordered(sp.Tuple(*parts).free_symbols - {x}))

    def value(at: Point) -> float:
        terms, ends = _compiled(symbols, *parts)
        given = [float(at[symbol]) for symbol in symbols]
        start, end = ends(*given)
        if not 0 <= start < end:
            raise ArithmeticError("there is no such density")
        limits = math.log(start) if start else -math.inf, math.log(end)
        return sum(_summed(term, given, *limits) for term in terms)

    return value


def mean_of(density: Density, weight: sp.Expr) -> Reference:
    return Reference(BY_QUADRATURE, integral(density, weight))


def variation_of(density: Density) -> Reference:
    """The squared coefficient of variation."""
    first, second = integral(density, x), integral(density, x**2)
    return Reference(BY_QUADRATURE, lambda at: second(at) / first(at) ** 2 - 1)


def search(density: Density, symbol: sp.Symbol) -> Reference:
    """The value of its one parameter at which the density has the point's variation."""
    variation = variation_of(density).value

    def value(at: Point) -> float:
        def excess(logarithm: float) -> float:
            return math.log(variation({symbol: math.exp(logarithm)}) / float(at[scv]))

        return math.exp(fp.findroot(excess, (0.0, 0.1), tol=1e-13))

    return Reference(f"a search by {BY_QUADRATURE}", value)


@cache
def _compiled(
    symbols: tuple[sp.Symbol, ...], weight: sp.Expr, density: sp.Expr, start: sp.Expr, end: sp.Expr
) -> tuple[list[Callable[..., float]], Callable[..., list[float]]]:
    """The logarithm of each term in u = log x, since a factor can overflow where they do not."""

    def logarithm(term: sp.Expr) -> sp.Expr:
        constant, varying = term.as_independent(x, as_Add=False)
        factors = (factor.as_base_exp() for factor in sp.Mul.make_args(varying))
        exponent = sp.Add(*(power * sp.log(base) for base, power in factors))
        in_u = exponent.xreplace({sp.log(x): _u}).xreplace({x: sp.exp(_u)})
        return sp.log(constant, evaluate=False) + in_u + _u

    def compiled(arguments: tuple[sp.Symbol, ...], expr: sp.Basic) -> Callable[..., Any]:
        return sp.lambdify(arguments, expr, [_FUNCTIONS, "math"], docstring_limit=0)

    terms = sp.Add.make_args(density)
    functions = [compiled((_u, *symbols), logarithm(weight * term)) for term in terms]
    return functions, compiled(symbols, sp.Tuple(start, end))


def _summed(logarithm: Callable[..., float], given: list[float], start: float, end: float) -> float:
    logarithm(0.0, *given)  # Parameters that no density has fail here.

    def height(u: float) -> float:
        try:
            exponent = logarithm(u, *given)
        except OverflowError:  # Of x itself, inside a factor exp(-rate x).
            return 0.0
        return math.exp(exponent)

    if end == math.inf and height(_FAR):
        raise ArithmeticError("the integral diverges")
    return float(fp.quad(height, [start, *(u for u in _CUTS if start < u < end), end]))
