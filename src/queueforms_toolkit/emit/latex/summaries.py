"""Reads back what is said of a chain's formula short of an identity: a decimal, or its size."""

import re

import flint
import sympy as sp

from ...algebra import RationalFunction

_START, _END = r"\\begin\{aligned\}\n", r"\n\\end\{aligned\}"
_DECIMAL = r"\\approx (?P<whole>-?\d+)\.?(?P<places>\d*)(?: \\times 10\^\{(?P<power>-?\d+)\})?"
_SIZE = r"\{\\text\{a polynomial of ([\d,]+) terms?\}\}"


def without_summary(lhs: str, expr: sp.Expr, text: str) -> tuple[str, str]:
    """The equation that remains to be proved, if any; and what is wrong with the rest."""
    left = f"{_START}{re.escape(lhs)} &"
    if found := re.fullmatch(rf"{left}= \\frac{_SIZE}{_SIZE}{_END}", text):
        value, said = RationalFunction.of(expr), [int(n.replace(",", "")) for n in found.groups()]
        sizes = [value.size, value.denominator.size]
        return "", "" if said == sizes else f"it gives {said} terms for {sizes}"
    if found := re.fullmatch(rf"(?P<left>{left})(?P<exact>=[^\n]* )?{_DECIMAL}{_END}", text):
        unit = flint.fmpq(10) ** (int(found["power"] or 0) - len(found["places"]))
        decimal = int(found["whole"] + found["places"]) * unit
        is_nearest = expr.is_Rational and 2 * abs(flint.fmpq(expr.p, expr.q) - decimal) <= unit
        exact = found["exact"] and f"{found['left']}{found['exact']}\n\\end{{aligned}}"
        return exact or "", "" if is_nearest else "its decimal is not the rounded value"
    return text, ""
