"""Decides whether a rate is nonnegative for all positive parameters."""

import random

import sympy as sp

from ..algebra import RationalFunction
from ..errors import InputError
from ..verification.finished import described

_POLYA_STEPS, _POLYA_TERMS = 30, 20_000
_VALUES = tuple(map(sp.Rational, ("1", "2", "1/2", "10", "1/10", "1000000", "1/1000000")))


def require_nonnegative(rate: RationalFunction) -> None:
    constant, factors = rate.factors()
    # A square is harmless above the line, but below it could vanish.
    if constant >= 0 and all((k > 0 and k % 2 == 0) or _positive(f) for f, k in factors):
        return
    draw, expr = random.Random(0), rate.expr
    for attempt in range(300):
        point = {atom: draw.choice(_VALUES[: 2 + attempt // 15]) for atom in rate.atoms}
        if (value := expr.xreplace(point)).is_negative:
            where = f" at {described(point)}" if point else ""
            raise InputError(f"it can be negative: it is {value}{where}")
    raise InputError(
        "it may be negative or infinite for some positive parameters; write it without subtraction"
    )


def _positive(polynomial: RationalFunction) -> bool:
    """Pólya's test: times a power of the sum of the variables, no coefficient is negative."""
    homogeneous = len(set(map(sum, polynomial.terms(polynomial.atoms)))) == 1
    ones = sp.Add(*polynomial.atoms, int(not homogeneous))
    for _ in range(_POLYA_STEPS):
        if min(polynomial.terms(polynomial.atoms).values()) > 0:
            return True
        if polynomial.size > _POLYA_TERMS:
            break
        polynomial *= ones
    return False
