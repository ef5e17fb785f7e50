"""Integrals against a law, over the times beyond a start, where they have a closed form."""

import sympy as sp

from queueforms_toolkit.algebra import normal
from queueforms_toolkit.proofs.service import Piece

from ..laws.families import ServiceTime, x
from .images import HIGHEST_POWER


def beyond(law: ServiceTime, function: sp.Expr, start: sp.Expr) -> list[Piece] | None:
    """The integral of a function of x over x > start, by where the start lies in the support.

    The general formula has a value, so an unbounded support adds nothing at infinity.
    """
    low, high = map(normal_or_infinite, law.support)
    if law.density is None:
        return [Piece(function.subs(x, high), start < high), Piece(sp.S.Zero, start >= high)]
    # The limit on phases is the law's alone, whatever power of x the formula adds.
    moderate = _primitives(law.density, HIGHEST_POWER - 1)
    terms = moderate and _primitives(function * law.density, 2 * HIGHEST_POWER)
    if terms is None:
        return None

    def up_from(first: sp.Expr) -> sp.Expr:
        ends = [(-1, first)] + [(1, high)] * (high != sp.oo)
        return sp.Add(*(sign * term.subs(x, end) for term in terms for sign, end in ends))

    early = [] if low == 0 else [Piece(up_from(low), start < low)]
    late = sp.true if low == 0 else start >= low
    if high == sp.oo:
        return [*early, Piece(up_from(start), late)]
    inside, past = late & (start < high), late & (start >= high)
    return [*early, Piece(up_from(start), inside), Piece(sp.S.Zero, past)]


def normal_or_infinite(end: sp.Expr) -> sp.Expr:
    return end if end == sp.oo else normal(end)


def _primitives(integrand: sp.Expr, highest: int) -> list[sp.Expr] | None:
    """Of each term c x^n exp(a x), by parts; None for another form, or n above the highest."""
    primitives = []
    for term in _terms(integrand):
        growths = [factor for factor in sp.Mul.make_args(term) if isinstance(factor, sp.exp)]
        rest = sp.Mul(*(factor for factor in sp.Mul.make_args(term) if factor not in growths))
        exponent = sp.Add(*(factor.exp for factor in growths))
        rate = normal(exponent.diff(x))
        if rate.has(x) or not rest.is_polynomial(x) or sp.degree(rest, x) > highest:
            return None
        polynomial = sp.Poly(rest, x)
        if rate == 0:
            factor = polynomial.integrate().as_expr()
        else:
            orders = range(polynomial.degree() + 1)
            factor = sp.Add(*(rest.diff(x, k) * (-1) ** k / rate ** (k + 1) for k in orders))
        primitives.append(factor * sp.exp(exponent))
    return primitives


def _terms(expr: sp.Expr) -> list[sp.Expr]:
    """Multiplied out only as far as it takes to part the exponentials."""
    if expr.is_Add and expr.has(sp.exp):
        return [term for part in expr.args for term in _terms(part)]
    if not expr.is_Mul:
        return [expr]
    products = [sp.S.One]
    for factor in expr.args:
        products = [product * term for product in products for term in _terms(factor)]
    return products
