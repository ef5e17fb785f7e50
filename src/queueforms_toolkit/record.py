"""The immutable records that derivations return, and that every output is made from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import sympy as sp

Outcome = Literal["holds", "refuted", "undecided"]
# The first three come from a derivation; the emitters add the last two.
Kind = Literal["symbolic", "numeric", "published", "code", "latex"]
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
class Notation:
    """How a symbol is printed, what it means, and values at which formulas in it are tried.

    The samples come simplest first, since the first point that refutes a claim is its witness.
    """

    symbol: sp.Symbol
    latex: str
    meaning: str
    samples: tuple[sp.Expr, ...] = ()
    integer: bool = False


@dataclass(frozen=True, eq=False)
class Model:
    """What the formulas of one queue share. Prose fields are text with $...$ mathematics.

    Symbols may be redundant, as lam, mu and rho are. `coordinates` rewrites some in terms of
    independent ones, in which equality is decided; `definitions` computes those that generated
    functions do not take as arguments. `contents` lists derivation files in reading order.
    """

    name: str
    title: str
    description: str
    notation: tuple[Notation, ...]
    coordinates: Point = field(default_factory=dict)
    definitions: Point = field(default_factory=dict)
    contents: tuple[str, ...] = ()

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
    """A sentence or two of the derivation, and optionally the equation `lhs = expr` after them."""

    text: str
    lhs: str = ""
    expr: sp.Expr | None = None


@dataclass(frozen=True)
class Check:
    kind: Kind
    description: str
    outcome: Outcome
    witness: str = ""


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
    """

    cases: tuple[Case, ...]
    steps: tuple[Step, ...]
    checks: tuple[Check, ...]
    citation: Citation | None = None
    domain: tuple[sp.Basic, ...] = ()
    assumptions: str = ""
    conditional_on: str = ""
    arguments: tuple[sp.Symbol, ...] = ()
    errata: tuple[Erratum, ...] = ()
    in_appendix: bool = True


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Formula(Proof):
    """A proof with its name. `lhs` is the quantity's LaTeX; `uses` the ids that it rests on."""

    model: Model
    name: str
    title: str
    lhs: str
    uses: tuple[str, ...] = ()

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
    def status(self) -> Literal["proved", "conditional"]:
        return "conditional" if self.conditional_on else "proved"

    def __repr__(self) -> str:
        return f"<Formula {self.id}: {self.title} ({self.status})>"

    def _repr_markdown_(self) -> str:
        from .emit.documents import notebook_cell

        return notebook_cell(self)
