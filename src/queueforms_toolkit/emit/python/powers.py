"""Shapes of powers that keep their digits, and do not overflow where the value does not."""

from collections.abc import Collection

import sympy as sp

from ...algebra import RationalFunction


def is_delicate(expr: sp.Expr) -> bool:
    """Whether it has a power that is best left as written, such as (a / b)**n or (1 + x)**n.

    The algebra would split it, into parts that overflow or that differ in sign.
    """
    powers = (power for power in expr.atoms(sp.Pow) if not power.exp.is_Integer)
    return any(
        not power.base.is_Atom and (not power.exp.is_Rational or not power.base.is_Add)
        for power in powers
    )


def merged(expr: sp.Expr, unsigned: Collection[sp.Basic]) -> sp.Expr:
    """The product with a**k * b**-k as (a / b)**k, where at most one base can be negative."""
    groups: dict[sp.Expr, list[sp.Expr]] = {}
    others = []
    for factor in sp.Mul.make_args(expr):
        if not factor.is_Pow or factor.exp.is_Rational:
            others.append(factor)
            continue
        sign = -1 if factor.exp.could_extract_minus_sign() else 1
        groups.setdefault(sign * factor.exp, []).append(factor.base**sign)

    def is_plain(base: sp.Expr) -> bool:
        parts = (factor.as_base_exp()[0] for factor in sp.Mul.make_args(base))
        return all(part in unsigned or (part.is_number and part.is_positive) for part in parts)

    joint = [bases for bases in groups.values() if len(bases) > 1]
    if not joint or any(sum(not is_plain(base) for base in bases) > 1 for bases in joint):
        return expr
    return sp.Mul(*others, *(sp.Mul(*bases) ** exponent for exponent, bases in groups.items()))


def about_one(expr: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
    """x and k, if it is (1 + x)**k for a symbolic k and an x that is shorter than 1 + x."""
    if not expr.is_Pow or expr.exp.is_Rational or expr.base.is_Atom or is_delicate(expr.base):
        return None
    for sign in (1, -1):
        base = RationalFunction.of(expr.base) ** sign
        if base.denominator.size == 1 and 0 < (base - 1).size < base.size:
            written = expr.base**sign - 1
            short = written.is_Add == ((base - 1).size > 1) and expr.base.is_Add and sign == 1
            return written if short else (base - 1).expr, sign * expr.exp
    return None
