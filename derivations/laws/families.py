"""The laws by name, for putting one into a formula that holds for any service time.

Parameters have the runtime's names.
"""

from dataclasses import replace

import sympy as sp

from queueforms_toolkit import InputError, Notation

from . import (
    LAWS,
    bounded,
    exponential,
    gamma,
    heavy,
    high,
    k,
    low,
    mean,
    n,
    p,
    rate,
    scv,
    shape,
)
from .densities import x
from .family import Family, ServiceTime
from .integrals import solution

__all__ = ["FAMILIES", "Family", "ServiceTime", "x"]


def _single(family: Family, usual_mean: sp.Expr, **given: sp.Expr) -> ServiceTime:
    values = {mean: usual_mean} | {family.parameters[name].symbol: given[name] for name in given}
    needs = (bound.xreplace(values) for bound in family.moment().domain if not bound.has(n))
    return ServiceTime(family, ((sp.S.One, values),), tuple(needs))


def _exponential(family: Family, usual_mean: sp.Expr, **given: sp.Expr) -> ServiceTime:
    if len(given) > 1:
        raise InputError("exponential takes either mean or rate, and not both")
    return _single(family, 1 / given["rate"] if "rate" in given else given.get("mean", usual_mean))


def _uniform(family: Family, usual_mean: sp.Expr, **given: sp.Expr) -> ServiceTime:
    ends = given or {"low": sp.S.Zero}
    if len(ends) == 2:
        return _single(family, usual_mean, **ends)
    ((name, value),) = ends.items()
    known, other = (low, high) if name == "low" else (high, low)
    found = solution(sp.cancel(family.moment().expr.subs(n, 1)), mean, other)
    ends = {**ends, other.name: found.xreplace({known: value, mean: usual_mean})}
    law = _single(family, usual_mean, **ends)
    return replace(law, needs=(*law.needs, ends["low"] >= 0)) if other == low else law


def _hyperexponential(
    family: Family, _: sp.Expr, probabilities: tuple[sp.Expr, ...], rates: tuple[sp.Expr, ...]
) -> ServiceTime:
    rest = 1 - sp.Add(*probabilities)
    if len(probabilities) == len(rates) - 1:
        chances, needs = (*probabilities, rest), (rest > 0,) * (len(probabilities) > 1)
    elif len(probabilities) != len(rates):
        raise InputError(
            f"probabilities has {len(probabilities)} entries, but rates has {len(rates)}"
        )
    elif sp.cancel(rest) != 0:
        raise InputError("probabilities must sum to 1; leave out the last to have it made so")
    else:
        chances, needs = tuple(probabilities), ()
    phases = zip(chances, rates, strict=True)
    return ServiceTime(family, tuple((chance, {mean: 1 / own}) for chance, own in phases), needs)


def _named(**symbols: sp.Symbol) -> dict[str, Notation]:
    return {name: LAWS.symbols[symbol] for name, symbol in symbols.items()}


_OF_EXPONENTIAL = (
    exponential.exponential_moment,
    exponential.exponential_transform,
    lambda: exponential.EXPONENTIAL,
)

FAMILIES = {
    family.name: family
    for family in (
        Family(
            "exponential",
            "exponential",
            _named(mean=mean, rate=rate),
            *_OF_EXPONENTIAL,
            _exponential,
        ),
        Family(
            "deterministic",
            "deterministic",
            _named(value=mean),
            bounded.deterministic_moment,
            bounded.deterministic_transform,
            None,
            _single,
        ),
        Family(
            "erlang",
            "Erlang",
            _named(k=k, mean=mean),
            gamma.erlang_moment,
            gamma.erlang_transform,
            lambda: gamma.ERLANG,
            _single,
            required=("k",),
        ),
        Family(
            "gamma",
            "gamma",
            _named(mean=mean, scv=scv),
            gamma.gamma_moment,
            gamma.gamma_transform,
            gamma.density,
            _single,
            required=("scv",),
        ),
        Family(
            "hyperexponential",
            "hyperexponential",
            {
                "probabilities": replace(LAWS.symbols[p], meaning="chance of a phase"),
                "rates": replace(LAWS.symbols[rate], meaning="rate of a phase"),
            },
            *_OF_EXPONENTIAL,
            _hyperexponential,
            required=("probabilities", "rates"),
            lists=("probabilities", "rates"),
        ),
        Family(
            "uniform",
            "uniform",
            _named(low=low, high=high),
            bounded.uniform_moment,
            bounded.uniform_transform,
            lambda: bounded.UNIFORM,
            _uniform,
        ),
        Family(
            "lognormal",
            "log-normal",
            _named(mean=mean, scv=scv),
            heavy.lognormal_moment,
            None,
            heavy.lognormal_density,
            _single,
            required=("scv",),
        ),
        Family(
            "pareto",
            "Pareto",
            _named(mean=mean, shape=shape),
            heavy.pareto_moment,
            None,
            heavy.pareto_density,
            _single,
            required=("shape",),
        ),
    )
}
