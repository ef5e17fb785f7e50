"""Assumptions that the working needed but the value does not, found by taking the excluded case."""

from dataclasses import replace

import sympy as sp

from ..rational import is_zero
from .approach import Approach
from .errors import LimitError
from .sides import Solution, solve
from .signs import Signs
from .transforms import Transforms

_MOST_OPERATIONS = 60

Case = dict[sp.Symbol, sp.Expr]


def without_needless_assumptions(solution: Solution, transforms: Transforms) -> Solution:
    if sp.count_ops(solution.expr) > _MOST_OPERATIONS:
        return solution
    for fact in solution.assumed:
        others = replace(solution, assumed=tuple(f for f in solution.assumed if f != fact))
        if (case := _excluded(fact)) and _holds(others, case, transforms):
            ((symbol, value),) = case.items()
            solution = replace(others, cases=(*others.cases, sp.Eq(symbol, value, evaluate=False)))
    return solution


def _excluded(fact: sp.Basic) -> Case | None:
    """The one value of a symbol that the fact rules out."""
    if not isinstance(fact, sp.Ne):
        return None
    zero = fact.lhs.args[0] - 1 if isinstance(fact.lhs, sp.log) else fact.lhs
    if zero.atoms(sp.Function) or not zero.is_polynomial():
        return None
    for symbol in sorted(zero.free_symbols, key=sp.default_sort_key):
        if (slope := zero.diff(symbol)).is_Rational and slope:
            return {symbol: -zero.xreplace({symbol: sp.S.Zero}) / slope}
    return None


def _holds(solution: Solution, case: Case, transforms: Transforms) -> bool:
    """Whether the limit in this case is the general value, with nothing more assumed."""
    value, side = solution.workings[0].value, sum(working.side for working in solution.workings)
    facts = (*solution.given, *solution.assumed, *transforms.facts)
    parts = sp.Tuple(solution.expr, solution.point, value, *(f.lhs - f.rhs for f in facts))
    # Part by part, since SymPy takes 1/(1 + 1/0) for zero, and drops whatever zero multiplies.
    calls = [call.xreplace(case) for call in parts.atoms(sp.Pow, sp.Function) if call.has(*case)]
    if sp.Tuple(*calls).has(sp.zoo, sp.nan, sp.oo, -sp.oo):
        return False
    expr, point, value = (part.xreplace(case) for part in parts[:3])
    try:
        facts = tuple(f for fact in facts if (f := fact.xreplace(case)) is not sp.true)
        if sp.false in facts:
            return False
        moments = {
            function: [moment.xreplace(case) for moment in transforms.given[name]]
            for name, function in transforms.functions.items()
        }
        sides = (side,) if side else (1, -1)
        signs = Signs(facts)
        for one in sides:
            approach = Approach(solution.variable, point, one, signs, Transforms(moments))
            for call in calls:
                approach.leading(call)
        special = solve(expr, solution.variable, point, sides, facts, Transforms(moments))
    except (LimitError, TypeError):  # SymPy's error for an inequality that is not real.
        return False
    found = special.workings[0].value
    infinite = sp.Tuple(found, value).has(sp.oo, -sp.oo)
    same = found == value or (not infinite and is_zero(found - value))
    both_sides = sum(working.side for working in special.workings) == 0
    return same and not (special.assumed or signs.assumed) and bool(side or both_sides)
