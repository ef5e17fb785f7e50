"""Whether the ratios of a geometric sum can all be below one in size."""

import random
from collections.abc import Iterator
from functools import cache
from itertools import combinations

import sympy as sp
from sympy.core.assumptions import check_assumptions
from sympy.core.function import AppliedUndef

from ..errors import InputError
from .limits.errors import Undecided, quoted
from .limits.signs import Signs
from .limits.zeros import Point, size_at
from .rational import RationalFunction

_POINTS = 600
_SIZES = [sp.Rational(n, 10) for n in (5, 20, 10, 0, 1, 3, 7, 9, 11, 15, 30, 40, 50, 70)]
_SIZES += [sp.Integer(10) ** n for n in (1, -2, 2, -3, 3, -6, 6, -9, 9)]


def divergence(ratios: list[sp.Expr]) -> str | None:
    for ratio in ratios:
        if _is_never_small(ratio):
            return f"diverges: the ratio {quoted(ratio)} is not below one in size"
    for a, b in combinations(ratios, 2):
        if _is_never_small(a * b):
            return f"diverges: the ratios {quoted(a)} and {quoted(b)} are not both below one"
    if not _may_be_small(tuple(ratio for ratio in ratios if not ratio.is_number)):
        return (
            f"diverges at every sample point: {quoted(' or '.join(map(str, ratios)))} is not below "
            "one in size; if it can be, sum with a symbol for the ratio and substitute"
        )
    return None


@cache
def _may_be_small(ratios: tuple[sp.Expr, ...]) -> bool:
    """False if they can be evaluated, and no sample point has them all below one in size."""
    evaluated = False
    for point in _points(sp.Tuple(*ratios)):
        sizes = [size_at(ratio, point) for ratio in ratios]
        if all(size < 1 for size in sizes):
            return True
        evaluated |= all(size.is_finite() for size in sizes)
    return not evaluated


def _points(ratios: sp.Tuple) -> Iterator[Point]:
    """Of all sizes that the declarations allow, and the same in every run."""
    unknowns = sorted(ratios.free_symbols | ratios.atoms(AppliedUndef), key=sp.default_sort_key)
    # A ratio such as p - 100 is small only near a number that it holds.
    own = sorted(abs(number) for number in ratios.atoms(sp.Rational))
    values = [sign * size for size in dict.fromkeys([*_SIZES, *own]) for sign in (1, -1)]
    allowed = {u: [v for v in values if check_assumptions(v, u)] for u in unknowns}
    chance = random.Random(0)
    for _ in range(_POINTS if all(allowed.values()) else 0):
        yield {unknown: chance.choice(choices) for unknown, choices in allowed.items()}


@cache
def _is_never_small(ratio: sp.Expr) -> bool:
    """Whether its size is at least one for all real values that its symbols may take."""
    signs = Signs(())
    if ratio.is_number:
        try:
            return signs.sign(RationalFunction.of(abs(ratio) - 1)) >= 0
        except Undecided as error:
            raise InputError(f"cannot sum with the ratio {quoted(ratio)}: {error}") from None
    top, bottom = ratio.as_numer_denom()
    measures = (abs(ratio) - 1, sp.expand(top**2 - bottom**2), sp.expand_log(sp.log(abs(ratio))))
    return any(map(signs.is_nonnegative, measures))
