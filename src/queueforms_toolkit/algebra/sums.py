"""Closed sums and first-order recurrences for terms of the form k**p * ratio**k."""

from functools import cache
from math import comb

import sympy as sp

from .rational import RationalFunction

_k = sp.Symbol("_index")


def summation(summand: sp.Expr, k: sp.Symbol, first: sp.Expr, last: sp.Expr) -> sp.Expr:
    """The sum over k from `first` to `last`, for symbolic limits.

    If `last` is infinite, the caller vouches that each symbolic ratio is below one in size.
    """
    function = RationalFunction.of(summand)
    powers = [atom for atom in function.atoms if atom != k and atom.has(k)]
    if any(atom.as_base_exp()[1] != k or atom.as_base_exp()[0].has(k) for atom in powers):
        raise ValueError(f"cannot sum {summand} over {k}: it is not made of {k}**p * ratio**{k}")
    (shift, *others) = function.denominator.collect(k, *powers)
    if others or shift[0]:
        raise ValueError(f"cannot sum {summand} over {k}: the index is in a denominator")
    for atom, exponent in zip(powers, shift[1:], strict=True):
        function *= atom**exponent

    total = RationalFunction.of(0)
    for (degree, *exponents), coefficient in function.collect(k, *powers).items():
        pairs = zip(powers, exponents, shift[1:], strict=True)
        ratio = sp.Mul(*(atom.as_base_exp()[0] ** (up - down) for atom, up, down in pairs))
        primitive = _antidifference(degree, ratio)
        if last == sp.oo and ratio.is_number and abs(ratio) >= 1:
            raise ValueError(f"the sum of {summand} over {k} diverges")
        beyond = 0 if last == sp.oo else primitive.subs(_k, last + 1)
        total += coefficient * (beyond - primitive.subs(_k, first))
    return total.expr


def solve_recurrence(
    ratio: sp.Expr, forcing: sp.Expr, k: sp.Symbol, start: sp.Expr, value: sp.Expr
) -> sp.Expr:
    """x(k), where x(k + 1) = ratio * x(k) + forcing(k) and x(start) = value."""
    earlier = sp.Symbol("_earlier")
    if forcing == 0:
        return value * ratio ** (k - start)
    carried = forcing.subs(k, earlier) * ratio ** (k - 1 - earlier)
    return value * ratio ** (k - start) + summation(carried, earlier, start, k - 1)


@cache
def _antidifference(degree: int, ratio: sp.Expr) -> sp.Expr:
    """F with F(k + 1) - F(k) = k**degree * ratio**k.

    Differencing k**n * ratio**k gives the wanted term plus lower ones, which recursion removes.
    """
    n = degree + 1 if ratio == 1 else degree
    leading = n if ratio == 1 else ratio - 1
    lower = sum(comb(n, p) * _antidifference(p, ratio) for p in range(degree))
    return (_k**n * ratio**_k - ratio * lower) / leading
