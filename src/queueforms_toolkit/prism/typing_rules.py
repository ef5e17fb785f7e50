"""The type of an operation, from those of its operands.

The types are int, double and bool, and "path" for what is true or false of a path.
"""

from collections.abc import Iterable

from ..chains.reading import nearest
from .slips import unknown_function
from .syntax import Node

NUMBER = ("int", "double")
_LOGIC = ("bool", "path")
_CALLED = {"int": "an int", "double": "a double", "bool": "a bool", "path": "a path formula"}
_ARITIES = {"floor": 1, "ceil": 1, "round": 1, "pow": 2, "mod": 2, "log": 2}

# For each filter: the types that it takes, and that which it gives if not the same.
_FILTERS = {
    **dict.fromkeys(("min", "max", "sum"), (NUMBER, "")),
    **dict.fromkeys(("avg", "range"), (NUMBER, "double")),
    **dict.fromkeys(("argmin", "argmax"), (NUMBER, "bool")),
    **dict.fromkeys(("forall", "exists"), (("bool",), "")),
    **dict.fromkeys(("state", "first", "print", "printall", "store"), ((*NUMBER, "bool"), "")),
    "count": (("bool",), "int"),
}


def require(types: tuple[str, ...], role: str, *nodes: Node) -> None:
    for node in nodes:
        if node.type not in types:
            wanted = "a number" if "double" in types else _CALLED[types[0]]
            cause = f"{role} must be {wanted}, but this is {_CALLED.get(node.type, 'no value')}"
            if types == ("int",) and node.type == "double" and _divides(node):
                cause += "; / always gives a double, which floor(...) makes an int"
            raise node.place.error(cause)


def accepted(declared: str) -> tuple[str, ...]:
    return NUMBER if declared == "double" else (declared,)


def type_of(node: Node) -> str:
    args, operand = node.args, f"an operand of {node.kind}"
    match node.kind:
        case "number":
            return "int" if node.text.isdigit() else "double"
        case "truth":
            return "bool"
        case "+" | "-" | "*" | "/":
            require(NUMBER, operand, *args)
            return "double" if node.kind == "/" else _widest(args)
        case "<" | "<=" | ">" | ">=":
            require(NUMBER, operand, *args)
            return "bool"
        case "=" | "!=":
            require(NUMBER if args[0].type in NUMBER else ("bool",), operand, *args)
            return "bool"
        case "!" | "&" | "|" | "=>" | "<=>":
            require(_LOGIC, operand, *args)
            return _widest(args)
        case "?":
            values = (*args[1::2], args[-1])
            require(_LOGIC, "the condition before ?", *args[:-1:2])
            require(NUMBER if args[1].type in NUMBER else _LOGIC, "each value after ?", *values)
            if args[1].type in NUMBER:
                require(("bool",), "the condition before ?", *args[:-1:2])
            return _widest(args if args[1].type in _LOGIC else values)
        case "call":
            return _call(node)
        case "path":
            operands = (arg for arg in args if arg.kind != "bound")
            require(_LOGIC, f"an operand of {node.text}", *operands)
            return "path"
        case "query":
            return _query(node)
        case "filter":
            return _filter(node)
    require(NUMBER, "a bound", *args)
    return ""


def _widest(nodes: Iterable[Node]) -> str:
    return max((node.type for node in nodes), key=("int", "double", "bool", "path").index)


def _divides(node: Node) -> bool:
    return any(part.kind == "/" for part in node.walk())


def _call(node: Node) -> str:
    name, count = node.text, len(node.args)
    if name == "multi":
        return "double"
    if name not in (*_ARITIES, "min", "max"):
        raise node.place.error(unknown_function(name))
    if count != _ARITIES.get(name, count):
        wanted = "one argument" if _ARITIES[name] == 1 else "two arguments"
        raise node.place.error(f"{name} takes {wanted}, not {count}")
    require(("int",) if name == "mod" else NUMBER, f"an argument of {name}", *node.args)
    if name in ("min", "max", "pow"):
        return _widest(node.args)
    return "double" if name == "log" else "int"


def _query(node: Node) -> str:
    body = node.args[0]
    if body.kind != "accrual":
        require(("bool",) if node.text == "S" else _LOGIC, f"what {node.text} asks about", body)
    elif node.text != "R":
        raise body.place.error(f"{body.text} belongs in R=? [ ... ], not in {node.text}")
    return "bool" if node.text in "AE" or node.args[-1].kind == "question" else "double"


def _filter(node: Node) -> str:
    if node.text not in _FILTERS:
        raise node.place.error(f"unknown filter {node.text!r}{nearest(node.text, _FILTERS)}")
    operand, states = node.args
    taken, given = _FILTERS[node.text]
    require(taken, f"the property of the filter {node.text}", operand)
    require(("bool",), "the states of a filter", states)
    return given or operand.type
