"""The end x = 1 of a variable that has replaced 1 - x: the general formula leaves it out."""

from collections.abc import Iterator, Sequence

import sympy as sp

from ...proofs.record import Record
from ...verification.points import Sample
from .complements import complements_of
from .model import Special
from .substitution import Branch, Substitution

_NEAR = sp.Rational(1, 10**14)


def end_bounds(
    record: Record, substitution: Substitution, branches: Sequence[Branch]
) -> Iterator[sp.Basic]:
    """x <= 1 if both the quantity and its formula are continuous there, and otherwise x < 1."""
    special, space, domain = substitution.special, substitution.space, substitution.domain
    shown = sp.Tuple(*domain, *(part for b in branches for part in (b.expr, b.condition)))

    def has_value(branch: Branch, x: sp.Symbol) -> bool:
        if branch.condition.has(x) or not all(s in space.free for s in branch.tidy.free_symbols):
            return False
        if not branch.tidy.is_rational_function(x):
            return False
        # As it is written, since that is how it is evaluated.
        powers = (power for power in branch.tidy.atoms(sp.Pow) if power.exp.is_negative)
        divisors = (power.base.subs(x, 1) for power in powers if power.has(x))
        return all(space.implies([*domain, branch.condition], sp.Ne(d, 0)) for d in divisors)

    for old, new in special.variables.items():
        if shown.has(x := new.symbol):
            continuous = record.id in complements_of(special.setting)[old].continuous
            yield x <= 1 if continuous and all(has_value(b, x) for b in branches) else x < 1


def short_of_end(special: Special, point: Sample) -> Sample:
    """A point of the general model, where a formula that is 0/0 at the end shows its limit."""
    at_end = {old: _NEAR for old in special.variables if point[old] == 0}
    return point.moved(at_end) if at_end else point
