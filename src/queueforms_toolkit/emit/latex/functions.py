"""How functions and constants are spelled, in ways that no symbol of the notation has taken."""

from collections.abc import Callable, Collection

import sympy as sp

from ..vocabulary import HYPERBOLIC, TRIGONOMETRIC
from .boxes import Sum, bracketed, is_tall, under_script

_OWN_COMMAND = (sp.log, sp.sinh, sp.cosh, sp.tanh, sp.coth, *TRIGONOMETRIC[:6])
_NAMES = {
    **{kind: rf"\mathrm{{{kind.__name__}}}" for kind in HYPERBOLIC},
    **{kind: rf"\arc{kind.__name__[1:]}" for kind in TRIGONOMETRIC[6:]},
    **{kind: rf"\{kind.__name__}" for kind in _OWN_COMMAND},
    sp.Min: r"\min",
    sp.Max: r"\max",
}
# What is written where a symbol looks like the usual spelling.
_SECOND_CHOICE = {
    "e": r"\mathrm{e}",
    r"\pi": r"\mathrm{pi}",
    r"\Gamma": r"\mathrm{Gamma}",
    "W_0": r"\mathrm{W}_0",
    "W_{-1}": r"\mathrm{W}_{-1}",
}


class Group(sp.Function):
    """The base of a power, kept whole."""


def spelling(usual: str, taken: Collection[str]) -> str:
    def bare(latex: str) -> str:
        return "".join(letter for letter in latex if letter not in "{} ")

    clashes = any(bare(latex).partition("(")[0] == bare(usual) for latex in taken)
    return _SECOND_CHOICE[usual] if clashes else usual


def takes_power_on_name(expr: sp.Expr, exponent: sp.Expr) -> bool:
    """As in sin^2(x)."""
    return bool(type(expr) in _OWN_COMMAND and exponent.is_Integer and exponent > 1)


def needs_brackets(expr: sp.Expr) -> bool:
    """Under a power."""
    closed = isinstance(expr, sp.gamma | sp.binomial | sp.Abs | sp.LambertW)
    return isinstance(expr, sp.Function | sp.Min | sp.Max | sp.Sum) and not closed


def function_latex(
    expr: sp.Expr, arrange: Callable[[sp.Expr], Sum], taken: Collection[str], power: str = ""
) -> str:
    texts = [arrange(part).text for part in expr.args]
    first, last = texts[0], texts[-1]
    if isinstance(expr, sp.LambertW):
        return f"{spelling('W_{-1}' if expr.args[1:] else 'W_0', taken)}({first})"
    if isinstance(expr, sp.factorial):
        return f"{under_script(first) if expr.args[0].is_Symbol else bracketed(first)}!"
    if isinstance(expr, sp.binomial):
        return rf"\binom{{{first}}}{{{last}}}"
    if isinstance(expr, sp.RisingFactorial):
        return f"{_round(first)}_{{{last}}}"
    if isinstance(expr, sp.Abs):
        left, right = (r"\left", r"\right") if is_tall(first) else ("", "")
        return rf"{left}\lvert {first} {right}\rvert"
    name = spelling(r"\Gamma", taken) if isinstance(expr, sp.gamma) else _NAMES[type(expr)]
    return name + (f"^{{{power}}}" if power else "") + _round(", ".join(texts))


def _round(text: str) -> str:
    return rf"\left({text}\right)" if is_tall(text) else f"({text})"
