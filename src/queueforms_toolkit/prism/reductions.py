"""The filters, and the functions that take the still unknown answers to queries."""

from collections.abc import Callable, Sequence
from fractions import Fraction

import sympy as sp

from . import values
from .operations import OPERATIONS
from .reals import Irrational
from .values import Value


def _power(operands: Sequence[Value]) -> Value:
    base, exponent = operands
    values.require_known(exponent, "an exponent")
    if not isinstance(exponent, int):
        raise Irrational("a root of a P, S or R is in general no rational function of the rates")
    return values.power(base, exponent)


def _extreme(name: str) -> Callable[[Sequence[Value]], Value]:
    def extreme(found: Sequence[Value]) -> Value:
        distinct = list(dict.fromkeys(found))
        if len(distinct) == 1 or not any(map(values.is_symbolic, distinct)):
            return OPERATIONS[name](*distinct)
        # SymPy would compare every pair, to no purpose.
        kind = sp.Min if name == "min" else sp.Max
        return kind(*map(values.expression, distinct), evaluate=False)

    return extreme


REDUCTIONS: dict[str, Callable[[Sequence[Value]], Value]] = {
    "min": _extreme("min"),
    "max": _extreme("max"),
    "pow": _power,
    "state": lambda found: found[0],
    "first": lambda found: found[0],
    "sum": values.add,
    "avg": lambda found: values.multiply(values.add(found), Fraction(1, len(found))),
    "count": sum,
    "forall": all,
    "exists": any,
}
