"""What a claim's condition amounts to: the case that it picks, and its form without roots."""

from collections.abc import Iterator

import sympy as sp

from ..algebra import normal
from ..verification.identity import proved
from ..verification.space import Space


def picks(space: Space, equation: sp.Eq, of_case: sp.Basic) -> bool:
    """Whether the equation is a way to write this condition of a case.

    rho = mu/lam is none for rho = 1, though it implies that: it is a wrong definition of rho.
    """
    if not isinstance(of_case, sp.Eq):
        return False
    symbols = equation.free_symbols
    if of_case.lhs in symbols and not symbols <= of_case.free_symbols:
        return False
    return space.implies([equation], of_case) or proved(space, of_case.lhs, of_case.rhs, [equation])


def without_roots(space: Space, comparison: sp.Rel) -> Iterator[sp.Basic]:
    """What follows by squaring: under the Erlang law c is a root, and c = 1 gives 1/k = 1."""
    if not _has_root(space.chosen(comparison.lhs - comparison.rhs)):
        return
    unsigned = (space.nonnegative(side) or space.implies((), side >= 0) for side in comparison.args)
    if isinstance(comparison, sp.Eq) or all(unsigned):
        squares = [normal(space.chosen(side**2)) for side in comparison.args]
        if not any(map(_has_root, squares)):
            yield comparison.func(*squares, evaluate=False)


def _has_root(expr: sp.Expr) -> bool:
    return any(power.exp.is_Rational and power.exp.q > 1 for power in expr.atoms(sp.Pow))
