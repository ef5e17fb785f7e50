"""Reads back what is said of a chain's formula short of an identity: a decimal, or its size."""

import re
from fractions import Fraction

import sympy as sp

from ...algebra import RationalFunction

_END = "\n\\end{aligned}"
_DECIMAL = re.compile(
    r"(?P<exact>=.* )?\\approx (?P<whole>-?\d+)\.?(?P<places>\d*)"
    r"(?: \\times 10\^\{(?P<power>-?\d+)\})?"
)
_SIZES = re.compile(r"= \\frac" + r"\{\\text\{a polynomial of ([\d,]+) terms?\}\}" * 2)


def without_summary(lhs: str, expr: sp.Expr, text: str) -> tuple[str, str]:
    """The equation that remains to be proved, if any; and what is wrong with the rest."""
    start = f"\\begin{{aligned}}\n{lhs} &"
    if not (text.startswith(start) and text.endswith(_END)):
        return text, ""
    right = text[len(start) : -len(_END)]
    if found := _SIZES.fullmatch(right):
        value, said = RationalFunction.of(expr), [int(n.replace(",", "")) for n in found.groups()]
        sizes = [value.size, value.denominator.size]
        return "", "" if said == sizes else f"it gives {said} terms for {sizes}"
    if found := _DECIMAL.fullmatch(right):
        unit = Fraction(10) ** (int(found["power"] or 0) - len(found["places"]))
        is_nearest = _is_nearest(int(found["whole"] + found["places"]), unit, expr)
        exact = start + found["exact"] + _END if found["exact"] else ""
        return exact, "" if is_nearest else "its decimal is not the rounded value"
    return text, ""


def _is_nearest(count: int, unit: Fraction, value: sp.Expr) -> bool:
    """Whether the value is within half a unit of so many. To cancel long fractions is slow."""
    if not value.is_Rational:
        return False
    top, bottom = value.p * unit.denominator, value.q * unit.numerator
    return bool(2 * abs(top - count * bottom) <= bottom)
