"""Checks on what `limit` is called with."""

import math
import numbers
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef, UndefinedFunction

from .errors import LimitError, quoted
from .printing import Names
from .transforms import Moments

_INFINITIES = (sp.oo, -sp.oo, sp.zoo, sp.nan, sp.AccumBounds, sp.Order)


def exact(value: Any, role: str) -> sp.Expr:
    """A finite SymPy expression without floats. Text is never parsed."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        value = sp.sympify(value, strict=True)
    if not isinstance(value, sp.Expr) or value.is_Matrix or not value.is_commutative:
        raise LimitError(f"{role} must be a scalar SymPy expression, not {quoted(repr(value))}")
    if floats := value.atoms(sp.Float):
        raise LimitError(f"{role} has the float {float(min(floats))}; use sp.Rational")
    if value.has(*_INFINITIES) and not value.has(sp.Integral, sp.Sum):
        raise LimitError(f"{role} is not a finite expression: {quoted(value)}")
    return value


def point_of(point: Any, variable: sp.Symbol) -> sp.Expr:
    if not isinstance(variable, sp.Symbol):
        raise LimitError(f"the variable must be a SymPy symbol, not {quoted(repr(variable))}")
    if point in (sp.oo, -sp.oo, math.inf, -math.inf):
        return sp.oo if point > 0 else -sp.oo
    point = exact(point, "the point")
    if point.has(variable):
        raise LimitError(f"the point {quoted(point)} depends on the variable {variable}")
    return point


def sides_of(side: str | None, variable: sp.Symbol, point: sp.Expr) -> tuple[int, ...]:
    """1 for from above, and -1 for from below."""
    if side not in (None, "+", "-"):
        raise LimitError(f'side must be "+", "-" or None, not {quoted(repr(side))}')
    sides = {-1} if point == sp.oo else {1} if point == -sp.oo else {1, -1}
    sides &= {1, -1} if side is None else {1 if side == "+" else -1}
    # SymPy has already simplified the expression by the sign that the variable was declared with.
    declared = 1 if variable.is_nonnegative else -1 if variable.is_nonpositive else 0
    if declared and point == 0:
        sides &= {declared}
    if not sides or (declared and (declared * point).is_extended_negative):
        how = {None: "", "+": " from above", "-": " from below"}[side]
        kind = {0: "", 1: ", which is never negative,", -1: ", which is never positive,"}[declared]
        raise LimitError(f"{variable}{kind} cannot approach {quoted(point)}{how}")
    return tuple(sorted(sides, reverse=True))


def facts_of(assume: Any, variable: sp.Symbol) -> tuple[sp.Basic, ...]:
    listed = assume if isinstance(assume, Iterable) and not isinstance(assume, str) else [assume]
    facts = [f for item in listed for f in (item.args if isinstance(item, sp.And) else [item])]
    facts = [fact for fact in facts if fact is not sp.true and fact is not True]
    for fact in facts:
        if not isinstance(fact, sp.Gt | sp.Ge | sp.Lt | sp.Le | sp.Ne):
            raise LimitError(
                f"assume takes inequalities, such as rho < 1, not {quoted(repr(fact))}"
            )
        if fact.has(variable):
            raise LimitError(f"the assumption {quoted(fact)} is about the variable; use side=")
        exact(fact.lhs - fact.rhs, "an assumption")
    return tuple(facts)


def moments_of(moments: Any, variable: sp.Symbol) -> Moments:
    usage = 'moments must be like {G: (g1, g2)}, where G = sp.Function("G")'
    if not isinstance(moments, Mapping):
        raise LimitError(usage)
    checked = {}
    for function, values in moments.items():
        if not isinstance(function, UndefinedFunction) or not isinstance(values, tuple | list):
            raise LimitError(usage)
        checked[function] = [exact(value, f"a moment of {function}") for value in values]
        if sp.Tuple(*checked[function]).has(variable):
            raise LimitError(f"a moment of {function} depends on the variable {variable}")
        for moment in checked[function]:
            if moment.is_negative or moment.is_extended_real is False:
                raise LimitError(f"a moment of {function} is {quoted(moment)}, and not positive")
    return checked


def name_clash(parts: Iterable[sp.Basic], functions: Iterable[sp.FunctionClass] = ()) -> str | None:
    """The complaint, if two different symbols or functions have one name."""
    whole = sp.Tuple(*parts)
    named = {*whole.free_symbols, *(call.func for call in whole.atoms(AppliedUndef)), *functions}
    for name, count in sorted(Counter(one.name for one in named).items()):
        if count > 1:
            first, second, *_ = sorted(_declaration(one) for one in named if one.name == name)
            return f"{quoted(name)} names two different things, {first} and {second}; use one"
    return None


def _declaration(named: Any) -> str:
    if isinstance(named, UndefinedFunction):
        options = "".join(f", {key}={value}" for key, value in named._kwargs.items())
        return quoted(f"Function({named.name!r}{options})")
    return quoted(sp.srepr(named))


def names_of(names: Names) -> dict[str, str]:
    """LaTeX by the name of a symbol or function."""
    pairs: Any = names.items() if isinstance(names, Mapping) else [(None, None)]
    found = {getattr(key, "name", key): getattr(value, "latex", value) for key, value in pairs}
    if not all(isinstance(text, str) for pair in found.items() for text in pair):
        raise LimitError("names must map symbols to LaTeX, or be the `symbols` of a model")
    return found
