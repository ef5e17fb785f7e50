"""A finite Markov chain with symbolic rates, whatever kind of file it came from."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp

from ..algebra import RationalFunction
from ..errors import InputError
from . import graphs
from .reading import nearest, normalised


@dataclass(frozen=True)
class Transition:
    """`counted` is what it adds to the count: a truth value, or a rational weight."""

    source: int
    target: int
    rate: sp.Expr
    counted: Any = False
    action: str = ""


@dataclass(frozen=True)
class ChainModel:
    """A transition gives states by position, and has a rate that is not identically zero.

    With `variables`, a state's name is their values, as in "3,true". `constants` has the names and
    values of those that are no parameters. `assumptions` are comparisons of the parameters.
    """

    name: str
    parameters: tuple[sp.Symbol, ...]
    states: tuple[str, ...]
    transitions: tuple[Transition, ...]
    variables: tuple[str, ...] = ()
    initial: tuple[int, ...] = (0,)
    constants: tuple[tuple[str, sp.Expr | bool], ...] = ()
    assumptions: tuple[sp.Rel, ...] = ()

    def state(self, name: str | int | tuple[Any, ...]) -> int:
        """With variables, "(3, true)", "n=3, up=true" and (3, True) all name "3,true"."""
        text = self._valuation(name) if self.variables else normalised(str(name))
        if text not in self.states:
            raise InputError(f"unknown state {text!r}{nearest(text, self.states)}")
        return self.states.index(text)

    def _valuation(self, name: object) -> str:
        parts = "".join(str(name).split()).strip("(),").replace("&", ",").split(",")
        named = dict(part.partition("=")[::2] for part in parts)
        if len(parts) == len(self.variables) and named.keys() == set(self.variables):
            parts = [named[variable] for variable in self.variables]
        return ",".join(parts).replace("True", "true").replace("False", "false")

    @cached_property
    def has_count(self) -> bool:
        return any(transition.counted for transition in self.transitions)

    @property
    def rates(self) -> list[RationalFunction]:
        """Each of the symbolic ones, once."""
        distinct = dict.fromkeys(transition.rate for transition in self.transitions)
        return [RationalFunction.of(rate) for rate in distinct if rate.free_symbols]

    @cached_property
    def successors(self) -> graphs.Graph:
        found: list[set[int]] = [set() for _ in self.states]
        for transition in self.transitions:
            found[transition.source].add(transition.target)
        return found

    def reachable(self, start: int, stop: int | None = None) -> set[int]:
        """The states that the chain can visit from the start, without going on from `stop`."""
        return graphs.reached(self.successors, [start], {stop})

    def reaching(self, goal: Iterable[int], through: Collection[int]) -> set[int]:
        """The goal, and the states from which a path through those others leads to it."""
        allowed = [targets if k in through else set() for k, targets in enumerate(self.successors)]
        return graphs.reached(graphs.reversed_graph(allowed), goal)

    @cached_property
    def closed_classes(self) -> list[list[int]]:
        return sorted(
            sorted(members)
            for members in graphs.components(self.successors, range(len(self.states)))
            if all(self.successors[state] <= members for state in members)
        )
