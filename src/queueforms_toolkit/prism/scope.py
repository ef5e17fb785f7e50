"""Looks names up: expands formulas and labels, renames, and gives every node its type."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias, TypeVar

from ..chains.reading import nearest
from .syntax import MAX_DEPTH, TOO_DEEP, Definition, File, Module, Node, Rewards, Variable
from .typing_rules import NUMBER, accepted, require, type_of

MAX_SIZE = 100_000
BUILT_IN_LABELS = ("init", "deadlock")
_OF_PROPERTIES = ("quoted", "path", "query", "filter")

Renaming: TypeAlias = tuple[tuple[str, str], ...]
_Named = TypeVar("_Named", bound=Definition | Variable | Module | Rewards)


def by_name(declarations: Iterable[_Named]) -> dict[str, _Named]:
    found: dict[str, _Named] = {}
    for new in declarations:
        if new.name and (old := found.setdefault(new.name, new)) is not new:
            elsewhere = "" if old.place.source == new.place.source else f" of {old.place.source}"
            raise new.place.error(f"{new.name!r} is declared twice; see {old.place}{elsewhere}")
    return found


class Scope:
    """The names of a model and of its properties. `given` has other bodies for constants."""

    def __init__(
        self,
        files: Sequence[File],
        variables: Sequence[Variable],
        given: Mapping[str, Node | None],
    ) -> None:
        constants = [constant for file in files for constant in file.constants]
        formulas = [formula for file in files for formula in file.formulas]
        everything: list[Definition | Variable] = [*constants, *formulas, *variables]
        self._names = by_name(everything)
        self.variables = by_name(variables)
        self.constants = {c.name: c._replace(body=given.get(c.name, c.body)) for c in constants}
        self.model = files[0].source
        bodies = (self.constants[constant.name].body for constant in files[0].constants)
        self._of_model = {self.model, *(body.place.source for body in bodies if body)}
        self.used: set[str] = set()
        self._formulas = by_name(formulas)
        labels = [label._replace(type="bool") for file in files for label in file.labels]
        self._labels = by_name([*labels, *(p for file in files for p in file.properties)])
        self._rewards = by_name(files[0].rewards)
        self._reward_count = len(files[0].rewards)
        self._expanded: dict[tuple[str, Renaming], Node] = {}
        self._expanding: list[str] = []

        for label in self._labels.values():
            if label.name in BUILT_IN_LABELS:
                raise label.place.error(f'the label "{label.name}" is built in')
        for name in self.constants:
            self.definition(name)
        for formula in formulas:
            self._name(Node("name", formula.place, text=formula.name), (), 0)
        for label in labels:
            self.property(Node("quoted", label.place, text=label.name))

    def property(self, node: Node) -> Node:
        resolved = self._resolved(node, (), 0)
        require((*NUMBER, "bool"), "outside P=? [ ... ], a property", resolved)
        return resolved

    def expression(self, node: Node, type_: str, role: str, renaming: Renaming = ()) -> Node:
        """An expression of the model, which may depend on the state."""
        resolved = self._resolved(node, renaming, 0)
        for part in resolved.walk():
            if part.kind in (*_OF_PROPERTIES, "label"):
                raise node.place.error(f"{role} cannot have labels or operators of properties")
        require(accepted(type_), role, replace(resolved, place=node.place))
        return resolved

    def fixed(self, node: Node, type_: str, role: str, renaming: Renaming = ()) -> Node:
        return _constant(self.expression(node, type_, role, renaming), role)

    def definition(self, name: str, depth: int = 0) -> Node | None:
        """The body of a constant."""
        constant = self.constants[name]
        if constant.body is None:
            return None
        body = self._expansion(name, constant, (), depth)
        role = f"the value of the {constant.type} constant {name}"
        require(accepted(constant.type), role, replace(body, place=constant.body.place))
        return _constant(body, role)

    def _resolved(self, node: Node, renaming: Renaming, depth: int) -> Node:
        if depth > MAX_DEPTH:
            raise node.place.error(TOO_DEEP)
        if node.kind == "name":
            return self._name(node, renaming, depth)
        if node.kind == "quoted":
            return self._label(node, depth)
        if node.kind == "structure":
            return self._structure(node.args[0], depth)
        if node.kind == "query" and node.text == "R" and not self._reward_count:
            raise node.place.error("the model has no rewards ... endrewards")
        args = []
        for arg in node.args:
            args.append(self._resolved(arg, renaming, depth + 1))
        text = dict(renaming).get(node.text, node.text) if node.kind == "call" else node.text
        resolved = Node(node.kind, node.place, tuple(args), text)
        if resolved.depth > MAX_DEPTH:
            raise node.place.error(TOO_DEEP)
        if resolved.size > MAX_SIZE:
            cause = f"with its formulas written out, this is past the limit of {MAX_SIZE:,} terms"
            raise node.place.error(cause)
        resolved.type = type_of(resolved)
        return resolved

    def _name(self, node: Node, renaming: Renaming, depth: int) -> Node:
        name = node.text
        if name not in self._formulas:
            name, renaming = dict(renaming).get(name, name), ()
        home = self._names[name].place.source if name in self._names else self.model
        if home != self.model and node.place.source in self._of_model:
            raise node.place.error(f"the model cannot use {name}, which is declared in {home}")
        if name in self._formulas:
            return self._expansion(name, self._formulas[name], renaming, depth)
        if name in self.variables:
            return Node("variable", node.place, text=name, type=self.variables[name].type)
        if name in self.constants:
            if (name, ()) not in self._expanded:
                self.definition(name, depth)
            self.used.add(name)
            return Node("constant", node.place, text=name, type=self.constants[name].type)
        if name in self._labels:
            raise node.place.error(f'unknown name {name!r}; write the label in quotes: "{name}"')
        known = [*self._names, *(["true", "false"] if name in ("True", "False") else [])]
        raise node.place.error(f"unknown name {name!r}{nearest(name, known)}")

    def _label(self, node: Node, depth: int) -> Node:
        name = node.text
        if name in BUILT_IN_LABELS:
            return Node("label", node.place, text=name, type="bool")
        if name not in self._labels:
            known = [*self._labels, *BUILT_IN_LABELS]
            raise node.place.error(f"unknown label {name!r}{nearest(name, known)}")
        body = self._expansion(f'"{name}"', self._labels[name], (), depth)
        if self._labels[name].type:
            require(("bool",), "a label", body)
        return Node("quoted", node.place, (body,), name, body.type)

    def _structure(self, index: Node, depth: int) -> Node:
        """A reward structure by its name, or with its number as the operand."""
        if index.kind != "quoted":
            number = self._resolved(index, (), depth + 1)
            if number.type != "int":
                raise index.place.error('give a reward structure by number, or as in R{"name"}')
            return Node("structure", index.place, (_constant(number, "its number"),))
        if index.text not in self._rewards:
            hint = nearest(index.text, self._rewards)
            raise index.place.error(f"unknown reward structure {index.text!r}{hint}")
        return Node("structure", index.place, text=index.text)

    def _expansion(self, key: str, definition: Definition, renaming: Renaming, depth: int) -> Node:
        assert definition.body is not None
        if (key, renaming) not in self._expanded:
            if key in self._expanding:
                circle = " -> ".join([*self._expanding[self._expanding.index(key) :], key])
                raise definition.body.place.error(f"the definition is circular: {circle}")
            self._expanding.append(key)
            self._expanded[key, renaming] = self._resolved(definition.body, renaming, depth + 1)
            self._expanding.pop()
        return self._expanded[key, renaming]


def _constant(node: Node, role: str) -> Node:
    for part in node.walk():
        if part.kind in ("variable", "label", *_OF_PROPERTIES):
            raise part.place.error(f"{role} must be constant, but depends on {part.text}")
    return node
