"""Turns Lark's tree of a file into its declarations."""

import re
from itertools import pairwise

from lark import Tree

from .expressions import Branch, Expressions, branches, edge, words
from .slips import unknown_function
from .syntax import (
    Assignment,
    Command,
    Definition,
    File,
    Module,
    Node,
    Reward,
    Rewards,
    Update,
    Variable,
)

_TYPES = {"double": "double", "rate": "double", "prob": "double", "bool": "bool"}


def declarations(tree: Branch, text: str, source: str) -> File:
    build = _Declarations(source)
    build.require_separated(tree)
    file = File(source, remarks=build.remarks)
    for branch in branches(tree):
        match branch.data:
            case "kind":
                file.kinds.append(build.place(branch))
            case "constant":
                type_ = next((_TYPES[word] for word in words(branch) if word in _TYPES), "int")
                file.constants.append(build.definition(branch)._replace(type=type_))
            case "formula":
                file.formulas.append(build.definition(branch))
            case "label":
                file.labels.append(build.definition(branch)._replace(text=_written(branch, text)))
            case "property":
                file.properties.append(build.property(branch, text))
            case "global":
                file.globals.append(build.variable(*branches(branch)))
            case "module":
                file.modules.append(build.module(branch))
            case "copy":
                file.modules.append(build.copy(branch))
            case "rewards":
                file.rewards.append(build.rewards(branch)._replace(text=_written(branch, text)))
            case "initial" if file.initial is None:
                (file.initial,) = build.nodes(branch)
            case "system" if file.system is None:
                (file.system,) = build.nodes(branch)
            case _:
                raise build.place(branch).error(f"a model has only one {edge(branch)} block")
    return file


def _written(tree: Branch, text: str) -> str:
    """Its body as it was typed, on one line and without comments."""
    if not (body := branches(tree)):
        return ""
    written = text[edge(body[0]).start_pos : edge(body[-1], -1).end_pos]
    written = re.sub(r'("[^"\n]*")|//.*', lambda found: found[1] or "", written)
    return " ".join(written.split()).removesuffix(";")


class _Declarations(Expressions):
    def nodes(self, tree: Branch) -> list[Node]:
        return [self.node(branch) for branch in branches(tree)]

    def require_separated(self, tree: Branch) -> None:
        """Otherwise a forgotten operator would make two properties of one."""
        for one, other in pairwise(tree.children):
            if all(isinstance(part, Tree) and part.data == "property" for part in (one, other)):
                end, start = edge(one, -1), edge(other)
                if end.line == start.line:
                    called = end.type == "NAME" and start == "("
                    missing = "an operator or a semicolon is missing before this"
                    raise self.place(start).error(unknown_function(end) if called else missing)

    def definition(self, tree: Branch) -> Definition:
        (name,) = words(tree, "NAME", "STRING")
        return Definition(self.name(name), self.place(name), next(iter(self.nodes(tree)), None))

    def property(self, tree: Branch, text: str) -> Definition:
        (body,) = branches(tree)
        name = "".join(map(self.name, words(tree, "STRING")))
        return Definition(name, self.place(tree), self.node(body), text=_written(tree, text))

    def variable(self, tree: Branch) -> Variable:
        domain, *initial = branches(tree)
        return Variable(
            self.name(edge(tree)),
            self.place(tree),
            "bool" if edge(domain) == "bool" else "int",
            tuple(self.nodes(domain)),
            self.node(initial[0]) if initial else None,
        )

    def module(self, tree: Branch) -> Module:
        (name,) = words(tree, "NAME")
        variables = tuple(map(self.variable, branches(tree, "variable")))
        commands = tuple(map(self._command, branches(tree, "command")))
        return Module(self.name(name), self.place(name), variables, commands)

    def copy(self, tree: Branch) -> Module:
        name, base = words(tree, "NAME")
        renaming: dict[str, str] = {}
        for pair in branches(tree):
            old, new = (self.name(edge(word)) for word in branches(pair))
            if old in renaming:
                raise self.place(pair).error(f"{old} is renamed twice")
            renaming[old] = new
        return Module(self.name(name), self.place(name), (), (), str(base), tuple(renaming.items()))

    def rewards(self, tree: Branch) -> Rewards:
        items = []
        for item in branches(tree):
            *action, guard, value = branches(item)
            label = self._action(*action) if action else None
            items.append(Reward(label, self.place(item), self.node(guard), self.node(value)))
        name = "".join(map(self.name, words(tree, "STRING")))
        return Rewards(name, self.place(tree), tuple(items))

    def _action(self, tree: Branch) -> str:
        return "".join(map(self.name, words(tree, "NAME")))

    def _command(self, tree: Branch) -> Command:
        action, guard, *choices = branches(tree)
        updates = tuple(map(self._update, choices))
        return Command(self._action(action), self.place(tree), self.node(guard), updates)

    def _update(self, tree: Branch) -> Update:
        place = self.place(tree)
        rate = Node("number", place, text="1")
        if tree.data == "rated":
            written, tree = branches(tree)
            rate = self.node(written)
        assignments = (
            Assignment(str(name), self.place(name), *self.nodes(assignment))
            for assignment in branches(tree)
            for name in words(assignment, "NAME")
        )
        return Update(rate, tuple(assignments), place)
