"""What a derivation takes from outside its function, where no fetch of a result can be seen."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from types import CodeType, FunctionType
from typing import Any

import sympy as sp

from .basis import Basis
from .record import Record


def resting_on(record: Record) -> Basis:
    """The basis of whatever uses the record."""
    return replace(record.basis, direct=(record.id,), formulas=(record.id, *record.basis.formulas))


def named_by(function: Callable[..., Any]) -> list[Any]:
    """The outer values that it names, also through containers and its module's other functions."""
    home = getattr(function, "__globals__", None)
    found: dict[int, Any] = {}
    pending: list[Any] = [function]
    while pending:
        if id(value := pending.pop()) in found:
            continue
        found[id(value)] = value
        if isinstance(value, FunctionType) and value.__globals__ is home:
            pending += _outer_values(value)
        elif isinstance(value, tuple | list | Mapping):
            pending += value.values() if isinstance(value, Mapping) else value
    return list(found.values())


def compounds(values: Iterable[Any]) -> list[sp.Expr]:
    """The expressions among them that could have been made from a result."""
    return [value for value in values if isinstance(value, sp.Expr) and not value.is_Atom]


def holds_part_of(exprs: Iterable[sp.Expr], record: Record) -> bool:
    parts = {id(part) for expr in exprs for part in sp.preorder_traversal(expr)}
    return any(id(case) in parts for case in compounds(case.expr for case in record.cases))


def _outer_values(function: FunctionType) -> Iterator[Any]:
    names = function.__globals__
    yield from (names[name] for name in _names(function.__code__) if name in names)
    yield from function.__defaults__ or ()
    for cell in function.__closure__ or ():
        try:
            yield cell.cell_contents
        except ValueError:  # It is not yet bound.
            continue


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
