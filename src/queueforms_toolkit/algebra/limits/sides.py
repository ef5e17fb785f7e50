"""A limit from the sides on which the expression is real, which must agree."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import sympy as sp

from ..rational import RationalFunction
from .approach import Approach
from .errors import LimitError, NotReal, Undecided, quoted
from .rule import Rule, Working
from .signs import Signs
from .transforms import Transform, Transforms


@dataclass(frozen=True)
class Solution:
    """The limit that was asked for, and its working: once, or for each side if they differ."""

    expr: sp.Expr | None
    variable: sp.Symbol
    point: sp.Expr
    workings: tuple[Working, ...]
    given: tuple[sp.Basic, ...] = ()
    assumed: tuple[sp.Basic, ...] = ()
    # Values of symbols that the working excludes, and at which the limit was found to be the same.
    cases: tuple[sp.Basic, ...] = ()


def solve(
    expr: sp.Expr,
    variable: sp.Symbol,
    point: sp.Expr,
    sides: Sequence[int],
    facts: tuple[sp.Basic, ...],
    transforms: Transforms,
) -> Solution:
    signs, workings, refusals = Signs((*transforms.facts, *facts)), [], []
    for side in sides:
        before = len(signs.assumed)
        try:
            approach = Approach(variable, point, side, signs, transforms)
            working = Rule(approach).working(expr)
        except NotReal as error:
            refusals.append(error)
            continue
        except Undecided as error:
            transforms.require_known([error.quantity], certainly=False)
            raise
        results = [working.value, *sp.flatten(working.values), *(working.leading or ())]
        transforms.require_known([*results, *signs.assumed[before:], *_orders(working, approach)])
        workings.append(working)
        # A Laurent series holds on both sides.
        finite = working.leading is None and not sp.Tuple(*results).has(sp.oo, -sp.oo)
        if len(sides) == 2 and finite and not approach.sided:
            workings = [replace(working, side=0)]
            break
    if not workings:
        raise refusals[0]
    if len(workings) == 2:
        workings = _joined(workings[0], workings[1], signs)
    return Solution(expr, variable, point, tuple(workings), facts, tuple(signs.assumed))


def _orders(working: Working, approach: Approach) -> list[sp.Expr]:
    """Fractional orders and logarithms are compared by leading terms, so those must be known."""
    first = working.quotients[0]
    if len(working.quotients) == 1 or not sp.Tuple(*first).has(Transform):
        return []
    return [approach.leading(part).coefficient.expr for part in first]


def _joined(above: Working, below: Working, signs: Signs) -> list[Working]:
    values = (above.value, below.value)
    infinite = sp.oo in values or -sp.oo in values
    if above.value != below.value and (
        infinite or not signs.vanishes(RationalFunction.of(above.value - below.value))
    ):
        raise LimitError(
            f"the two sides differ: the limit is {quoted(below.value)} from below and "
            f'{quoted(above.value)} from above; choose side="-" or side="+"'
        )
    alike = replace(below, side=1, values=below.values[-1:]) == replace(
        above, values=above.values[-1:]
    )
    return (
        [replace(above, side=0)]
        if alike and len(above.values) == len(below.values)
        else [above, below]
    )
