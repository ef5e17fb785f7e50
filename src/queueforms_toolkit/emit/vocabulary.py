"""What an expression may hold to be typeset or coded, and what to do about anything else."""

import sympy as sp
from sympy.core.function import AppliedUndef

from ..errors import InputError

TRIGONOMETRIC = (sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc, sp.asin, sp.acos, sp.atan)
HYPERBOLIC = (sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.sech, sp.csch, sp.asinh, sp.acosh, sp.atanh)
_KNOWN = (
    *(sp.Symbol, sp.Rational, sp.Add, sp.Mul, sp.Pow, sp.exp, sp.log, sp.LambertW),
    *(sp.gamma, sp.factorial, sp.RisingFactorial, sp.binomial, sp.Abs, sp.Min, sp.Max),
    *TRIGONOMETRIC,
    *HYPERBOLIC,
)
_ADVICE = {
    sp.Piecewise: "give each branch as a Case(expr, condition)",
    sp.Float: "write it as a fraction, with sp.Rational",
    AppliedUndef: "give its value a symbol, with a Notation whose LaTeX shows the function",
    sp.Derivative: "work it out with .doit(), or give it a symbol with a Notation",
    sp.Limit: "work it out with algebra.limit",
    sp.FallingFactorial: "write it with sp.rf or sp.factorial",
    sp.Sum: "close it with algebra.summation; only a finite sum over one index is printed",
    sp.Integral: "work it out; only an integral with both limits, over one variable, is printed",
}
_OTHERWISE = (
    "write it with powers, exp, log, LambertW, gamma, factorial, rf, binomial, Abs, Min, Max and "
    "the trigonometric and hyperbolic functions, or give it a symbol with a Notation"
)


def refuse_unknown(expr: sp.Basic) -> None:
    """Raise an InputError for the first part of the expression that no emitter knows."""
    pending, seen = [expr], {sp.pi, sp.E}
    while pending:
        part = pending.pop()
        if part in seen or isinstance(part, sp.Trace):
            continue
        seen.add(part)
        if isinstance(part, sp.Sum | sp.Integral) and [len(ends) for ends in part.limits] == [3]:
            ((_, low, high),) = part.limits
            if high != sp.oo or isinstance(part, sp.Integral):
                pending += [part.function, low, *[high] * (high != sp.oo)]
                continue
        other_branch = isinstance(part, sp.LambertW) and part.args[1:] not in ((), (-1,))
        if other_branch or not isinstance(part, _KNOWN):
            advice = next((a for kind, a in _ADVICE.items() if isinstance(part, kind)), _OTHERWISE)
            raise InputError(f"cannot typeset or code {str(part)[:80]}: {advice}")
        pending += part.args
