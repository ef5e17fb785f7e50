"""The functions that the grammar knows, and their spellings."""

from collections.abc import Callable

import sympy as sp

_COMMANDS = (sp.log, sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc)
_COMMANDS_TOO = (sp.sinh, sp.cosh, sp.tanh, sp.coth)
_UPRIGHT = (sp.sech, sp.csch, sp.asinh, sp.acosh, sp.atanh)

# By the kind of their token.
FUNCTIONS: dict[str, Callable[..., sp.Expr]] = {
    **{kind.__name__: kind for kind in (*_COMMANDS, *_COMMANDS_TOO, *_UPRIGHT)},
    "arcsin": sp.asin,
    "arccos": sp.acos,
    "arctan": sp.atan,
    "Gamma": sp.gamma,
    "min": sp.Min,
    "max": sp.Max,
    "lambert": sp.LambertW,
    "lower_lambert": lambda x: sp.LambertW(x, -1),
}
LATEX: dict[str, sp.Expr | str] = {
    **{rf"\{name}": name for name in FUNCTIONS if "lambert" not in name},
    **{rf"\mathrm{{{name}}}": name for name in FUNCTIONS if "lambert" not in name},
    **{sign: sign for sign in "!,_="},
    r"\binom": "binom",
    r"\sum": "sum",
    r"\lvert": "lvert",
    r"\rvert": "rvert",
    r"\mathrm{W}_0": "lambert",
    r"\mathrm{W}_{-1}": "lower_lambert",
    r"\mathrm{e}": sp.E,
    r"\mathrm{pi}": sp.pi,
}
