"""The intercept for rho > 1, which HKNT leave open."""

import sympy as sp

from queueforms_toolkit import Case, Proof, Step, derivation
from queueforms_toolkit.algebra import RationalFunction

from ..renewal import asymptotes as renewal
from ..service import EXPONENTIAL, g1, g2, g3, mu
from ..sources import HKNT
from . import FORMAL_INVERSION, MG1, check, eta, i, lam, rho, slope, standard
from .examples import OVERLOADED_QUEUES, on_queues
from .expansions import curves

NON_LATTICE = "service is not concentrated on a lattice"


def by_idleness(expr: sp.Expr) -> sp.Expr:
    """Grouped by powers of eta**i, the probability that the server ever idles."""
    groups = RationalFunction.of(standard(expr)).collect(eta**i)
    return sp.Add(*(part.expr * eta ** (power * i) for (power,), part in groups.items()))


@derivation(MG1, "Offset of the mean curve in overload", "h_i")
def overloaded_mean_offset() -> Proof:
    value = by_idleness(curves("overloaded")[0][0])
    return Proof(
        cases=(Case(value),),
        domain=(rho > 1,),
        arguments=(lam, g1, g2, eta, i),
        assumptions=NON_LATTICE,
        conditional_on=FORMAL_INVERSION,
        steps=(
            Step(
                r"A busy period ends with probability $\eta$, the root below one of $\eta = "
                r"G^*(\lambda - \lambda\eta)$. Expanding $H$ about it gives $E\,D(t) = \mu t + "
                r"h_i + o(1)$."
            ),
        ),
        checks=(
            check.identity(
                "an empty start waits for one arrival",
                (value.subs(i, 0), value.subs(i, 1) - mu / lam),
            ),
            on_queues(value, lambda queue: queue.asymptotes[0][2], OVERLOADED_QUEUES),
        ),
    )


@derivation(MG1, "Intercept in overload", r"\bar b_i")
def overloaded_intercept() -> Proof:
    variance = curves("overloaded")[1]
    value = by_idleness(variance[0])
    exponential = value.subs(i, 0).xreplace({**EXPONENTIAL, eta: 1 / rho, slope: 1 / rho})
    return Proof(
        cases=(Case(value),),
        domain=(rho > 1,),
        arguments=(lam, g1, g2, g3, eta, slope, i),
        assumptions=NON_LATTICE,
        conditional_on=FORMAL_INVERSION,
        steps=(
            Step(
                r"Expand $H_2$ in the same way. The part without $\eta^i$ is the intercept of the "
                r"ordinary renewal process, which a server that never idles would give. HKNT list "
                r"this case as open."
            ),
        ),
        checks=(
            check.identity(
                "an empty start waits for one arrival, and an endless queue is a renewal process",
                (value.subs(i, 0), value.subs(i, 1) - variance[1] / lam + (mu / lam) ** 2),
                (value.subs(eta**i, 0), renewal.ordinary_intercept().expr),
            ),
            on_queues(value, lambda queue: queue.asymptotes[1][2], OVERLOADED_QUEUES),
            check.published(HKNT.at("(4)"), (exponential, -rho / (1 - rho) ** 2)),
        ),
        citation=HKNT.at("(4), for exponential service"),
    )
