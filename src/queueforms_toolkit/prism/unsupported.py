"""Why a property is skipped. This looks at its form alone, and so needs no constant's value."""

from collections.abc import Iterator

from .operations import COMPARISONS
from .syntax import Node

_NOT_RATIONAL = "is in general no rational function of the rates"
_FILTERS = {
    "range": "the filter range gives an interval; ask for min and for max",
    "argmin": "the filter argmin gives a set of states",
    "argmax": "the filter argmax gives a set of states",
}


def reason_to_skip(node: Node) -> str:
    """The weightiest reason, or "" for a property that can be answered."""
    parts = list(node.walk())
    for reasons in (_of_time, _of_form, _of_value):
        for part in parts:
            for reason in reasons(part):
                return reason
    return "it is Boolean-valued, and only numbers are derived" if node.type == "bool" else ""


def asks(*nodes: Node) -> bool:
    return any(part.kind == "query" for node in nodes for part in node.walk())


def unnegated(path: Node) -> tuple[Node, bool]:
    """The path formula without its leading negations, and whether they were odd in number."""
    odd = False
    while path.kind == "!" and path.type == "path":
        path, odd = path.args[0], not odd
    return path, odd


def _of_time(node: Node) -> Iterator[str]:
    if node.kind == "path" and node.args[-1].kind == "bound":
        yield f"{node.text} has a time bound, and the answer {_NOT_RATIONAL}"
    if node.kind == "accrual" and node.args:
        what = "at an instant (I=t)" if node.text == "I" else "up to a time bound (C<=t)"
        yield f"the reward {what} {_NOT_RATIONAL}"


def _of_form(node: Node) -> Iterator[str]:
    if node.kind == "call" and node.text == "multi":
        yield "multi-objective properties (multi) are not supported"
    if node.kind == "filter" and node.text in _FILTERS:
        yield _FILTERS[node.text]
    if node.kind == "filter" and asks(node.args[1]):
        yield "a P, S or R nested in the states of a filter is not supported"
    if node.kind != "query":
        return
    body = node.args[0]
    if node.text in "AE":
        yield f"the path quantifier {node.text} is Boolean-valued, and only numbers are derived"
    if asks(body):
        yield f"a P, S or R nested in {node.text} is not supported"
    if node.text == "P" and body.type == "path" and not _is_simple(unnegated(body)[0]):
        yield "LTL formulas are not supported, only one X, F, G, U, W or R"
    reaches = _is_simple(body) and body.text == "F"
    if node.text in "RT" and body.kind != "accrual" and not reaches:
        yield f"{node.text} of an LTL formula is not supported, only of F and a set of states"


def _of_value(node: Node) -> Iterator[str]:
    if node.kind == "query" and node.type == "bool":
        yield f"{node.text} with a threshold is Boolean-valued; ask for {node.text}=?"
    if node.kind in COMPARISONS and asks(node):
        yield "a comparison of a P, S or R is Boolean-valued, and only numbers are derived"
    if node.kind == "call" and node.text not in ("min", "max", "pow") and asks(node):
        yield f"{node.text} of a P, S or R {_NOT_RATIONAL}"
    if node.kind == "call" and node.text == "pow" and asks(node.args[1]):
        yield f"a power with a P, S or R in its exponent {_NOT_RATIONAL}"


def _is_simple(path: Node) -> bool:
    return path.kind == "path" and all(arg.type == "bool" for arg in path.args)
