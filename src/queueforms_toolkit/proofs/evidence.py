"""What a derivation offers the frame: equations for a candidate, and references for a point.

Neither is given the result. The frame feeds them the record as it stands, and altered copies.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, TypeAlias

import sympy as sp

from ..errors import InputError
from .pickling import HoldsFunctions
from .sources import Citation

# The two sides of each equation.
Equations: TypeAlias = Iterable[tuple[Any, Any]]
NO_COMPARISON = "Python decides == and != at once; write sp.Eq(x, y) or sp.Ne(x, y)"


def _require_condition(where: object) -> None:
    if isinstance(where, bool):
        raise InputError(f"where= is just {where}: {NO_COMPARISON}")
    if not isinstance(where, sp.logic.boolalg.Boolean):
        raise InputError("where= must be a comparison of symbols; join two with &")


def _itself(candidate: sp.Expr) -> sp.Expr:
    return candidate


@dataclass(frozen=True, eq=False)
class Satisfies(HoldsFunctions):
    """Equations that the result must satisfy wherever `where` holds.

    `equations` takes a candidate and returns pairs that must be equal. If they link the `pieces`
    of a result, such as i <= j and i > j, it takes one candidate for each piece.
    """

    description: str
    equations: Callable[..., Equations]
    where: sp.Basic = sp.true
    pieces: tuple[sp.Basic, ...] = (sp.true,)
    citation: Citation | None = None

    def __post_init__(self) -> None:
        _require_condition(self.where)

    @property
    def kind(self) -> Literal["symbolic", "published"]:
        return "published" if self.citation else "symbolic"


@dataclass(frozen=True, eq=False)
class Reference(HoldsFunctions):
    """An independent route to the value at any point at which `where` holds.

    `value` takes a point. Where the quantity does not exist it must raise, or return infinity:
    that is how a domain that is too wide is found out. `moved` takes the point and gives values to
    put in it, such as a size that stands for infinity. `of` makes of the candidate what `value`
    computes, and `examples` restricts the points to some of the model's.
    """

    description: str
    value: Callable[[Any], Any]
    where: sp.Basic = sp.true
    tolerance: float = 1e-12
    moved: Callable[[Any], Mapping[sp.Symbol, Any]] | None = None
    of: Callable[[sp.Expr], sp.Expr] = _itself
    examples: tuple[Any, ...] = ()

    def __post_init__(self) -> None:
        _require_condition(self.where)


Evidence: TypeAlias = Satisfies | Reference


def same_as(description: str, *others: sp.Expr, where: sp.Basic = sp.true) -> Satisfies:
    """The result equals what a second derivation finds."""
    return Satisfies(description, partial(_equal, _itself, others), where)


def published(
    citation: Citation,
    *printed: sp.Expr,
    where: sp.Basic = sp.true,
    of: Callable[[sp.Expr], sp.Expr] = _itself,
) -> Satisfies:
    """The result, or the special case that `of` makes of it, equals what a source prints."""
    equations = partial(_equal, of, printed)
    return Satisfies(f"agrees with {citation}", equations, where, citation=citation)


def _equal(
    of: Callable[[sp.Expr], sp.Expr], others: Iterable[sp.Expr], candidate: sp.Expr
) -> Equations:
    return [(of(candidate), other) for other in others]
