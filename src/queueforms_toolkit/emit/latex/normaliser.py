"""The long denominator that a chain's results share, which its section names once."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, count

import sympy as sp

from ...algebra import RationalFunction
from ...proofs.model import Notation
from ...proofs.proof import Case
from ...proofs.record import Record
from ...proofs.states import StateRecord
from ...verification.finished import value_at
from ...verification.points import tour
from ...verification.space import Space
from ..factors import powers_of
from .entries import Entry, Item, Summarised, item_of

_FEWEST_TERMS = 3
_LETTERS = "ZGCDNQ"


def with_normaliser(records: Sequence[Record]) -> Callable[[Record], Item]:
    """What typesets each of the records, with the normaliser if they have one that fits a page."""
    factors = _shared(records)
    if not factors:
        return item_of
    first, product = records[0], sp.Mul(*factors)
    assert isinstance(first, StateRecord)
    points = tour(Space.of(first), first.domain)
    sign = -1 if points and value_at(product, points[0]).is_negative else 1
    # 1 + x + ... + x^5 reads better than its three factors.
    whole = RationalFunction.of(product) * sign
    is_shorter = len(factors) > 1 and whole.size <= sum(len(factor.args) for factor in factors)
    value = whole.expanded if is_shorter else sign * product
    names = {record.name for record in records}
    name = next(name for k in count() if (name := "normaliser" + "_" * k) not in names)
    record = replace(first, name=name, lhs=_free_letter(records), cases=(Case(value),), steps=())
    definition = item_of(record)
    if isinstance(definition, Summarised):
        return item_of
    symbol = sp.Symbol("normaliser()")
    notation = Notation(symbol, record.lhs, "", (sp.Integer(2),))
    model = replace(first.model, notation=(*first.model.notation, notation))

    def typeset(definition: Entry, result: Record) -> Item:
        powers = powers_of(result.expr)
        power = min(-powers.get(factor, 0) for factor in factors)
        if power <= 0:
            return item_of(result)
        rest = (base ** (k + power * (base in factors)) for base, k in powers.items())
        case = Case(sp.Mul(*rest, (sign * symbol) ** -power))
        item = item_of(replace(result, model=model, cases=(case,)), result)
        return item if isinstance(item, Summarised) else replace(item, normaliser=definition)

    return partial(typeset, definition)


def _shared(records: Sequence[Record]) -> tuple[sp.Expr, ...]:
    """The longest sum that divides two results, with those that go with it most often."""
    below = [
        tuple(base for base, k in powers_of(record.expr).items() if k < 0 and base.is_Add)
        for record in records
    ]
    uses = Counter(chain.from_iterable(below))
    below = [tuple(base for base in bases if uses[base] > 1) for bases in below]
    longest = max(chain.from_iterable(below), key=lambda base: len(base.args), default=None)
    groups = Counter(bases for bases in below if longest in bases)
    factors, times = groups.most_common(1)[0] if groups else ((), 0)
    factors = (longest,) if times == 1 else factors
    return factors if sum(len(factor.args) for factor in factors) >= _FEWEST_TERMS else ()


def _free_letter(records: Sequence[Record]) -> str:
    model = records[0].model
    printed = [*(entry.latex for entry in model.notation), *(record.lhs for record in records)]
    printed += re.findall(r"\$(.*?)\$", getattr(model, "details", ""))
    text = " ".join(printed)
    taken = set(re.findall(r"\\?[A-Za-z]+", text))
    starred = (f"Z_{{{'*' * k}}}" for k in count(1))
    candidates = chain((c for c in _LETTERS if c not in taken), starred)
    return next(letter for letter in candidates if len(letter) == 1 or letter not in text)
