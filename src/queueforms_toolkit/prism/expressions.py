"""Turns Lark's tree of an expression, a property or a system of modules into nodes."""

from typing import TypeAlias

from lark import Token, Tree

from ..chains.reading import MAX_NAME
from .syntax import MAX_DEPTH, TOO_DEEP, Node, Place

Branch: TypeAlias = Tree[Token]

_REDUCTIONS = {"+": "sum", "&": "forall", "|": "exists"}


def branches(tree: Branch, *rules: str) -> list[Branch]:
    found = [child for child in tree.children if isinstance(child, Tree)]
    return [child for child in found if child.data in rules] if rules else found


def words(tree: Branch, *types: str) -> list[Token]:
    found = [child for child in tree.children if isinstance(child, Token)]
    return [child for child in found if child.type in types] if types else found


def edge(tree: Branch | Token, side: int = 0) -> Token:
    """The first token, or with -1 the last."""
    while isinstance(tree, Tree):
        tree = tree.children[side]
    return tree


class Expressions:
    def __init__(self, source: str) -> None:
        self.source = source
        self.remarks: list[str] = []

    def place(self, tree: Branch | Token) -> Place:
        token = edge(tree)
        return Place(self.source, token.line or 1, token.column or 1)

    def name(self, token: Token) -> str:
        name = token.strip('"')
        if not 0 < len(name) <= MAX_NAME:
            raise self.place(token).error(f"a name has 1 to {MAX_NAME} characters")
        if token.type == "NAME" and not name.isidentifier():
            raise self.place(token).error(f"{name!r} is not a name of letters, digits and _")
        return name

    def node(self, tree: Branch, depth: int = 0) -> Node:
        place, signs = self.place(tree), words(tree)
        if depth > MAX_DEPTH:
            raise place.error(TOO_DEEP)
        args = []
        for branch in branches(tree):
            args.append(self.node(branch, depth + 1))
        match tree.data:
            case "group":
                return args[0]
            case "number" | "truth" | "word" | "reduction":
                return Node(str(tree.data), place, text=str(signs[0]))
            case "name" | "quoted":
                return Node(str(tree.data), place, text=self.name(signs[0]))
            case "sum" | "product":
                kind = "+" if tree.data == "sum" else "*"
                rest = (
                    arg if sign == kind else Node(str(sign), self.place(sign), (arg,))
                    for sign, arg in zip(signs, args[1:], strict=True)
                )
                return Node(kind, place, (args[0], *rest))
            case "power":
                if (base := branches(tree)[0].data) in ("minus", "power"):
                    self._remark_on_power(place, base)
                return Node("call", place, tuple(args), "pow")
            case "call":
                return Node("call", place, args[0].args, str(signs[0]))
            case "func":
                return Node("call", place, args[1].args, args[0].text)
            case "filter":
                return _filter(place, _REDUCTIONS.get(args[0].text, args[0].text), *args[1:])
            case "query":
                return _query(place, *args)
            case "path" | "temporal":
                bounds = [arg for arg in args if arg.kind == "bound"]
                operands = [arg for arg in args if arg.kind != "bound"]
                return Node("path", place, (*operands, *bounds), str(signs[0]))
            case "accrual" | "operator":
                return Node(str(tree.data), place, tuple(args), signs[0][0])
            case "names" | "relabelled":
                names = (Node("name", self.place(n), text=str(n)) for n in words(tree, "NAME"))
                return Node(str(tree.data), place, (*args, *names))
            case "arguments" | "bound" | "structure" | "question" | "selection":
                return Node(str(tree.data), place, tuple(args))
            case "hidden" | "restricted":
                return Node(str(tree.data), place, tuple(args))
        return Node(str(signs[0]), place, tuple(args))

    def _remark_on_power(self, place: Place, base: str) -> None:
        reading = "-a^b as (-a)^b" if base == "minus" else "a^b^c as (a^b)^c"
        self.remarks.append(f"{place}: PRISM reads {reading}; write parentheses to be sure")


def _filter(place: Place, reduction: str, operand: Node, states: Node | None = None) -> Node:
    return Node("filter", place, (operand, states or Node("truth", place, text="true")), reduction)


def _query(place: Place, operator: Node, body: Node, selection: Node | None = None) -> Node:
    """Its operands are the body, then any "structure", then any "question" with a threshold."""
    options = tuple(arg for arg in operator.args if arg.args)
    query = Node("query", place, (body, *options), operator.text)
    if selection is None:
        return query
    states, *extremes = selection.args
    asked = {extreme.text for extreme in extremes}
    if not asked <= {"min", "max"}:
        raise selection.place.error("only {min} and {max} may follow the states of a filter")
    if any(option.kind == "question" for option in options):
        return _filter(place, "forall", query, states)
    reduction = "range" if len(asked) == 2 else next(iter(asked), "state")
    return _filter(place, reduction, query, states)
