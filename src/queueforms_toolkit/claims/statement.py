"""What a written claim says: names for the quantity, expressions for it, and conditions."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import sympy as sp

from ..algebra import RationalFunction
from ..emit.prose import plain
from ..errors import InputError
from ..parsing.grammar import Reading, read_latex, read_text
from ..record import Formula, Model
from ..registry import derivations
from ..verification.identity import proved
from ..verification.space import Space
from .names import is_name, same_name
from .sentence import Chain, chains

MAX_BOUND = 10**6


@dataclass
class Statement:
    """`members` are by their place in the chain, from 1; `known` always holds in the model."""

    members: dict[int, Reading] = field(default_factory=dict)
    names: dict[int, str] = field(default_factory=dict)
    conditions: list[sp.Basic] = field(default_factory=list)
    known: list[sp.Basic] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        parts = {**self.names, **{k: str(member.expr) for k, member in self.members.items()}}
        clauses = [f"{c.lhs} {c.rel_op} {c.rhs}" for c in (*self.known, *self.conditions)]
        where = f", where {' and '.join(clauses)}" if clauses else ""
        return " = ".join(parts[place] for place in sorted(parts)) + where


def statement(record: Formula, text: str, latex: bool) -> Statement:
    reader, found = _Reader(record, latex), Statement()
    claim, *clauses = chains(text, latex)
    if others := [sign for sign in claim.signs if sign != "=="]:
        raise InputError(f"it says {others[0]!r}, and only equalities can be compared")
    for place, side in enumerate(claim.sides, 1):
        may_name = len(claim.sides) > 1 and not found.members and place < len(claim.sides)
        if (len(claim.sides) > 1 and reader.is_own_name(side)) or (may_name and reader.names(side)):
            found.names[place] = " ".join(side.replace("$", "").replace("&", "").split())
        else:
            found.members[place] = reader.expression(side, left=may_name)
    if not found.members:
        raise InputError("it only names the quantity, and gives no expression for it")
    found.notes += reader.notes_on(list(found.names.values()))
    for comparison in (link for clause in clauses for link in reader.comparisons(clause)):
        (found.known if reader.always_holds(comparison) else found.conditions).append(comparison)
    return found


def _text_names(model: Model) -> dict[str, sp.Expr]:
    names: dict[str, sp.Expr] = {symbol.name: symbol for symbol in model.symbols}
    subscripted = {re.sub(r"(?=\d+$)", "_", name, count=1): s for name, s in names.items()}
    aliases = {"lambda": names["lam"]} if "lam" in names else {}
    return {"pi": sp.pi, **subscripted, **aliases, **names}


class _Reader:
    def __init__(self, record: Formula, latex: bool) -> None:
        self.record, self.latex, self.space = record, latex, Space.of(record)
        printed = {entry.latex: entry.symbol for entry in record.model.notation}
        self.symbols = printed if latex else _text_names(record.model)

    def expression(self, text: str, left: bool = False) -> Reading:
        try:
            reading = (read_latex if self.latex else read_text)(text, self.symbols)
        except InputError as error:
            if not left:
                raise
            raise InputError(
                f"the left side {text.strip()[:60]!r} is neither a name nor an expression ({error})"
            ) from None
        RationalFunction.of(self.space.chosen(reading.expr))
        return reading

    def is_own_name(self, text: str) -> bool:
        """Also the symbol that stands for the quantity in other formulas."""
        notation = self.record.model.notation
        own = {entry.symbol.name for entry in notation if entry.latex == self.record.lhs}
        return same_name(text, self.record.lhs) or text.strip() in own

    def names(self, text: str) -> bool:
        try:
            return self.expression(text).expr in (sp.pi, sp.E) and text.strip("\\ $").isalpha()
        except InputError:
            return is_name(text, self.latex, self.symbols, self.record.lhs.endswith("^2"))

    def notes_on(self, names: list[str]) -> Iterator[str]:
        """Books differ on letters such as W, so the name of another formula is only remarked on."""
        siblings = [item for item in derivations().values() if item.model is self.record.model]
        for name in (name for name in names if not self.is_own_name(name)):
            other = next((item.id for item in siblings if same_name(name, item.lhs)), "")
            if other and len(names) > 1:
                raise InputError(f"{name} is the name of {other}, which is another quantity")
            elsewhere = f", though here it is the name of {other}" if other else ""
            yield f"{name} is taken as a name for {plain(self.record.lhs)}{elsewhere}"

    def comparisons(self, clause: Chain) -> Iterator[sp.Basic]:
        if not clause.signs:
            start = len(clause.sides[0]) - len(clause.sides[0].lstrip()) + 1
            found = clause.sides[0].strip()[:60]
            raise InputError(
                f"column {start}: expected a condition such as rho < 1, found {found!r}"
            )
        readings = list(map(self.expression, clause.sides))
        for reading in readings:
            if reading.radicands or reading.expr.has(sp.exp):
                raise InputError(
                    "a condition may hold no roots, and only whole numbers as exponents"
                )
            if any(max(abs(n.p), n.q) > MAX_BOUND for n in reading.expr.atoms(sp.Rational)):
                raise InputError(f"a number in a condition may be at most {MAX_BOUND:,}")
        for sign, (left, right) in zip(clause.signs, pairwise(readings), strict=True):
            if sign == "approximately":
                raise InputError("a condition must be exact, not a limit or an approximation")
            yield sp.Rel(left.expr, right.expr, sign, evaluate=False)

    def always_holds(self, comparison: sp.Basic) -> bool:
        """A defined symbol cannot be given another meaning."""
        if not isinstance(comparison, sp.Eq):
            return False
        if proved(self.space, comparison.lhs, comparison.rhs):
            return True
        meaning = self.record.model.definitions.get(comparison.lhs)
        if meaning is not None and len(comparison.rhs.free_symbols) > 1:
            raise InputError(f"{comparison.lhs} is {meaning} here, and not {comparison.rhs}")
        return False
