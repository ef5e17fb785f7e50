"""What each strict operator and function does to values, and where it failed."""

import operator
from collections.abc import Callable
from fractions import Fraction
from functools import reduce

from ..errors import InputError
from . import values
from .reals import Irrational, Undefined
from .syntax import Node, Place
from .values import Value

COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "!=": operator.ne,
    "<=>": operator.eq,
}


class IrrationalError(InputError):
    """A property whose own arithmetic is irrational is skipped for this `cause`."""

    def __init__(self, place: Place, cause: str) -> None:
        super().__init__(place.says(cause))
        self.cause = cause


def located(place: Place, operation: Callable[..., Value], *operands: Value) -> Value:
    try:
        return operation(*operands)
    except Irrational as error:
        raise IrrationalError(place, str(error)) from None
    except Undefined as error:
        raise place.error(str(error)) from None


def operation_of(node: Node) -> Callable[..., Value]:
    if compare := COMPARISONS.get(node.kind):
        return lambda left, right: compare(values.sign_of_difference(left, right), 0)
    if node.text == "pow" and node.type == "int":
        return _whole_power
    return OPERATIONS[node.text or node.kind]


def _sum(*terms: Value) -> Value:
    return values.add(terms)


def _product(*factors: Value) -> Value:
    """Symbols first: their product is the same in most states, and is then remembered."""
    return reduce(values.multiply, sorted(factors, key=values.is_symbolic, reverse=True))


def _ceil(value: Value) -> int:
    return -values.floor(-value)


def _round(value: Value) -> int:
    return values.floor(_sum(value, Fraction(1, 2)))


def _whole_power(base: int, exponent: int) -> int:
    if exponent < 0:
        raise Undefined(f"an int has no negative power; write the base as a double, as in {base}.0")
    return values.power(base, exponent)


def _extreme(direction: int) -> Callable[..., Value]:
    def better(best: Value, new: Value) -> Value:
        return new if values.sign_of_difference(new, best, "min or max") == direction else best

    return lambda *operands: reduce(better, operands)


OPERATIONS: dict[str, Callable[..., Value]] = {
    "+": _sum,
    "*": _product,
    "/": values.reciprocal,
    "pow": values.power,
    "log": values.logarithm,
    "mod": values.modulo,
    "floor": values.floor,
    "ceil": _ceil,
    "round": _round,
    "min": _extreme(-1),
    "max": _extreme(1),
}
