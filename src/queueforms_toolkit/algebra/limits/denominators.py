"""An expression as a numerator and a denominator, with nothing cancelled between the two."""

import sympy as sp

Pair = tuple[sp.Expr, sp.Expr]


def over_least_denominator(expr: sp.Expr) -> Pair:
    """A factor that several terms are divided by is taken once, to its highest power."""
    if expr.is_Mul:
        tops, bottoms = zip(*map(over_least_denominator, expr.args), strict=True)
        return sp.Mul(*tops), sp.Mul(*bottoms)
    if expr.is_Pow and expr.exp.is_Integer:
        top, bottom = (part ** abs(expr.exp) for part in over_least_denominator(expr.base))
        return (top, bottom) if expr.exp > 0 else (bottom, top)
    if not expr.is_Add:
        return expr.as_numer_denom()
    highest: dict[sp.Expr, sp.Expr] = {}
    terms = []
    for top, bottom in map(over_least_denominator, expr.args):
        number, rest = bottom.as_coeff_Mul()
        powers: dict[sp.Expr, sp.Expr] = {}
        for factor in sp.Mul.make_args(rest):
            base, power = factor.args if factor.is_Pow and factor.exp.is_Rational else (factor, 1)
            if -base in highest and power == int(power):
                base, number = -base, number * (-1) ** power
            powers[base] = powers.get(base, 0) + power
            highest[base] = max(highest.get(base, 0), powers[base])
        terms.append((top, number, powers))
    whole = sp.ilcm(*(number for _, number, _ in terms))
    tops = tuple(
        sp.Mul(whole / number, top, *(b ** (n - powers.get(b, 0)) for b, n in highest.items()))
        for top, number, powers in terms
    )
    return sp.Add(*tops), sp.Mul(whole, *(base**power for base, power in highest.items()))


def as_written(expr: sp.Expr) -> Pair:
    """The numerator and the denominator, with nothing cancelled or multiplied out."""
    top: list[sp.Expr] = []
    bottom: list[sp.Expr] = []
    for factor in _factors(expr):
        base, power = factor.as_base_exp()
        if factor.is_Rational:
            top, bottom = [*top, factor.p], [*bottom, factor.q]
        elif power.could_extract_minus_sign() and not power.is_Add:
            bottom.append(base**-power)
        else:
            top.append(factor)
    return _product(top), _product(bottom)


def _factors(expr: sp.Expr) -> list[sp.Expr]:
    return [part for arg in expr.args for part in _factors(arg)] if expr.is_Mul else [expr]


def _product(factors: list[sp.Expr]) -> sp.Expr:
    """SymPy would multiply a number into a sum."""
    number, rest = (
        sp.Mul(*(f for f in factors if _is_number(f))),
        [f for f in factors if not _is_number(f)],
    )
    others = sp.Mul(*rest)
    return (
        sp.Mul(number, others, evaluate=False) if others.is_Add and number != 1 else number * others
    )


def _is_number(factor: sp.Expr) -> bool:
    return isinstance(factor, int)
