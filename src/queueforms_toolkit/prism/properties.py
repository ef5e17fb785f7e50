"""Makes of a property a measure: its value, in terms of queries that the solver answers."""

from collections.abc import Iterator, Sequence
from functools import cache

import sympy as sp

from ..chains.measures import Accumulated, Earnings, LongRun, Measure, Next, Query, Skipped, Until
from ..errors import InputError
from . import values
from .evaluation import Evaluator, Function, State
from .operations import IrrationalError, located
from .reductions import REDUCTIONS
from .rewards import earnings
from .scope import Scope
from .space import Space, in_state, require_affordable
from .syntax import Definition, Node, Rewards
from .unsupported import asks, reason_to_skip, unnegated
from .values import Value
from .wording import about

_PASSED_ON = ("print", "printall", "store")
_LONGEST_TERM = 200


class Properties(Evaluator):
    """Evaluates P, S, R and T to symbols, so that arithmetic on them is like any other."""

    def __init__(
        self, scope: Scope, space: Space, rewards: Sequence[Rewards], labels: Sequence[Definition]
    ) -> None:
        super().__init__(scope)
        self._space, self._rewards = space, rewards
        self._labels = {label.name: label.text for label in labels}
        self._index = {state: k for k, state in enumerate(space.states)}
        self._everywhere = frozenset(self._index.values())
        self._where = cache(self._states_with)
        self._earned: dict[int, Earnings] = {}
        self._unknowns: dict[sp.Symbol, tuple[Query, int]] = {}

    def measure(self, name: str, text: str, node: Node) -> Measure | Skipped:
        if reason := reason_to_skip(node):
            return Skipped(name, text, reason)
        function = self.function(node)
        starts = (self._space.states[k] for k in self._space.initial)
        try:
            found = [located(node.place, values.expression, function(state)) for state in starts]
        except IrrationalError as error:
            return Skipped(name, text, error.cause)
        distinct = tuple(dict.fromkeys(found))
        symbols = set().union(*(value.free_symbols for value in distinct))
        unknowns = {symbol: asked for symbol, asked in self._unknowns.items() if symbol in symbols}
        terms = {term: said for term, said in self._terms(node) if 0 < len(said) <= _LONGEST_TERM}
        on_graph = any(map(self._rests_on_graph, node.walk()))
        return Measure(name, text, distinct, unknowns, about(node), tuple(terms.items()), on_graph)

    def _terms(self, node: Node) -> Iterator[tuple[str, str]]:
        """The labels and the reward structures in it, with their definitions."""
        for part in node.walk():
            if part.kind == "quoted":
                yield f'"{part.text}"', self._labels.get(part.text, "")
            elif part.kind == "query" and part.text == "R":
                rewards = self._rewards[(number := self._number(*part.args[1:])) - 1]
                yield f'R{{"{rewards.name}"}}' if rewards.name else f"R{{{number}}}", rewards.text

    def _rests_on_graph(self, node: Node) -> bool:
        """Whether it could change merely because a state is cut off, or has no way out."""
        if node.kind == "filter" and node.text not in ("state", *_PASSED_ON):
            return not self._where(node.args[1]) <= set(self._space.initial)
        return node.kind == "label" and node.text == "deadlock"

    def _built(self, node: Node) -> Function:
        if node.kind == "label":
            members = set(self._space.initial if node.text == "init" else self._space.deadlocks)
            return lambda state: self._index[state] in members
        if node.kind == "query":
            return self._query(node)
        if node.kind == "filter":
            return self._filter(node)
        if node.kind == "call" and node.text in ("min", "max", "pow") and asks(node):
            parts = [self.function(arg) for arg in node.args]
            operation = REDUCTIONS[node.text]
            return lambda state: located(node.place, operation, [part(state) for part in parts])
        return super()._built(node)

    def _states_with(self, node: Node) -> frozenset[int]:
        require_affordable(node.size, self._space, node.place)
        holds, found = self.function(node), set()
        try:
            for state, k in self._index.items():
                if holds(state):
                    found.add(k)
        except InputError as error:
            raise in_state(error, self._space.variables, state) from None
        return frozenset(found)

    def _query(self, node: Node) -> Function:
        body, negated = unnegated(node.args[0])
        if node.text == "P" and body.type == "bool":
            holds = self.function(body)
            return lambda state: int(holds(state))
        # G, W and R are what remains when an until fails.
        complement = node.text == "P" and negated != (body.text in "GWR")
        query = cache(lambda: self._path(body) if node.text == "P" else self._reward(node))

        @cache
        def answer(state: State) -> Value:
            symbol = sp.Dummy(f"{node.text}{len(self._unknowns)}")
            self._unknowns[symbol] = (query(), self._index[state])
            return 1 - symbol if complement else symbol

        return answer

    def _path(self, path: Node) -> Query:
        every, sets = self._everywhere, [self._where(arg) for arg in path.args]
        left, right = sets[0], sets[-1]
        if path.text == "X":
            return Next(right)
        return {
            "F": Until(every, right),
            "G": Until(every, every - right),
            "U": Until(left, right),
            "W": Until(every - right, every - left - right),
            "R": Until(every - left, every - right),
        }[path.text]

    def _reward(self, node: Node) -> Query:
        body, count = node.args[0], len(self._index)
        if node.text == "S":
            inside = self._where(body)
            return LongRun(tuple(sp.S.One if k in inside else sp.S.Zero for k in range(count)))
        earned = (sp.S.One,) * count if node.text == "T" else self._earnings(*node.args[1:])
        if body.kind == "path":
            return Accumulated(earned, self._where(body.args[0]))
        return LongRun(earned) if body.text == "S" else Accumulated(earned, None)

    def _number(self, structure: Node | None = None) -> int:
        number, count = 1, len(self._rewards)
        if structure and structure.text:
            number += [rewards.name for rewards in self._rewards].index(structure.text)
        elif structure and not 1 <= (number := self.value(structure.args[0])) <= count:
            raise structure.place.error(f"there is no reward structure {number}; there are {count}")
        return number

    def _earnings(self, structure: Node | None = None) -> Earnings:
        if (number := self._number(structure)) not in self._earned:
            self._earned[number] = earnings(self._rewards[number - 1], self._space, self)
        return self._earned[number]

    def _filter(self, node: Node) -> Function:
        operand = self.function(node.args[0])
        if node.text in _PASSED_ON:
            return operand

        @cache
        def reduced() -> Value:
            chosen = sorted(self._where(node.args[1]))
            if not chosen and node.text not in ("count", "sum", "forall", "exists"):
                raise node.args[1].place.error("no reachable state satisfies the filter")
            if node.text == "state" and len(chosen) > 1:
                cause = f"the filter must select one state, and selects {len(chosen):,}"
                raise node.args[1].place.error(cause)
            require_affordable(node.size, self._space, node.place)
            taken = chosen[:1] if node.text == "first" else chosen
            found = [operand(self._space.states[k]) for k in taken]
            return located(node.place, REDUCTIONS[node.text], found)

        return lambda _: reduced()
