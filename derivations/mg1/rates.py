"""Throughput and variance rate at any load: the leading terms of the two asymptotes."""

import sympy as sp

from queueforms_toolkit import Case, Check, Proof, Step, derivation

from ..renewal import asymptotes as renewal
from ..service import c, g1, g2, mu
from ..sources import AALTO, HKNT
from . import FORMAL_INVERSION, MG1, check, lam, rho, standard
from .examples import CRITICAL_QUEUES, OVERLOADED_QUEUES, STABLE_QUEUES, on_queues
from .expansions import curves

CONDITIONS = (rho < 1, sp.Eq(rho, 1), rho > 1)


def _slopes(curve: int) -> tuple[list[sp.Expr], list[Check]]:
    """The slope of the mean (0) or the variance (1) in each regime, and its numeric checks."""
    regimes = ("stable", "critical", "overloaded")
    slopes = [standard(curves(regime)[curve][1]).subs(rho * mu, lam) for regime in regimes]
    groups = (STABLE_QUEUES, CRITICAL_QUEUES, OVERLOADED_QUEUES)
    return slopes, [
        on_queues(slope, lambda queue: queue.asymptotes[curve][0], queues)
        for slope, queues in zip(slopes, groups, strict=True)
    ]


@derivation(MG1, "Throughput", r"\lambda^*")
def throughput() -> Proof:
    (below, critical, above), numeric = _slopes(0)
    return Proof(
        cases=(Case(below, rho < 1), Case(above, rho >= 1)),
        arguments=(lam, g1, rho),
        steps=(Step("This is the residue of $H$ at zero."),),
        checks=(
            check.identity(
                r"it is continuous at $\rho = 1$, and an overloaded server is a renewal process",
                (below.subs(lam, mu), critical),
                (critical, above),
                (above, renewal.throughput().expr),
            ),
            *numeric,
            check.published(AALTO.at("Prop. 1"), (below, lam), (above, mu)),
        ),
        citation=AALTO.at("Prop. 1"),
    )


@derivation(MG1, "Variance rate of the departures", r"\bar v")
def variance_rate() -> Proof:
    (below, critical, above), numeric = _slopes(1)
    printed = ((below, lam), (critical, (1 + c**2) * (1 - 2 / sp.pi) * mu), (above, mu * c**2))
    return Proof(
        cases=tuple(map(Case, (below, critical, above), CONDITIONS)),
        arguments=(lam, g1, g2, rho),
        conditional_on=FORMAL_INVERSION,
        steps=(
            Step(
                r"Expand $H$ and $H_2$ at zero, invert term by term, and subtract the squared "
                r"mean. The expansions are in powers of $s$ about $\Gamma = 1$ when $\rho < 1$, "
                r"in powers of $\sqrt s$ when $\rho = 1$, and in powers of $s$ about "
                r"$\Gamma = \eta < 1$ when $\rho > 1$. The rate jumps at $\rho = 1$."
            ),
        ),
        checks=(
            check.identity(
                "higher powers cancel, and off critical load arrivals or services set the rate",
                *((max(curves(regime)[1]), 1) for regime in ("stable", "critical", "overloaded")),
                (below, lam),
                (above, renewal.variance_rate().expr),
            ),
            *numeric,
            check.published(HKNT.at("Conjecture 1 and conclusion"), *printed),
        ),
        citation=HKNT.at("Conjecture 1 and conclusion"),
    )
