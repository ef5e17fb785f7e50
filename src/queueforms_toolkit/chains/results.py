"""Verified records for a user's chain, from the derived formulas for any point process."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any, cast

import sympy as sp

from ..algebra import RationalFunction
from ..errors import InputError
from ..progress import silent
from ..proofs.evidence import Equations, Reference, Satisfies
from ..proofs.model import Point
from ..proofs.proof import Case
from ..proofs.states import Family
from ..registry import formula, verify
from .chain import ChainModel
from .exact import ExactChain
from .formulas import ChainFormula
from .notation import record_model
from .states import in_text, key_by_name, key_by_position, subscripts
from .symbolic import SymbolicChain, Vector

# A method of Results that gives a Quantity, and the states that it takes.
Key = tuple[str, *tuple[int, ...]]
_TRANSPOSED = "the transposed system gives the same"
_FAMILIES = {
    family.name: family
    for family in (
        Family("throughput", "Counted transitions in a unit of time."),
        Family("variance_rate", "The slope of the count's variance curve, in the long run."),
        Family("stationary_probability", "The long-run share of the time in a state.", ("state",)),
        Family(
            "variance_intercept",
            "The limit of the variance less variance_rate * t; by default, in steady state.",
            ("start",),
        ),
        Family(
            "mean_first_passage_time",
            "The mean time to reach the target from the source.",
            ("source", "target"),
        ),
        Family(
            "deviation",
            "The extra time spent in state j, for starting in i and not in steady state.",
            ("i", "j"),
        ),
    )
}


@dataclass(frozen=True)
class Requests:
    """What to derive beyond the stationary results, by the states' positions in the file."""

    first_passage: Sequence[tuple[int, int]] = ()
    deviation: Sequence[tuple[int, int]] = ()
    starts: Sequence[int] = ()


def passage_states(chain: ChainModel, source: int, target: int) -> list[int]:
    """The states met on the way, from each of which the target must be within reach."""
    among = sorted(chain.reachable(source, stop=target) - {target})
    if not all(target in chain.reachable(state) for state in among):
        names = chain.states[source], chain.states[target]
        raise InputError(f"the mean time from {names[0]!r} to {names[1]!r} is infinite")
    return among


@dataclass(frozen=True)
class Quantity:
    """`title` and `lhs` have a gap for each state.

    `equations` take a candidate; `exactly` reads the value off an exact chain.
    """

    name: str
    title: str
    lhs: str
    value: RationalFunction
    about: str
    equations: Callable[[sp.Expr], Equations]
    exactly: Callable[[ExactChain], Any]
    general: str = ""


class Results:
    """The records refer back to it for their evidence, so a pickled copy solves the chain anew."""

    def __init__(self, model: ChainModel, progress: Callable[[str], None] = silent) -> None:
        self.source, self.progress = model, progress
        self.model, self.chain = record_model(model), SymbolicChain(model, progress)
        self.column, self.exact = cache(self._column), cache(self._exact)
        self.quantity = cache(self._quantity)

    def __reduce__(self) -> tuple[type, tuple[ChainModel]]:
        return Results, (self.source,)

    def records(self, requests: Requests) -> Iterator[ChainFormula]:
        keys: list[Key] = [
            *(("stationary_probability", state) for state in self.chain.states),
            *((name,) for name in ("throughput", "variance_rate", "stationary_intercept")),
            *(("intercept", state) for state in requests.starts),
            *(("passage", *pair) for pair in requests.first_passage),
            *(("deviation", *pair) for pair in requests.deviation),
        ]
        return map(self._record, keys)

    def stationary_probability(self, k: int) -> Quantity:
        pi = self.chain.stationary
        return Quantity(
            "stationary_probability",
            "Stationary probability of state {}",
            r"\pi_{{{}}}",
            pi[k],
            "the law solves the balance equations",
            lambda share: [(share, pi[k]), *self._balance],
            lambda exact: exact.stationary[0, k],
        )

    def throughput(self) -> Quantity:
        return Quantity(
            "throughput",
            "Throughput",
            r"\lambda^*",
            self._general("throughput"),
            "it is the drift in Poisson's equation",
            lambda rate: self._poisson(self._offsets, self._rates, rate),
            lambda exact: exact.throughput,
            "throughput",
        )

    def variance_rate(self) -> Quantity:
        transposed = self._value("throughput") + 2 * self._excess.dot(self._rates)
        return Quantity(
            "variance_rate",
            "Variance rate",
            r"\bar v",
            self._general("variance_rate"),
            _TRANSPOSED,
            lambda rate: [(rate, transposed)],
            lambda exact: exact.variance_rate,
            "variance_rate",
        )

    def stationary_intercept(self) -> Quantity:
        transposed = -2 * self._excess.dot(self._offsets)
        return Quantity(
            "variance_intercept",
            "Stationary intercept",
            r"\bar b_e",
            self._general("stationary_intercept"),
            _TRANSPOSED,
            lambda intercept: [(intercept, transposed)],
            lambda exact: exact.stationary_intercept,
            "stationary_intercept",
        )

    def intercept(self, state: int) -> Quantity:
        chain, offsets = self.chain, self._offsets
        row = chain.row_deviated(chain.unit(state))
        forcing = 2 * row.dot(chain.times(chain.events, offsets)) + row.dot(self._rates)
        drift = 2 * self._value("throughput") * row.dot(offsets)
        transposed = self._value("stationary_intercept") + forcing - drift - offsets[state] ** 2
        return Quantity(
            "variance_intercept",
            "Intercept from state {}",
            r"\bar b_{{{}}}",
            self._general("intercept", state),
            _TRANSPOSED,
            lambda intercept: [(intercept, transposed)],
            lambda exact: exact.intercept_from(state),
            "intercept",
        )

    def passage(self, source: int, target: int) -> Quantity:
        chain, among = self.chain, passage_states(self.source, source, target)
        nowhere = Vector([0 * chain.one] * len(chain.states), chain.one)
        times = chain.passage_times(among) if among else nowhere
        drift = chain.times(chain.generator, times)
        first_step = [(times[target], 0), *((drift[k], -1) for k in among)]
        return Quantity(
            "mean_first_passage_time",
            "Mean first-passage time from state {} to state {}",
            "m_{{{},{}}}",
            times[source],
            "it solves the first-step equations",
            lambda time: [(time, times[source]), *first_step],
            lambda exact: sum(exact.occupation(source, among)) if among else 0,
        )

    def deviation(self, i: int, j: int) -> Quantity:
        chain = self.chain
        column = chain.deviated(chain.unit(j))
        poisson = list(self._poisson(column, chain.unit(j), chain.stationary[j]))
        return Quantity(
            "deviation",
            "Entry ({}, {}) of the deviation matrix",
            r"\Lambda^\sharp_{{{},{}}}",
            column[i],
            "its column solves Poisson's equation",
            lambda entry: [(entry, column[i]), *poisson],
            lambda exact: exact.deviation[i, j],
        )

    @cached_property
    def _balance(self) -> Equations:
        chain, pi = self.chain, self.chain.stationary
        flow = chain.times(chain.generator, pi, row=True)
        return [*((flow[k], 0) for k in chain.states), (pi.dot(chain.ones), 1)]

    @property
    def _rates(self) -> Vector:
        return self.column("events", "ones")

    @property
    def _offsets(self) -> Vector:
        return self.column("deviation", "events", "ones")

    @cached_property
    def _excess(self) -> Vector:
        chain = self.chain
        self.progress("solving the transposed system")
        return chain.row_deviated(chain.times(chain.events, chain.stationary, row=True))

    def _poisson(self, level: Vector, forcing: Vector, drift: Any) -> Equations:
        change = self.chain.times(self.chain.generator, level)
        yield from ((change[k] + forcing[k], drift) for k in self.chain.states)
        yield self.chain.stationary.dot(level), 0

    def _column(self, *word: str) -> Vector:
        """A product of matrices with the column of ones, by their names in the general formulas."""
        if word == ("ones",):
            return self.chain.ones
        rest = self.column(*word[1:])
        if word[0] == "events":
            return self.chain.times(self.chain.events, rest)
        self.progress("solving Poisson's equation")
        return self.chain.deviated(rest)

    def _general(self, name: str, start: int = 0) -> RationalFunction:
        general = RationalFunction.of(formula(f"map.{name}").expr)
        rows = {"pi": self.chain.stationary, "theta": self.chain.unit(start)}
        total = RationalFunction.of(0)
        for powers, coefficient in general.terms(general.atoms).items():
            term = RationalFunction.of(coefficient)
            for product, power in zip(general.atoms, powers, strict=True):
                if power:
                    row, *word = (factor.name for factor in product.arg.args)
                    term *= rows[row].dot(self.column(*word)) ** power
            total += term
        return total

    def _quantity(self, key: Key) -> Quantity:
        return getattr(self, key[0])(*key[1:])

    def _value(self, name: str) -> RationalFunction:
        return self.quantity((name,)).value

    def _exact(self, *values: sp.Expr) -> ExactChain:
        point = dict(zip(self.source.parameters, values, strict=True))
        moves = self.source.transitions
        jumps = [(t.source, t.target, t.rate.xreplace(point), t.counted) for t in moves]
        return ExactChain(len(self.source.states), jumps)

    def _equations(self, key: Key, candidate: sp.Expr) -> Equations:
        return self.quantity(key).equations(candidate)

    def _reference(self, key: Key, point: Point) -> Any:
        return self.quantity(key).exactly(self.exact(*(point[p] for p in self.source.parameters)))

    def _record(self, key: Key) -> ChainFormula:
        quantity, states = self.quantity(key), self.source.states
        chosen = tuple(states[position] for position in key[1:])
        name = key_by_name(quantity.name, chosen, states)
        alias = key_by_position(quantity.name, chosen, states)
        shown = name if name.isprintable() else repr(name)
        self.progress(f"verifying {shown} ({quantity.value.size:,} terms)")
        record = ChainFormula(
            model=self.model,
            name=name,
            alias=None if alias == name else alias,
            family=_FAMILIES[quantity.name],
            states=chosen,
            wording=quantity.title,
            title=quantity.title.format(*map(in_text, chosen)),
            lhs=quantity.lhs.format(*subscripts(chosen)),
            cases=(Case(quantity.value.expr),),
            steps=(),
            evidence=(
                Satisfies(quantity.about, partial(self._equations, key)),
                Reference("exact rational matrices", partial(self._reference, key)),
            ),
            uses=(f"map.{quantity.general}",) if quantity.general else (),
            arguments=self.source.parameters,
        )
        return cast(ChainFormula, verify(record))
