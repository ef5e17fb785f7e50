"""Var D(t) = v t + a sqrt(t) + b + o(1) at rho = 1, where HKNT leave a and b open."""

import sympy as sp

from queueforms_toolkit import Case, Proof, Step, derivation

from ..service import EXPONENTIAL, g1, g2, g3, g4, mu
from ..sources import HKNT
from . import FORMAL_INVERSION, MG1, check, i, rho
from .examples import CRITICAL_QUEUES, on_queues
from .expansions import curves
from .overloaded import NON_LATTICE

CRITICAL = (sp.Eq(rho, 1),)
EXPONENTIAL_CASE = HKNT.at("(4), for exponential service")


def exponential(expr: sp.Expr) -> sp.Expr:
    return expr.subs(i, 0).xreplace(EXPONENTIAL)


@derivation(MG1, "Offset of the mean curve at critical load", "h_i")
def critical_mean_offset() -> Proof:
    value = curves("critical")[0][0]
    return Proof(
        cases=(Case(value),),
        domain=CRITICAL,
        arguments=(g1, g2, g3, i),
        conditional_on=FORMAL_INVERSION,
        steps=(
            Step(
                r"The root of the kernel is double at $s = 0$, so $\Gamma$ is a series in "
                r"$\sqrt s$. Then $E\,D(t)$ is $\mu t$, less a multiple of $\sqrt t$ that does not "
                r"depend on $i$, plus $h_i + o(1)$."
            ),
        ),
        checks=(
            check.identity(
                "an empty start waits for one arrival", (value.subs(i, 0), value.subs(i, 1) - 1)
            ),
            on_queues(value, lambda queue: queue.asymptotes[0][2], CRITICAL_QUEUES),
        ),
    )


@derivation(MG1, "Coefficient of the square root at critical load", "a")
def critical_sqrt_coefficient() -> Proof:
    value = curves("critical")[1][sp.S.Half]
    return Proof(
        cases=(Case(value),),
        domain=CRITICAL,
        arguments=(g1, g2, g3, i),
        conditional_on=FORMAL_INVERSION,
        steps=(
            Step(
                r"Expand $H_2$ in powers of $\sqrt s$ too, and invert $s^{-p}$ to $t^p/p!$. The "
                r"variance is $\bar vt + a\sqrt t + b + o(1)$; the term $t^{-1/2}$ of the mean "
                r"enters through its square. HKNT list $a$ and $b$ as open."
            ),
        ),
        checks=(
            check.identity(
                "an empty start waits for one arrival", (value.subs(i, 0), value.subs(i, 1))
            ),
            on_queues(value, lambda queue: queue.asymptotes[1][1], CRITICAL_QUEUES),
            check.published(HKNT.at("(4)"), (exponential(value), -sp.sqrt(mu / sp.pi))),
        ),
        citation=EXPONENTIAL_CASE,
        errata=(
            check.erratum(
                HKNT.at("conclusion"),
                printed=r"The critical M/M/1 variance has the term $+\sqrt{\lambda t/\pi}$.",
                correct="The sign is minus, as in (4).",
                claim=sp.sqrt(mu / sp.pi),
                truth=exponential(value),
                at={mu: sp.Integer(1)},
                witness=r"The coefficient of $\sqrt t$ at $\lambda = \mu = 1$",
            ),
        ),
    )


@derivation(MG1, "Constant term at critical load", "b")
def critical_intercept() -> Proof:
    variance = curves("critical")[1]
    value = variance[0]
    return Proof(
        cases=(Case(value),),
        domain=CRITICAL,
        arguments=(g1, g2, g3, g4, i),
        assumptions=NON_LATTICE,
        conditional_on=FORMAL_INVERSION,
        steps=(Step("This is the next term of the same expansion, and needs a fourth moment."),),
        checks=(
            check.identity(
                "an empty start waits for one arrival",
                (value.subs(i, 0), value.subs(i, 1) - variance[1] / mu + 1),
            ),
            on_queues(value, lambda queue: queue.asymptotes[1][2], CRITICAL_QUEUES),
            check.published(HKNT.at("(4)"), (exponential(value), (sp.pi - 2) / (4 * sp.pi))),
        ),
        citation=EXPONENTIAL_CASE,
    )
