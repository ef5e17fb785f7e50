"""Arithmetic as trees: Horner's scheme, and source text that computes shared parts once."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, reduce
from itertools import count
from operator import add, matmul, mul, sub, truediv
from typing import Any, TypeAlias

# A name, an integer, or (operator or function, operands...). Equal subtrees are equal tuples.
Node: TypeAlias = Any
Terms: TypeAlias = Mapping[tuple[int, ...], int]
Table: TypeAlias = Any

_OPERATORS: dict[str, Any] = {"+": add, "-": sub, "*": mul, "/": truediv, "@": matmul, "**": pow}
_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, "@": 2, "negative": 2, "**": 3}
_ATOMIC = 4
_LONGEST_OPERAND = 36
_LONGEST_LINE = 72


def product(*factors: Node) -> Node:
    return reduce(lambda a, b: ("*", a, b), [f for f in factors if f != 1] or [1])


def quotient(top: Node, bottom: Node) -> Node:
    return top if bottom == 1 else ("/", top, bottom)


def power(base: Node, exponent: int) -> Node:
    """By repeated squaring, which is faster than pow for floats and arrays alike."""
    if exponent < 2:
        return base if exponent else 1
    half = power(base, exponent // 2)
    return product(half, half, base if exponent % 2 else 1)


def signed_sum(terms: Sequence[tuple[bool, Node]]) -> tuple[bool, Node]:
    """Add (is negative, node) pairs, leading with a positive one if there is any."""
    (negative, total), *rest = sorted(terms, key=lambda term: term[0])
    for sign, node in rest:
        total = ("+" if sign == negative else "-", total, node)
    return negative, total


def with_sign(negative: bool, node: Node) -> Node:
    return ("negative", node) if negative else node


def horner(terms: Terms, variables: Sequence[Node]) -> Node:
    """The polynomial, with the first variable outermost."""
    return with_sign(*_nested(terms, variables)) if terms else 0


def table(terms: Terms) -> Table:
    """The polynomial as data: by falling powers of its first variable, the table of the rest."""
    if () in terms:
        return terms[()]
    groups = _by_first_power(terms)
    return {degree: table(groups[degree]) for degree in sorted(groups, reverse=True)}


def _by_first_power(terms: Terms) -> dict[int, dict[tuple[int, ...], int]]:
    groups: dict[int, dict[tuple[int, ...], int]] = {}
    for (degree, *others), coefficient in terms.items():
        groups.setdefault(degree, {})[tuple(others)] = coefficient
    return groups


def _nested(terms: Terms, variables: Sequence[Node]) -> tuple[bool, Node]:
    if not variables:
        return terms[()] < 0, abs(terms[()])
    groups = _by_first_power(terms)
    above, *lower = sorted(groups, reverse=True)
    negative, node = _nested(groups[above], variables[1:])
    for degree in lower:
        carried = negative, product(power(variables[0], above - degree), node)
        negative, node = signed_sum([_nested(groups[degree], variables[1:]), carried])
        above = degree
    return negative, product(node, power(variables[0], above))


def interpret(node: Node, meanings: Mapping[Node, Any], number: Any) -> Any:
    """The value of a tree, given those of its names and calls."""

    @cache
    def value(part: Node) -> Any:
        if part in meanings or isinstance(part, int):
            return number(meanings.get(part, part))
        if part[0] == "negative":
            return -value(part[1])
        return _OPERATORS[part[0]](value(part[1]), value(part[2]))

    return value(node)


def statements(
    results: Sequence[Node], names: Mapping[Node, str], floats: bool = False, prefix: str = "t"
) -> tuple[list[str], list[str]]:
    """Assignments, and the text of each result after them.

    Subtrees in `names` get those names. With `floats`, integers in arithmetic are written as
    floats, which Python adds and multiplies fastest.
    """
    uses: Counter[Node] = Counter()

    def visit(node: Node) -> None:
        uses[node] += 1
        if isinstance(node, tuple) and uses[node] == 1:
            for operand in node[1:]:
                visit(operand)

    lines: list[str] = []
    written: dict[Node, tuple[str, int]] = {}
    temporaries: Iterator[str] = (f"{prefix}{k}" for k in count(1))

    def assigned(node: Node, text: str) -> tuple[str, int]:
        written[node] = names.get(node) or next(temporaries), _ATOMIC
        lines.append(f"{written[node][0]} = {text}")
        return written[node]

    def write(node: Node) -> tuple[str, int]:
        if not isinstance(node, tuple):
            return f"{node}.0" if floats and isinstance(node, int) else str(node), _ATOMIC
        if node in written:
            return written[node]
        operands = [write(operand) for operand in node[1:]]
        if sum(len(text) for text, _ in operands) > _LONGEST_LINE:
            operands = [
                assigned(operand, found[0]) if _too_long(operand, found[0]) else found
                for operand, found in zip(node[1:], operands, strict=True)
            ]
        found = _applied(node[0], operands)
        return assigned(node, found[0]) if uses[node] > 1 or node in names else found

    for result in results:
        visit(result)
    texts = [write(result)[0] for result in results]
    return lines, texts


def _too_long(node: Node, text: str) -> bool:
    return isinstance(node, tuple) and len(text) > _LONGEST_OPERAND


def _applied(operator: str, operands: Sequence[tuple[str, int]]) -> tuple[str, int]:
    if operator not in _PRECEDENCE:
        return f"{operator}({', '.join(text for text, _ in operands)})", _ATOMIC
    level = _PRECEDENCE[operator]
    # Right operands keep their parentheses, so that the order of rounding is the tree's.
    first, *second = (
        f"({text})" if inner < level + (place or operator == "**") else text
        for place, (text, inner) in enumerate(operands)
    )
    if operator == "negative":
        return f"-{first}", level
    return f"{first}**{second[0]}" if operator == "**" else f"{first} {operator} {second[0]}", level
