"""Necessary conditions for a Poisson variance curve, one from each power of s in b*(s).

Daley conjectured that only exponential service gives Var D(t) = lam t. Nothing here settles that.
"""

import sympy as sp

from queueforms_toolkit import Case, Derivation, Proof, Step, derivation, precise
from queueforms_toolkit.algebra import Series, lhopital
from queueforms_toolkit.precise import mp, real

from ..service import MOMENTS, Law, g1, g4, mu
from ..sources import HKNT
from . import MG1, STABLE, check, lam, rho, standard
from .examples import Queue, on_queues
from .intercept import L_e, daley_fraction

# HKNT's mixture: half exponential, and these masses in 384ths at these points.
MASSES = {
    sp.Rational(k, 2): sp.Rational(mass, 384) for k, mass in ((1, 147), (3, 8), (5, 30), (9, 7))
}
MIXTURE = Law(
    lambda s: 1 / (2 + 2 * s) + mp.fsum(real(p) * mp.exp(-s * real(x)) for x, p in MASSES.items()),
    lambda k: sp.factorial(k) / 2 + sum(p * x**k for x, p in MASSES.items()),
)
LOADS = (sp.Rational(3, 4), sp.Rational(1, 3))


def nearly_exponential(order: int) -> Law:
    """The exponential density times 1 + Laguerre(order) / 10, which keeps the lower moments."""

    def moment(k: int) -> sp.Expr:
        return sp.factorial(k) * (1 + (-1) ** order * sp.binomial(k, order) / 10)

    return Law(lambda s: (1 + (s / (1 + s)) ** order / 10) / (1 + s), moment)


def _declare(order: int) -> Derivation:
    power = order - 3

    def prove() -> Proof:
        moments = (*(sp.factorial(k) / mu**k for k in range(1, order)), MOMENTS[order - 1])
        top, bottom = daley_fraction(moments)
        expansion = top / bottom
        value = standard(expansion[power])
        by_lhopital = lhopital(top, bottom * Series({power: 1})).value
        (forced,) = sp.solve(value, MOMENTS[order - 1])
        queues = [Queue(nearly_exponential(order), load) for load in LOADS]
        text = (
            f"Let the first {order - 1} moments be those of the exponential law. Then this is the "
            rf"first coefficient of $b^*$ that can differ from zero, so $v(t) = \lambda t$ forces"
        )
        return Proof(
            cases=(Case(value),),
            domain=STABLE,
            arguments=(lam, g1, MOMENTS[order - 1]),
            assumptions=rf"$g_k = k!/\mu^k$ for $k < {order}$",
            steps=(Step(text, f"g_{order}", forced),),
            checks=(
                check.identity(
                    "L'Hôpital's rule gives the same, and only the exponential moment cancels it",
                    (value, by_lhopital),
                    (forced, sp.factorial(order) / mu**order),
                ),
                on_queues(value, lambda q: precise.taylor(q.excess_variance, order)[power], queues),
            ),
        )

    title = f"Condition on moment {order} for a Poisson variance curve"
    return derivation(MG1, title, f"[s^{power}]\\,b^*(s)", name=f"daley_condition_{order}")(prove)


daley_condition = {order: _declare(order) for order in (4, 5, 6)}


@derivation(MG1, "A three-moment match is not enough", r"[s^1]\,b^*(s)")
def daley_mixture() -> Proof:
    value = standard(daley_condition[4]().expr.xreplace({mu: 1, g4: MIXTURE.moment(4)}))
    queues = [Queue(MIXTURE, load) for load in LOADS]
    return Proof(
        cases=(Case(value),),
        domain=STABLE,
        arguments=(rho,),
        assumptions="service is the mixture of HKNT, with mean one",
        steps=(
            Step(
                r"HKNT mix the exponential law with four point masses so that $g_1 = 1$, "
                r"$g_2 = 2$ and $g_3 = 6$; hence $L_e = 0$. Its next moment is",
                "g_4",
                MIXTURE.moment(4),
            ),
            Step(
                r"This is not 24, so $b^*$ is not zero at any load, and the variance curve is not "
                "that of a Poisson process. This says nothing about Daley's conjecture itself."
            ),
        ),
        checks=(
            check.identity(
                "three moments are exponential and $L_e$ is zero",
                *((MIXTURE.moment(k), sp.factorial(k)) for k in range(4)),
                (L_e().expr.xreplace(MIXTURE.point), 0),
            ),
            on_queues(value, lambda queue: precise.taylor(queue.excess_variance, 3)[1], queues),
        ),
        citation=HKNT.at("after (23)"),
    )
