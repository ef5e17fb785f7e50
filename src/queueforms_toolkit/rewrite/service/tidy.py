"""Chooses the form in which a result is kept: factored, short, and with positive factors."""

from collections.abc import Callable

import sympy as sp

from ...algebra import RationalFunction, normal

# A single factored fraction is worth this much more length than any other form.
_ALLOWANCE = 1.5

Test = Callable[[sp.Expr], bool]


def tidied(expr: sp.Expr, never_positive: Test, seems_negative: Test) -> sp.Expr:
    """The shortest of: one factored fraction, a sum of such, and the expression as it stands.

    The two tests only choose which way round a factor is written.
    """
    if isinstance(expr, sp.Integral):
        return sp.Integral(tidied(expr.function, never_positive, seems_negative), *expr.limits)
    expr = _with_factored_exponents(expr)
    if not _rootless(expr):
        # Roots whose squares are all that is left, as in (1 - c)(1 + c), go when multiplied out.
        expr = sp.Add(*map(_without_even_roots, sp.Add.make_args(expr)))
    powers = (p for p in expr.atoms(sp.Pow) if not p.exp.is_Integer and p.base.is_Add)
    # The algebra would take a power such as (1 + s/(k mu))^-k apart.
    whole = sp.ordered({*powers, *expr.atoms(sp.exp)})
    hidden = {power: sp.Symbol(f"_power{n}") for n, power in enumerate(whole)}
    shown = {symbol: power for power, symbol in hidden.items()}
    fractions = [normal(expr), normal(expr.xreplace(hidden)).xreplace(shown)]
    factored = min(map(_with_factored_exponents, fractions), key=_size)
    shortest = min(factored, sp.Add(*map(normal, sp.Add.make_args(expr))), expr, key=_size)
    best = factored if _size(factored) <= _ALLOWANCE * _size(shortest) else shortest
    terms = (_signed(term, never_positive) for term in sp.Add.make_args(best))
    return sp.Add(*(_without_double_negative(term, seems_negative) for term in terms))


def _without_even_roots(term: sp.Expr) -> sp.Expr:
    fraction = RationalFunction.of(term)
    plain = fraction.expanded / fraction.denominator.expanded
    return normal(plain) if _rootless(plain) else term


def _rootless(expr: sp.Expr) -> bool:
    return not any(power.exp.is_Rational and power.exp.q > 1 for power in expr.atoms(sp.Pow))


def _with_factored_exponents(expr: sp.Expr) -> sp.Expr:
    return expr.replace(sp.exp, lambda exponent: sp.exp(normal(exponent)))


def _signed(term: sp.Expr, never_positive: Test) -> sp.Expr:
    """With k - 1 in place of 1 - k."""
    factors = []
    for factor in sp.Mul.make_args(term):
        base, power = factor.as_base_exp()
        flips = base.is_Add and len(base.args) == 2 and power.is_Integer and never_positive(base)
        factors += [sp.S.NegativeOne**power, (-base) ** power] if flips else [factor]
    return sp.Mul(*factors)


def _without_double_negative(term: sp.Expr, seems_negative: Test) -> sp.Expr:
    """With 1/(a - x) in place of -1/(x - a)."""
    factors = list(sp.Mul.make_args(term))
    for place, factor in enumerate(factors if term.as_coeff_Mul()[0] < 0 else ()):
        base, power = factor.as_base_exp()
        if base.is_Add and power.is_odd and seems_negative(base):
            return sp.Mul(-1, *factors[:place], (-base) ** power, *factors[place + 1 :])
    return term


def _size(expr: sp.Expr) -> int:
    return sum(1 for _ in sp.preorder_traversal(expr))
