"""Which commands of which modules move together, and under what action."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import reduce
from itertools import product
from typing import TypeAlias

from ..chains.reading import nearest
from .syntax import Command, Node, Place

MAX_WAYS = 10_000

# A module, and the action that its commands have there.
Party: TypeAlias = tuple[str, str]
# For each action of the alphabet: the sets of parties that can perform it, perhaps none.
Ways: TypeAlias = dict[str, list[tuple[Party, ...]]]


def composed(commands: Mapping[str, Sequence[Command]], system: Node | None, start: Place) -> Ways:
    if system is None:
        system = Node("||", start, tuple(Node("name", start, text=name) for name in commands))
    unused = dict(commands)
    ways = _ways(system, unused, commands)
    if unused:
        raise system.place.error(f"the system leaves out the module {next(iter(unused))}")
    return ways


def _ways(node: Node, unused: dict[str, Sequence[Command]], modules: Collection[str]) -> Ways:
    if node.kind == "name":
        if node.text not in modules:
            raise node.place.error(f"unknown module {node.text!r}{nearest(node.text, modules)}")
        if node.text not in unused:
            raise node.place.error(f"the system has the module {node.text} twice")
        return {c.action: [((node.text, c.action),)] for c in unused.pop(node.text)}
    if node.kind in ("||", "|||"):
        parts = [_ways(arg, unused, modules) for arg in node.args]
        if node.kind == "|||":
            return reduce(lambda a, b: _parallel(a, b, (), node.place), parts)
        return reduce(lambda a, b: _parallel(a, b, a.keys() & b.keys(), node.place), parts)

    first = _ways(node.args[0], unused, modules)
    if node.kind == "restricted":
        second = _ways(node.args[2], unused, modules)
        return _parallel(first, second, _actions(node.args[1].args, first | second), node.place)
    if node.kind == "hidden":
        return _relabelled(first, dict.fromkeys(_actions(node.args[1].args, first), ""))
    old, new = _actions(node.args[1::2], first), [name.text for name in node.args[2::2]]
    return _relabelled(first, dict(zip(old, new, strict=True)))


def _actions(names: Iterable[Node], ways: Ways) -> list[str]:
    for name in names:
        if name.text not in ways:
            hint = nearest(name.text, filter(None, ways))
            raise name.place.error(f"these modules have no action {name.text!r}{hint}")
    return [name.text for name in names]


def _parallel(left: Ways, right: Ways, together: Collection[str], place: Place) -> Ways:
    ways = dict(left)
    for action in [*right, *(action for action in together if action not in right)]:
        ours, theirs = left.get(action, []), right.get(action, [])
        if not action or action not in together:
            ways[action] = ours + theirs
        elif len(ours) * len(theirs) > MAX_WAYS:
            raise place.error(f"{action} synchronises in more ways than the limit of {MAX_WAYS:,}")
        else:
            ways[action] = [one + other for one, other in product(ours, theirs)]
    return ways


def _relabelled(ways: Ways, names: Mapping[str, str]) -> Ways:
    found: Ways = {}
    for action, parties in ways.items():
        found.setdefault(names.get(action, action), []).extend(parties)
    return found
