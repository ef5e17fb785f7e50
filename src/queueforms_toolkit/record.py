"""The immutable records that derivations return, and that every output is made from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import sympy as sp

from .basis import Basis, Theorem
from .evidence import Evidence, HoldsFunctions, Reference, Satisfies

Outcome = Literal["holds", "refuted", "undecided"]
# A partial check holds, but would pass a wrong formula too. The emitters add the last two kinds.
Kind = Literal["symbolic", "numeric", "published", "partial", "step", "code", "latex"]
# Values for symbols, such as a point at which a check is tried.
Point = Mapping[sp.Symbol, sp.Expr]


@dataclass(frozen=True)
class Source:
    """A publication. `fields` are its BibTeX fields."""

    key: str
    entry_type: str
    fields: Mapping[str, str]

    def at(self, place: str) -> "Citation":
        return Citation(self, place)


@dataclass(frozen=True)
class Citation:
    source: Source
    place: str

    def __str__(self) -> str:
        return f"{self.source.key}, {self.place}"


@dataclass(frozen=True)
class Notation(HoldsFunctions):
    """How a symbol is printed, what it means, and which values it can take.

    A free symbol has `samples`, simplest first, since the first point that refutes a claim is its
    witness. A dependent one `follows` from the rest of a point. `within` holds all its values;
    by default it is positive, unless a sample is zero or negative.
    """

    symbol: sp.Symbol
    latex: str
    meaning: str
    samples: tuple[sp.Expr, ...] = ()
    integer: bool = False
    within: sp.Interval | None = None
    follows: Callable[[Any], Any] | None = None

    def __post_init__(self) -> None:
        if self.symbol.is_integer:
            object.__setattr__(self, "integer", True)

    @cached_property
    def range(self) -> sp.Interval:
        if self.within is not None:
            return self.within
        lowest = min(self.samples, default=1)
        return sp.Interval(-sp.oo if lowest < 0 else 0, sp.oo, left_open=bool(lowest))


def variable_of(notation: Mapping[sp.Symbol, Notation], measure: sp.Symbol) -> sp.Symbol:
    """The variable of integration: t for a measure that is printed as G(t), and for dt."""
    printed = notation[measure].latex if measure in notation else ""
    inner = (symbol for symbol, entry in notation.items() if printed.endswith(f"({entry.latex})"))
    return next(inner, measure)


@dataclass(frozen=True, eq=False)
class Model:
    """What the formulas of one queue share. Prose fields are text with $...$ mathematics.

    Symbols may be redundant, as lam, mu and rho are. `coordinates` rewrites some in terms of
    independent ones, in which equality is decided; `definitions` computes those that generated
    functions do not take as arguments. `contents` lists derivation files in reading order.
    `examples` are the real laws or systems from which dependent symbols follow: a point has one.
    """

    name: str
    title: str
    description: str
    notation: tuple[Notation, ...]
    coordinates: Point = field(default_factory=dict)
    definitions: Point = field(default_factory=dict)
    contents: tuple[str, ...] = ()
    examples: tuple[Any, ...] = ()

    @cached_property
    def symbols(self) -> dict[sp.Symbol, Notation]:
        return {entry.symbol: entry for entry in self.notation}


@dataclass(frozen=True)
class Case:
    """The derived value where `condition` holds. `also` holds equal forms to print beside it."""

    expr: sp.Expr
    condition: sp.Basic = sp.true
    also: tuple[sp.Expr, ...] = ()


@dataclass(frozen=True)
class Step:
    """A sentence or two of the derivation, and optionally the equation `lhs = expr` after them.

    An equation needs `evidence` of its own.
    """

    text: str
    lhs: str = ""
    expr: sp.Expr | None = None
    evidence: tuple[Evidence, ...] = ()


@dataclass(frozen=True)
class Compared:
    """What a check looked at, so that it can be held against the cases of its record.

    Each of the `sides` is an expression, and the condition under which it was compared.
    """

    sides: tuple[tuple[sp.Expr, sp.Basic], ...]
    trials: tuple[tuple[Point, sp.Expr], ...] = ()
    tolerance: float = 0.0
    by_frame: bool = False


@dataclass(frozen=True)
class Check:
    kind: Kind
    description: str
    outcome: Outcome
    witness: str = ""
    compared: Compared = field(default=Compared(()), repr=False, compare=False)


@dataclass(frozen=True)
class Erratum:
    """A printed claim that `refutation` shows to be wrong; its witness goes into the appendix."""

    citation: Citation
    printed: str
    correct: str
    refutation: Check


@dataclass(frozen=True, kw_only=True)
class Proof:
    """What a derivation function returns.

    The general case comes first. `domain` holds the inequalities between the symbols, and
    `assumptions` whatever else is needed, in words. `arguments` are those of the generated
    function; with none, the result is only printed. `conditional_on` names an unproved premise.

    The frame turns `evidence` into `checks`; a derivation with none hands in finished ones. If
    the assumptions tie symbols together, `relations` rewrites some in terms of others, and
    `examples` takes the place of the model's.
    """

    cases: tuple[Case, ...]
    steps: tuple[Step, ...]
    checks: tuple[Check, ...] = ()
    citation: Citation | None = None
    domain: tuple[sp.Basic, ...] = ()
    assumptions: str = ""
    conditional_on: str = ""
    arguments: tuple[sp.Symbol, ...] = ()
    errata: tuple[Erratum, ...] = ()
    in_appendix: bool = True
    evidence: tuple[Evidence, ...] = ()
    theorems: tuple[Theorem, ...] = ()
    relations: Point = field(default_factory=dict, hash=False)
    examples: tuple[Any, ...] = ()

    @staticmethod
    def of(
        result: sp.Expr | Case | Sequence[Case],
        *parts: str | Step | Evidence | Theorem | Citation | Erratum,
        **others: Any,
    ) -> "Proof":
        """A proof from its result, and then its steps, evidence, theorems and errata.

        Text is a step. The citation is by default that of the first published form.
        """

        def taken(kind: Any) -> tuple[Any, ...]:
            return tuple(part for part in parts if isinstance(part, kind))

        if strays := set(map(type, parts)) - _PARTS:
            raise TypeError(f"a proof has no part of the type {strays.pop().__name__}")
        listed = result if isinstance(result, Sequence) else [result]
        cases = (case if isinstance(case, Case) else Case(sp.S.One * case) for case in listed)
        steps = (Step(part) if isinstance(part, str) else part for part in taken(str | Step))
        citations = [*taken(Citation), *(part.citation for part in taken(Satisfies))]
        return Proof(
            cases=tuple(cases),
            steps=tuple(steps),
            evidence=tuple(_within(item, others.get("domain", ())) for item in taken(Evidence)),
            theorems=taken(Theorem),
            citation=next(filter(None, citations), None),
            errata=taken(Erratum),
            **others,
        )


def _within(item: Evidence, domain: Any) -> Evidence:
    """Equations speak only of the domain that they came with, so no copy can widen it."""
    if isinstance(item, Reference) or not isinstance(domain, tuple | list):
        return item
    return replace(item, where=sp.And(item.where, *domain))


_PARTS = {str, Step, Satisfies, Reference, Theorem, Citation, Erratum}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Formula(Proof):
    """A proof with its name. `lhs` is the quantity's LaTeX; `uses` the ids that it asked for.

    Verification fills in `basis`, all that it rests on, and `unchecked`, which says what its
    finished checks were not seen to reach.
    """

    model: Model
    name: str
    title: str
    lhs: str
    uses: tuple[str, ...] = ()
    basis: Basis = field(default_factory=Basis)
    unchecked: tuple[str, ...] = ()

    @property
    def id(self) -> str:
        return f"{self.model.name}.{self.name}"

    @property
    def expr(self) -> sp.Expr:
        """The expression of the general case."""
        return self.cases[0].expr

    @property
    def symbols(self) -> tuple[sp.Symbol, ...]:
        used = set().union(*(case.expr.free_symbols for case in self.cases))
        return tuple(symbol for symbol in self.model.symbols if symbol in used)

    @property
    def bounds(self) -> tuple[sp.Basic, ...]:
        """Where it holds: the domain, and the condition of a case that stands alone."""
        lone = [self.cases[0].condition] if len(self.cases) == 1 else []
        return tuple(bound for bound in dict.fromkeys([*self.domain, *lone]) if bound != sp.true)

    @property
    def status(self) -> Literal["proved", "conditional"]:
        return "conditional" if self.conditional_on or self.basis.premises else "proved"

    @property
    def legend(self) -> dict[sp.Symbol, str]:
        """The meanings of its symbols. One without its own is explained by the entry before it."""
        explained: dict[sp.Symbol, Notation] = {}
        for entry in self.model.notation:
            explained[entry.symbol] = entry if entry.meaning else [entry, *explained.values()][-1]
        return {e.symbol: e.meaning for e in map(explained.__getitem__, self.symbols) if e.meaning}

    def __repr__(self) -> str:
        return f"<Formula {self.id}: {self.title} ({self.status})>"

    def _repr_markdown_(self) -> str:
        from .emit.documents import notebook_cell

        return notebook_cell(self)
