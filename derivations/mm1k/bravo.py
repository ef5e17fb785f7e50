"""Large capacity. Balancing reduces the asymptotic variance of outputs (BRAVO)."""

from collections.abc import Callable
from typing import Any

import sympy as sp

from queueforms_toolkit import Case, Check, Proof, Step, derivation
from queueforms_toolkit.algebra import RationalFunction, limit_at_infinity
from queueforms_toolkit.chains.exact import ExactChain
from queueforms_toolkit.precise import fit, real

from ..map.examples import finite_queue
from ..sources import HKNT
from . import MM1K, K, check, rho
from .loads import BALANCED, at
from .stationary import throughput
from .variance import stationary_intercept, variance_rate


def unbalanced_limits(expr: sp.Expr) -> list[sp.Expr]:
    """The limits below and above balance; for the second, rho stands for 1 / rho."""
    return [limit_at_infinity(side, K, rho) for side in (expr, expr.subs(rho, 1 / rho))]


def without_boundary(expr: sp.Expr) -> list[sp.Expr]:
    """The same limits by another argument: drop rho**K, the weight of the far boundary."""
    sides = (RationalFunction.of(side) for side in (expr, expr.subs(rho, 1 / rho)))
    return [side.substitute({rho**K: 0}).expr for side in sides]


def far_from_balance(limit: sp.Expr, quantity: Callable[[ExactChain], Any]) -> Check:
    chains = (finite_queue(load, sp.Integer(1), 40) for load in (sp.Rational(1, 4), sp.Integer(4)))
    trials = (({}, real(quantity(chain))) for chain in chains)  # type: ignore[var-annotated]
    return check.numeric("exact rational matrices at capacity 40", limit, trials)


def extrapolated(limit: sp.Expr, quantity: Callable[[ExactChain], Any]) -> Check:
    capacities = range(1, 8)
    values = [quantity(finite_queue(BALANCED, BALANCED, n)) for n in capacities]
    at_infinity = fit([sp.Rational(1, n + 1) for n in capacities], values)[0]
    return check.numeric("extrapolation of exact balanced chains", limit, [({}, at_infinity)])


@derivation(MM1K, "The BRAVO effect", r"\lim_{K\to\infty} \bar v/\lambda^*")
def bravo() -> Proof:
    general, balanced = (at(load, variance_rate) / at(load, throughput) for load in (rho, BALANCED))
    (below, above), dip = unbalanced_limits(general), limit_at_infinity(balanced, K, rho)
    return Proof(
        cases=(Case(below, sp.Ne(rho, 1)), Case(dip, sp.Eq(rho, 1))),
        steps=(
            Step(
                r"Away from balance, $\rho^K$ or $\rho^{-K}$ vanishes faster than any power of "
                r"$K$ grows. At balance the leading powers of $K$ decide."
            ),
        ),
        checks=(
            check.identity(
                "both sides of balance agree, also with a second evaluation of the limits",
                *((below, other) for other in (above, *without_boundary(general))),
                (dip, sp.limit(balanced, K, sp.oo)),
            ),
            far_from_balance(below, lambda chain: chain.variance_rate / chain.throughput),
            extrapolated(dip, lambda chain: chain.variance_rate / chain.throughput),
            check.published(HKNT.at("Section 1"), (dip, sp.Rational(2, 3))),
        ),
        citation=HKNT.at("Section 1"),
    )


@derivation(MM1K, "Stationary intercept of a large buffer", r"\lim_{K\to\infty} \bar b_e")
def intercept_limit() -> Proof:
    general = at(rho, stationary_intercept)
    below, above = unbalanced_limits(general)
    return Proof(
        cases=(Case(below, sp.Ne(rho, 1)),),
        steps=(Step(r"Away from balance the intercept decays geometrically with $K$."),),
        checks=(
            check.identity(
                "both sides of balance agree, also with a second evaluation of the limits",
                *((below, other) for other in (above, *without_boundary(general))),
            ),
            far_from_balance(below, lambda chain: chain.stationary_intercept),
            check.published(HKNT.at("after Prop. 2"), (below, 0)),
        ),
        citation=HKNT.at("after Prop. 2"),
    )


@derivation(MM1K, "Growth of the intercept at balance", r"\lim_{K\to\infty} \bar b_e/K^2")
def intercept_growth() -> Proof:
    scaled = at(BALANCED, stationary_intercept) / K**2
    growth = limit_at_infinity(scaled, K, rho)
    return Proof(
        cases=(Case(growth, sp.Eq(rho, 1)),),
        steps=(Step(r"At balance the intercept tends to infinity, like $K^2$."),),
        checks=(
            check.identity(
                "a second evaluation of the limit", (growth, sp.limit(scaled, K, sp.oo))
            ),
            extrapolated(growth, lambda c: c.stationary_intercept / len(c.states) ** 2),
        ),
        citation=HKNT.at("after Prop. 2"),
    )
