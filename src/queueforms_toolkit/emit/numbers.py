"""Numbers of any length in print. Python refuses to write a very long integer in decimal."""

from typing import Any

import flint
import sympy as sp
from sympy.printing.str import StrPrinter

DIGITS = 10
# A fraction with more digits than this above or below the line is of no use to a reader.
_SHORT = 10**20


class _Printer(StrPrinter):
    def _print_Rational(self, expr: sp.Rational) -> str:
        return str(flint.fmpq(expr.p, expr.q))

    _print_Integer = _print_Rational


def in_full(expr: Any) -> str:
    """As `str` would write it."""
    return str(_Printer({"order": None}).doprint(expr))


def is_short(value: sp.Rational) -> bool:
    return bool(max(abs(value.p), value.q) < _SHORT)


def rounded(value: sp.Rational) -> tuple[str, int, bool]:
    """A decimal that is correctly rounded, its power of ten, and whether that is the value."""
    # The estimate is never too high.
    power = (value.p.bit_length() - value.q.bit_length()) * 30_103 // 100_000 - 2
    while (found := _nearest(value, DIGITS - 1 - power))[0] >= 10**DIGITS:
        power += 1
    digits, sign, exact = str(found[0]), "-" * (value.p < 0), found[1]
    if -5 < power < DIGITS - 1:
        digits, point, power = "0" * -power + digits, max(power, 0) + 1, 0
    else:
        point = 1
    text = f"{sign}{digits[:point]}.{digits[point:]}"
    return text.rstrip("0").rstrip(".") if exact else text, power, exact


def _nearest(value: sp.Rational, shift: int) -> tuple[int, bool]:
    """The whole number nearest to |value| 10**shift, the even one of two; and if it is exact."""
    top, bottom = abs(value.p) * 10 ** max(shift, 0), value.q * 10 ** max(-shift, 0)
    whole, rest = divmod(top, bottom)
    return whole + (2 * rest + whole % 2 > bottom), not rest


def approximately(expr: sp.Expr) -> str:
    """In plain text, for a number that is not short; or else nothing."""
    if not expr.is_Rational or is_short(expr):
        return ""
    decimal, power, _ = rounded(expr)
    return decimal + f"e{power}" * bool(power)
