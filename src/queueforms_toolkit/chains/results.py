"""Verified records for a user's chain, from the derived formulas for any point process."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice
from typing import Any

import sympy as sp

from ..algebra import RationalFunction
from ..checks import Checker
from ..emit.prose import latex_text
from ..errors import InputError
from ..parsing.tokens import spelled
from ..record import Case, Formula, Model, Notation
from ..registry import formula, verified
from .exact import ExactChain
from .modelfile import ChainModel
from .symbolic import SymbolicChain, Vector

Pairs = Sequence[tuple[Any, Any]]
_GREEK = re.compile(
    "alpha|beta|[Gg]amma|[Dd]elta|epsilon|zeta|eta|[Tt]heta|iota|kappa|[Ll]ambda|mu|nu|[Xx]i|[Pp]i"
    "|rho|[Ss]igma|tau|upsilon|[Pp]hi|chi|psi|[Oo]mega"
)
_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)


@dataclass(frozen=True)
class Requests:
    """What to derive beyond the stationary results, by state number."""

    first_passage: Sequence[tuple[int, int]] = ()
    deviation: Sequence[tuple[int, int]] = ()
    starts: Sequence[int] = ()


def _latex_names(parameters: Sequence[sp.Symbol]) -> list[str]:
    def as_letter(name: str) -> str:
        parts = re.fullmatch(r"([A-Za-z]+)(?:_?([0-9]+)|_([A-Za-z]))?", spelled(name))
        if parts is None or not (len(parts[1]) == 1 or _GREEK.fullmatch(parts[1])):
            return ""
        index = parts[2] or parts[3]
        return "\\" * (len(parts[1]) > 1) + parts[1] + (f"_{{{index}}}" if index else "")

    letters = [as_letter(symbol.name) for symbol in parameters]
    unique = {letter for letter, count in Counter(letters).items() if letter and count == 1}
    return [
        letter if letter in unique else rf"\text{{{latex_text(symbol.name)}}}"
        for letter, symbol in zip(letters, parameters, strict=True)
    ]


def record_model(chain: ChainModel) -> Model:
    # Distinct values, so that a formula with two parameters exchanged cannot pass.
    notation = (
        Notation(
            symbol,
            latex,
            rf"the parameter \texttt{{{latex_text(symbol.name)}}}",
            (sp.Integer(p), sp.Rational(3, p + 2)),
        )
        for symbol, latex, p in zip(
            chain.parameters, _latex_names(chain.parameters), _PRIMES, strict=False
        )
    )
    label = re.sub(r"[^A-Za-z0-9_]+", "-", chain.name)
    return Model(label, latex_text(chain.name), "", tuple(notation))


def passage_states(chain: ChainModel, source: int, target: int) -> list[int]:
    """The states met on the way, from each of which the target must be within reach."""
    among = sorted(chain.reachable(source, stop=target) - {target})
    if not all(target in chain.reachable(state) for state in among):
        names = chain.states[source], chain.states[target]
        raise InputError(f"the mean time from {names[0]!r} to {names[1]!r} is infinite")
    return among


class Results:
    def __init__(self, model: ChainModel, progress: Callable[[str], None]) -> None:
        self.source, self.progress = model, progress
        self.model, self.chain = record_model(model), SymbolicChain(model, progress)
        self.check = Checker(self.model)
        self.column = cache(self._column)
        points = self.check.points(*model.parameters)
        self.exact = [
            (
                point,
                ExactChain(
                    len(model.states),
                    [
                        (t.source, t.target, t.rate.xreplace(point), t.counted)
                        for t in model.transitions
                    ],
                ),
            )
            for point in islice(points, 0, None, max(len(points) // 2, 1))
        ]

    def records(self, requests: Requests) -> Iterator[Formula]:
        yield from self._stationary_law()
        yield from self._counts(requests.starts)
        for source, target in requests.first_passage:
            yield self._passage(source, target)
        for row, column in requests.deviation:
            yield self._deviation(row, column)

    def _stationary_law(self) -> Iterator[Formula]:
        chain, pi = self.chain, self.chain.stationary
        flow = chain.times(chain.generator, pi, row=True)
        balance = [*((flow[k], 0) for k in chain.states), (pi.dot(chain.ones), 1)]
        for k in chain.states:
            yield self._record(
                (
                    f"stationary_probability_{k}",
                    f"Stationary probability of state {k}",
                    rf"\pi_{{{k}}}",
                ),
                pi[k],
                ("the law solves the balance equations", balance),
                lambda exact, k=k: exact.stationary[0, k],
            )

    def _counts(self, starts: Sequence[int]) -> Iterator[Formula]:
        chain = self.chain
        rates, offsets = self.column("events", "ones"), self.column("deviation", "events", "ones")
        after_event = chain.times(chain.events, chain.stationary, row=True)
        throughput = self._general("throughput")
        yield self._record(
            ("throughput", "Throughput", r"\lambda^*"),
            throughput,
            ("it is the drift in Poisson's equation", self._poisson(offsets, rates, throughput)),
            lambda exact: exact.throughput,
        )
        self.progress("solving the transposed system")
        excess, rate = chain.row_deviated(after_event), self._general("variance_rate")
        yield self._record(
            ("variance_rate", "Variance rate", r"\bar v"),
            rate,
            ("the transposed system gives the same", [(rate, throughput + 2 * excess.dot(rates))]),
            lambda exact: exact.variance_rate,
        )
        intercept = self._general("stationary_intercept")
        yield self._record(
            ("variance_intercept", "Stationary intercept", r"\bar b_e"),
            intercept,
            ("the transposed system gives the same", [(intercept, -2 * excess.dot(offsets))]),
            lambda exact: exact.stationary_intercept,
        )
        for state in starts:
            row = chain.row_deviated(chain.unit(state))
            forcing = 2 * row.dot(chain.times(chain.events, offsets)) + row.dot(rates)
            square = intercept + forcing - 2 * throughput * row.dot(offsets)
            value = self._general("intercept", state)
            yield self._record(
                (
                    f"variance_intercept_{state}",
                    f"Intercept from state {state}",
                    rf"\bar b_{{{state}}}",
                ),
                value,
                ("the transposed system gives the same", [(value, square - offsets[state] ** 2)]),
                lambda exact, state=state: exact.intercept_from(state),
            )

    def _passage(self, source: int, target: int) -> Formula:
        chain, among = self.chain, passage_states(self.source, source, target)
        times = (
            chain.passage_times(among)
            if among
            else Vector([0 * chain.one] * len(chain.states), chain.one)
        )
        drift = chain.times(chain.generator, times)
        title = f"Mean first-passage time from state {source} to state {target}"
        return self._record(
            (f"mean_first_passage_time_{source}_{target}", title, f"m_{{{source},{target}}}"),
            times[source],
            (
                "it solves the first-step equations",
                [(times[target], 0), *((drift[k], -1) for k in among)],
            ),
            lambda exact: sum(exact.occupation(source, among)) if among else 0,
        )

    def _deviation(self, i: int, j: int) -> Formula:
        chain = self.chain
        column = chain.deviated(chain.unit(j))
        return self._record(
            (
                f"deviation_{i}_{j}",
                f"Entry ({i}, {j}) of the deviation matrix",
                rf"\Lambda^\sharp_{{{i},{j}}}",
            ),
            column[i],
            (
                "its column solves Poisson's equation",
                self._poisson(column, chain.unit(j), chain.stationary[j]),
            ),
            lambda exact: exact.deviation[i, j],
        )

    def _poisson(self, level: Vector, forcing: Vector, drift: RationalFunction) -> Pairs:
        change = self.chain.times(self.chain.generator, level)
        return [
            *((change[k] + forcing[k], drift) for k in self.chain.states),
            (self.chain.stationary.dot(level), 0),
        ]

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

    def _record(
        self,
        names: tuple[str, str, str],
        value: RationalFunction,
        symbolic: tuple[str, Pairs],
        exactly: Callable[..., Any],
    ) -> Formula:
        name, title, lhs = names
        self.progress(f"verifying {name} ({value.size:,} terms)")
        expr, (description, pairs) = value.expr, symbolic
        checks = (
            self.check.identity(description, *pairs),
            self.check.numeric(
                "exact rational matrices", expr, ((p, exactly(c)) for p, c in self.exact)
            ),
        )
        return verified(
            Formula(
                model=self.model,
                name=name,
                title=title,
                lhs=lhs,
                cases=(Case(expr),),
                steps=(),
                checks=checks,
                arguments=self.source.parameters,
            )
        )
