"""Paths and classes in the graph of a chain's transitions."""

from collections.abc import Collection, Container, Iterable, Sequence
from typing import TypeAlias

# The successors of each state.
Graph: TypeAlias = Sequence[set[int]]


def reached(graph: Graph, starts: Iterable[int], stops: Container[object] = ()) -> set[int]:
    """The starts, and the ends of all paths from them that go on from no stop."""
    waiting = list(seen := set(starts))
    while waiting:
        if (state := waiting.pop()) not in stops:
            waiting += (new := graph[state] - seen)
            seen |= new
    return seen


def reversed_graph(graph: Graph) -> Graph:
    predecessors: list[set[int]] = [set() for _ in graph]
    for source, targets in enumerate(graph):
        for target in targets:
            predecessors[target].add(source)
    return predecessors


def components(graph: Graph, among: Collection[int]) -> list[set[int]]:
    """The strongly connected ones by Kosaraju's method, each before those that it leads to."""
    left, backward, found = set(among), reversed_graph(graph), []
    for root in reversed(_by_finishing_time(graph, among)):
        if root in left:
            left.remove(root)
            members = [root]
            for member in members:
                members += (new := backward[member] & left)
                left -= new
            found.append(set(members))
    return found


def _by_finishing_time(graph: Graph, among: Collection[int]) -> list[int]:
    """Of a depth-first search, with a stack of its own since chains are deep."""
    unseen, finished = set(among), []
    stack = [(-1, iter(among))]
    while stack:
        if (state := next((k for k in stack[-1][1] if k in unseen), None)) is None:
            finished.append(stack.pop()[0])
        else:
            unseen.remove(state)
            stack.append((state, iter(graph[state])))
    return finished[:-1]
