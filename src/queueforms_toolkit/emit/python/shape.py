"""Whether a formula is one for which the stable forms are made, and their limits were set."""

import re
from collections.abc import Mapping
from dataclasses import replace

import sympy as sp

from ...algebra import RationalFunction
from ...proofs.proof import Case
from ...proofs.record import Record
from ...verification.space import Space, conjuncts
from .powers import is_delicate

# What the forms call their own variables.
_TAKEN = re.compile(r"[dersx]|[nt]\d+|[dr]_.*|tail.*|given_.*|plus|minus|half|value")
# Up to these degrees no power of a rate or of a count leaves the range of doubles in a form.
_RATE_DEGREE, _DEGREE = 4, 12


def for_forms(
    record: Record, load: sp.Symbol, names: Mapping[sp.Symbol, str]
) -> tuple[Record, sp.Symbol]:
    """The record and its load, without the arrival rate and in names that the forms leave free."""
    inner = {
        symbol: sp.Symbol(f"given_{place}")
        for place, symbol in enumerate((load, *record.arguments))
        if names[symbol] != symbol.name or _TAKEN.fullmatch(symbol.name)
    }
    lam, mu = record.arguments[:2]

    def rewritten(case: Case) -> Case:
        expr = case.expr.xreplace({lam: mu if _is_balanced(case, load) else load * mu})
        return Case(expr.xreplace(inner), case.condition.xreplace(inner))

    cases = tuple(map(rewritten, record.cases))
    domain = tuple(bound.xreplace(inner) for bound in record.domain)
    arguments = tuple(argument.xreplace(inner) for argument in record.arguments)
    return replace(record, cases=cases, domain=domain, arguments=arguments), inner.get(load, load)


def _is_balanced(case: Case, load: sp.Symbol) -> bool:
    return bool(case.condition.has(sp.Eq(load, 1)))


def has_stable_shape(record: Record, load: sp.Symbol) -> bool:
    """Rational in the load, its powers, the service rate and counts that linear bounds order."""
    space, (lam, mu, *counts) = Space(record.model), record.arguments
    rates = all(space.nonnegative(rate, strictly=True) for rate in (lam, mu))
    if not (rates and counts and all(map(space.is_whole, counts))):
        return False

    def is_linear(expr: sp.Expr) -> bool:
        terms = sp.expand(expr).as_coefficients_dict().items()
        return all((term == 1 or term in counts) and weight.is_Integer for term, weight in terms)

    def is_order(bound: sp.Basic) -> bool:
        """One that still holds when all the counts are multiplied, as the trial does."""
        if not isinstance(bound, sp.Ge | sp.Gt | sp.Le | sp.Lt):
            return False
        slack = sp.expand(bound.gts - bound.lts)
        return is_linear(slack) and bool(slack.as_coeff_Add()[0] <= 0)

    def is_rational(expr: sp.Expr) -> bool:
        if is_delicate(expr):
            return False
        value = RationalFunction.of(expr.xreplace({lam: load * mu}))
        for atom in value.atoms:
            base, exponent = atom.as_base_exp()
            if atom not in (load, mu, *counts) and not (base == load and is_linear(exponent)):
                return False
            degree = max(*value.collect(atom), *value.denominator.collect(atom))[0]
            if degree > (_RATE_DEGREE if atom == mu else _DEGREE):
                return False
        return True

    # Each ordering of the counts has one case at balance, and one for all other loads.
    sides: dict[frozenset[sp.Basic], list[sp.Basic]] = {}
    for case in record.cases:
        parts = frozenset(conjuncts([case.condition]))
        ordering = frozenset(part for part in parts if not part.has(load))
        sides.setdefault(ordering, []).append(sp.And(*(parts - ordering)))
    pair = {sp.Eq(load, 1), sp.Ne(load, 1)}
    return (
        all(len(found) == 2 and set(found) == pair for found in sides.values())
        and all(len(ordering) <= 1 and all(map(is_order, ordering)) for ordering in sides)
        and all(map(is_order, record.domain))
        and all(case.expr != 0 and is_rational(case.expr) for case in record.cases)
        and not any(c.expr.has(load) for c in record.cases if _is_balanced(c, load))
    )
