"""Var D(t) = v t + a sqrt(t) + b + o(1) at rho = 1, where HKNT leave a and b open."""

import sympy as sp

from queueforms_toolkit import Proof, derivation, published, same_as

from ..service import SPREAD_OUT_LAWS, g1, g2, g3, g4, mu
from ..sources import HKNT
from . import MG1, check, i, rho
from .examples import on_queues
from .expansions import BY_LAGRANGE, critical, critical_by_lagrange
from .overloaded import EXPONENTIAL_CASE, SPREAD_OUT, exponential

CRITICAL = (sp.Eq(rho, 1),)


@derivation(MG1, "Offset of the mean curve at critical load", "h_i")
def critical_mean_offset() -> Proof:
    return Proof.of(
        critical().mean[0],
        r"The root of the kernel is double at $s = 0$, so $\Gamma$ is a series in $\sqrt s$. Then "
        r"$E\,D(t)$ is $\mu t$, less a multiple of $\sqrt t$ that does not depend on $i$, plus "
        r"$h_i + o(1)$.",
        same_as(BY_LAGRANGE, critical_by_lagrange().mean[0]),
        on_queues(lambda queue: queue.mean[2]),
        domain=CRITICAL,
        arguments=(g1, g2, g3, i),
    )


@derivation(MG1, "Coefficient of the square root at critical load", "a")
def critical_sqrt_coefficient() -> Proof:
    value = critical().variance[sp.S.Half]
    return Proof.of(
        value,
        r"Expand $H_2$ in powers of $\sqrt s$ too, and invert $s^{-p}$ to $t^p/p!$. The variance "
        r"is $\bar vt + a\sqrt t + b + o(1)$; the term $t^{-1/2}$ of the mean enters through its "
        r"square. HKNT list $a$ and $b$ as open.",
        same_as(BY_LAGRANGE, critical_by_lagrange().variance[sp.S.Half]),
        on_queues(lambda queue: queue.variance[1]),
        published(EXPONENTIAL_CASE, -sp.sqrt(mu / sp.pi), of=exponential),
        check.erratum(
            HKNT.at("conclusion"),
            printed=r"The critical M/M/1 variance has the term $+\sqrt{\lambda t/\pi}$.",
            correct="The sign is minus, as in (4).",
            claim=sp.sqrt(mu / sp.pi),
            truth=exponential(value),
            at={mu: sp.Integer(1)},
            witness=r"The coefficient of $\sqrt t$ at $\lambda = \mu = 1$",
        ),
        domain=CRITICAL,
        arguments=(g1, g2, g3, i),
    )


@derivation(MG1, "Constant term at critical load", "b")
def critical_intercept() -> Proof:
    return Proof.of(
        critical().variance[0],
        "This is the next term of the same expansion, and needs a fourth moment.",
        same_as(BY_LAGRANGE, critical_by_lagrange().variance[0]),
        on_queues(lambda queue: queue.variance[2]),
        published(EXPONENTIAL_CASE, (sp.pi - 2) / (4 * sp.pi), of=exponential),
        domain=CRITICAL,
        assumptions=SPREAD_OUT,
        examples=SPREAD_OUT_LAWS,
        arguments=(g1, g2, g3, g4, i),
    )
