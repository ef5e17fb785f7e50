"""What a written claim says: names for the quantity, expressions for it, and conditions."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import sympy as sp

from ..algebra import RationalFunction
from ..errors import InputError
from ..parsing.grammar import Reading, read_latex, read_text
from ..proofs.model import Model
from ..proofs.prose import plain
from ..proofs.record import Record
from ..registry import derivations
from ..verification.identity import proved
from ..verification.space import Space, conjuncts
from .conditions import picks, without_roots
from .names import is_name, same_name
from .sentence import Chain, chains

MAX_BOUND = 10**6


@dataclass
class Statement:
    """`members` are by their place in the chain, from 1; `known` always holds in the model.

    `implied` follows from the `conditions`, in a form that the algebra can use.
    """

    members: dict[int, Reading] = field(default_factory=dict)
    names: dict[int, str] = field(default_factory=dict)
    conditions: list[sp.Basic] = field(default_factory=list)
    implied: list[sp.Basic] = field(default_factory=list)
    known: list[sp.Basic] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def given(self) -> list[sp.Basic]:
        return [*self.conditions, *self.implied]

    def __str__(self) -> str:
        parts = {**self.names, **{k: str(member.expr) for k, member in self.members.items()}}
        clauses = [f"{c.lhs} {c.rel_op} {c.rhs}" for c in (*self.known, *self.conditions)]
        where = f", where {' and '.join(clauses)}" if clauses else ""
        return " = ".join(parts[place] for place in sorted(parts)) + where


def statement(record: Record, text: str, latex: bool) -> Statement:
    reader, found = _Reader(record, latex), Statement()
    claim, *clauses = chains(text, latex)
    if others := [sign for sign in claim.signs if sign not in ("==", ":=")]:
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
    for clause in clauses:
        for comparison in reader.comparisons(clause):
            if reader.always_holds(comparison):
                found.known.append(comparison)
            elif ":=" in clause.signs or (not clause.supposed and reader.defines(comparison)):
                raise InputError(
                    f"{comparison.lhs} = {comparison.rhs} is not so in this model; "
                    'if you mean a special case, write "for" before it'
                )
            else:
                found.conditions.append(comparison)
                found.implied += without_roots(reader.space, comparison)
    return found


def _text_names(model: Model) -> dict[str, sp.Expr]:
    names: dict[str, sp.Expr] = {symbol.name: symbol for symbol in model.symbols}
    for entry in model.notation:
        if greek := re.fullmatch(r"\\([A-Za-z]+)(?:_(\d))?", entry.latex):
            names.setdefault("".join(greek.groups("")), entry.symbol)
    subscripted = {re.sub(r"(?=\d+$)", "_", name, count=1): s for name, s in names.items()}
    return {"pi": sp.pi, **subscripted, **names}


class _Reader:
    def __init__(self, record: Record, latex: bool) -> None:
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
        """Also without a label such as PS, or the symbol that other formulas have for it."""
        notation = self.record.model.notation
        own = {entry.symbol.name for entry in notation if entry.latex == self.record.lhs}
        unlabelled = re.sub(r"\^\{\\mathrm\{\w+\}\}$", "", self.record.lhs)
        spelled = any(same_name(text, lhs) for lhs in (self.record.lhs, unlabelled))
        return spelled or text.strip() in own

    def names(self, text: str) -> bool:
        try:
            return self.expression(text).expr in (sp.pi, sp.E) and text.strip("\\ $").isalpha()
        except InputError:
            return is_name(text, self.latex, self.symbols, self.record.lhs.endswith("^2"))

    def notes_on(self, names: list[str]) -> Iterator[str]:
        """Books differ on a bare letter such as W, so only that may name another formula here."""
        siblings = [item for item in derivations().values() if item.model is self.record.model]
        foreign = [name for name in names if not self.is_own_name(name)]
        if len(foreign) > 1:
            raise InputError(f"it cannot be told whether {foreign[0]} is {foreign[1]}; keep one")
        for name in foreign:
            mean = re.fullmatch(r"E\s*[(\[](.*)[)\]]", name)
            spellings = (name, mean[1] if mean else re.sub(r"\(.*\)$", "", name))
            others = (item for item in siblings if item.lhs != self.record.lhs)
            other = next((o.id for o in others for s in spellings if same_name(s, o.lhs)), "")
            if other and (len(spellings[1]) > 1 or (len(names) > 1 and not mean)):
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
            yield sp.Rel(left.expr, right.expr, sign.replace(":", "="), evaluate=False)

    def always_holds(self, comparison: sp.Basic) -> bool:
        if isinstance(comparison, sp.Eq) and proved(self.space, comparison.lhs, comparison.rhs):
            return True
        return self.space.implies(self.record.domain, comparison)

    def defines(self, comparison: sp.Basic) -> bool:
        """Whether it reads as a definition. Equal counts do not, nor what picks a case."""
        if not (
            isinstance(comparison, sp.Eq) and all(side.free_symbols for side in comparison.args)
        ):
            return False
        parts = conjuncts(case.condition for case in self.record.cases)
        picks_a_case = any(picks(self.space, comparison, part) for part in parts)
        return not (picks_a_case or all(map(self.space.is_whole, comparison.free_symbols)))
