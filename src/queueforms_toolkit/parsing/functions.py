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
    "factorial": sp.factorial,
    "abs": sp.Abs,
    "min": sp.Min,
    "max": sp.Max,
    "lambert": sp.LambertW,
    "lower_lambert": lambda x: sp.LambertW(x, -1),
}
# Those that take two arguments, when they are written by name.
PAIRED = {"binomial": sp.binomial, "rf": sp.RisingFactorial}
TEXT = {
    **{name: name for name in (*FUNCTIONS, *PAIRED, "sqrt", "exp") if "lambert" not in name},
    **{"ln": "log", "gamma": "Gamma", "asin": "arcsin", "acos": "arccos", "atan": "arctan"},
    **{"Abs": "abs", "Min": "min", "Max": "max", "RisingFactorial": "rf", "LambertW": "lambert"},
}
_IN_LATEX = [
    name for name in FUNCTIONS if name not in ("factorial", "abs") and "lambert" not in name
]
LATEX: dict[str, sp.Expr | str] = {
    **{rf"\{name}": name for name in _IN_LATEX},
    **{rf"\mathrm{{{name}}}": name for name in _IN_LATEX},
    **{sign: sign for sign in "!,_"},
    r"\ln": "log",
    r"\binom": "binom",
    r"\lvert": "lvert",
    r"\rvert": "rvert",
    r"\mathrm{W}_0": "lambert",
    r"\mathrm{W}_{-1}": "lower_lambert",
    r"\mathrm{e}": sp.E,
    r"\mathrm{pi}": sp.pi,
}
