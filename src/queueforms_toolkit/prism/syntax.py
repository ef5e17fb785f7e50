"""What a file says, before any name is looked up or any value computed."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ..errors import InputError

MAX_DEPTH = 100
TOO_DEEP = f"this is nested more deeply than the limit of {MAX_DEPTH} levels"


class Place(NamedTuple):
    source: str
    line: int
    column: int

    def __str__(self) -> str:
        return f"line {self.line}, column {self.column}"

    def says(self, cause: str) -> str:
        return f"{self.source}:{self.line}:{self.column}: {cause}"

    def error(self, cause: str) -> InputError:
        return InputError(self.says(cause))


@dataclass(eq=False, slots=True)
class Node:
    """An operator or function with its operands, or a leaf with its `text`.

    A run of one operator is one node, so that long sums stay shallow: a - b is a + (-b), a / b is
    a * (/b), and "?" has conditions and values in turn. A `Scope` fills in the `type`. Formulas
    are shared and not copied; `size` and `depth` are as if they were written out.
    """

    kind: str
    place: Place
    args: tuple["Node", ...] = ()
    text: str = ""
    type: str = ""
    size: int = field(init=False, default=1)
    depth: int = field(init=False, default=1)

    def __post_init__(self) -> None:
        for arg in self.args:
            self.size += arg.size
            self.depth = max(self.depth, arg.depth + 1)

    def walk(self) -> Iterator["Node"]:
        """Each node once, from left to right and before its operands."""
        waiting, seen = [self], set()
        while waiting:
            if (node := waiting.pop()) not in seen:
                seen.add(node)
                yield node
                waiting.extend(reversed(node.args))

    def joined_by(self, kind: str) -> list["Node"]:
        """The operands of a run of this operator, whatever its parentheses."""
        if self.kind != kind:
            return [self]
        return [part for arg in self.args for part in arg.joined_by(kind)]


class Definition(NamedTuple):
    """A constant, formula, label or property. An open constant has no body."""

    name: str
    place: Place
    body: Node | None
    type: str = ""
    text: str = ""


class Variable(NamedTuple):
    name: str
    place: Place
    type: str
    bounds: tuple[Node, ...]
    initial: Node | None


class Assignment(NamedTuple):
    name: str
    place: Place
    value: Node


class Update(NamedTuple):
    rate: Node
    assignments: tuple[Assignment, ...]
    place: Place


class Command(NamedTuple):
    action: str
    place: Place
    guard: Node
    updates: tuple[Update, ...]


class Module(NamedTuple):
    """A copy has the name of its `base`, and a `renaming`."""

    name: str
    place: Place
    variables: tuple[Variable, ...] = ()
    commands: tuple[Command, ...] = ()
    base: str = ""
    renaming: tuple[tuple[str, str], ...] = ()


class Reward(NamedTuple):
    """With no action, it is earned in states; with "", by the transitions of []."""

    action: str | None
    place: Place
    guard: Node
    value: Node


class Rewards(NamedTuple):
    name: str
    place: Place
    items: tuple[Reward, ...]
    text: str = ""


@dataclass
class File:
    """A model or a file of properties."""

    source: str
    kinds: list[Place] = field(default_factory=list)
    constants: list[Definition] = field(default_factory=list)
    formulas: list[Definition] = field(default_factory=list)
    labels: list[Definition] = field(default_factory=list)
    properties: list[Definition] = field(default_factory=list)
    globals: list[Variable] = field(default_factory=list)
    modules: list[Module] = field(default_factory=list)
    rewards: list[Rewards] = field(default_factory=list)
    initial: Node | None = None
    system: Node | None = None
    remarks: list[str] = field(default_factory=list)
