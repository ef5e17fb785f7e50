"""The probability of reaching a full buffer, and the visits for each time that it is reached."""

from collections.abc import Callable

import sympy as sp

from queueforms_toolkit import Case, Check, Proof, Step, derivation
from queueforms_toolkit.algebra import RationalFunction, Series, lhopital, normal
from queueforms_toolkit.precise import Real, fit

from ..service import g2, transform
from ..sources import BNO
from . import (
    ABOVE,
    BALANCED,
    BELOW,
    K1,
    K2,
    LARGE_BUFFER,
    MG1K,
    B,
    K,
    check,
    j,
    lam,
    rho,
    slope,
    slope1,
    slope2,
    theta,
)
from .examples import HEAVY, LIGHT, Buffer, on_buffers
from .walk import bounded, first_hit_visits, leading, subsequent_hit_visits

ROOTS_BELOW = {K1: sp.Integer(1), slope1: rho, K2: K, slope2: slope}
ROOTS_ABOVE = {K2: sp.Integer(1), slope2: rho, K1: K, slope1: slope}


def near_balance() -> dict[sp.Expr, Series]:
    """The load and V'(K) as series in K - 1, from V(K) = K."""
    gap = Series({1: 1})
    arrivals = transform(-lam * gap, (rho / lam, g2))
    load = 1 - ((arrivals - 1) / gap - rho)
    return {K: 1 + Series.variable(2), rho: load, slope: arrivals.derivative() - rho + load}


def at_balance(expr: sp.Expr) -> sp.Expr:
    """The limit at rho = 1, by L'Hôpital's rule where it is 0/0."""
    fraction = RationalFunction.of(expr.subs(theta, lam * (K - 1)))
    parts = (fraction.numerator, fraction.denominator)
    top, bottom = (Series.of(part.expanded, near_balance()) for part in parts)
    return lhopital(top, bottom).value if bottom[0] == 0 else normal(top[0] / bottom[0])


def toward_balance(expr: sp.Expr, limit: sp.Expr, at: dict[sp.Expr, sp.Expr]) -> Check:
    """Compare a limit with values at loads that close in on one from above."""
    gaps = [sp.Rational(k, 10**6) for k in (1, 2, 3, 4)]
    values: list[Real] = [expr.xreplace({**Buffer(1 + gap).point, **at}).evalf(45) for gap in gaps]
    trial = {**Buffer(sp.Integer(1)).point, **at}, fit(gaps, values)[0]
    return check.numeric("extrapolation of Erlang-2 values in the load", limit, [trial])


def _overflow(subsequent: bool) -> tuple[sp.Expr, sp.Expr]:
    """Below and above rho = 1. Whichever of the two outcomes is rare keeps its leading term."""
    empties = bounded(subsequent)[1]
    if subsequent:
        below = above = 1 - leading(empties)
    else:
        below, above = leading(K1 - empties), 1 - leading(empties)
    return normal(below.xreplace(ROOTS_BELOW)), above.xreplace(ROOTS_ABOVE)


def mixed(visits: sp.Expr, image: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
    """Apply a linear map to a combination of 1 and K^(j-1), given its image of x^(j-1)."""
    parts = RationalFunction.of(visits).collect(K**j)
    return normal(sum(part.expr * K**n * image(K**n) for (n,), part in parts.items()))


def total_flow(visits: sp.Expr) -> sp.Expr:
    """The sum of the visits to B - j, each times the chance of j or more arrivals in a service.

    The sum of x^(j-1) P(j or more) is (V(x) - 1) / (x - 1): rho at 1, and 1 at K.
    """
    return mixed(visits, lambda base: rho if base == 1 else 1)


def _hit(subsequent: bool, printed: tuple[sp.Expr, sp.Expr], place: str, step: str) -> Proof:
    below, above = _overflow(subsequent)
    visits = (subsequent_hit_visits if subsequent else first_hit_visits)().expr
    flows = [total_flow(visits.xreplace(roots)) for roots in (ROOTS_BELOW, ROOTS_ABOVE)]
    balanced = at_balance(above)
    return Proof(
        cases=(Case(below, BELOW), Case(balanced, BALANCED), Case(above, ABOVE)),
        arguments=(rho, K, slope, B),
        assumptions=LARGE_BUFFER,
        steps=(Step(step),),
        checks=(
            check.identity(
                "the flow into the full buffer gives its leading term, and both sides meet",
                (below, flows[0]),
                (above.subs(K ** (B - 1), 0), flows[1]),
                (at_balance(below), balanced),
            ),
            on_buffers(below, lambda buffer: buffer.overflow(subsequent), [LIGHT]),
            on_buffers(above, lambda buffer: buffer.overflow(subsequent), [HEAVY]),
            on_buffers(1 - above, lambda buffer: 1 - buffer.overflow(subsequent), [HEAVY]),
            check.published(BNO.at(place), *zip((below, above), printed, strict=True)),
        ),
        citation=BNO.at(place),
    )


@derivation(MG1K, "Probability of a first hit", r"\gamma")
def first_hit_probability() -> Proof:
    return _hit(
        False,
        (K * (K - 1) * (1 - rho) / (slope - 1) * K**-B, 1 - K),
        "(23)",
        r"The buffer fills unless the queue empties first, so $\gamma = 1 - \alpha$. At "
        r"$\rho = 1$ the value is the limit from either side, by L'Hôpital's rule in $K - 1$.",
    )


@derivation(MG1K, "Probability of a subsequent hit", r"\phi")
def subsequent_hit_probability() -> Proof:
    return _hit(
        True,
        (rho, 1 - (1 - slope) * K ** (B - 1)),
        "(24) and (25)",
        r"Likewise $\phi = 1 - \alpha$, from the start at $B - 1$.",
    )


@derivation(MG1K, "Visits for each first hit", r"E_{B-j}/\gamma")
def first_hit_weight() -> Proof:
    below, _, above = (case.expr for case in first_hit_probability().cases)
    visits = first_hit_visits().expr
    value = normal(visits.xreplace(ROOTS_BELOW) / below)
    balanced = at_balance(value)
    three = {j: sp.Integer(3)}
    return Proof(
        cases=(Case(value, sp.Ne(rho, 1)), Case(balanced, BALANCED)),
        domain=(j >= 1,),
        arguments=(lam, g2, rho, K, j),
        assumptions=LARGE_BUFFER,
        steps=(
            Step(
                r"The quotient has one form on both sides of $\rho = 1$. There $1 - \rho$ is "
                r"$\lambda^2g_2(K - 1)/2$ to first order, and L'Hôpital's rule gives the limit."
            ),
        ),
        checks=(
            check.identity(
                "overload gives the same, and the flow into the full buffer is one",
                (value, visits.xreplace(ROOTS_ABOVE) / above),
                (total_flow(value), 1),
            ),
            on_buffers(value, lambda b: b.visits(False)[3] / b.overflow(False), at=three),
            toward_balance(value, balanced, three),
        ),
    )


@derivation(MG1K, "Visits for each subsequent hit", r"E_{B-j}/\phi")
def subsequent_hit_weight() -> Proof:
    visits = subsequent_hit_visits().expr
    sides = [visits.xreplace(roots) for roots in (ROOTS_BELOW, ROOTS_ABOVE)]
    below, above = (normal(side / total_flow(side)) for side in sides)
    three = {j: sp.Integer(3)}

    def exact(buffer: Buffer) -> Real:
        return buffer.visits(True)[3] / buffer.overflow(True)

    return Proof(
        cases=(Case(below, rho <= 1), Case(above, ABOVE)),
        domain=(j >= 1,),
        arguments=(rho, K, j),
        assumptions=LARGE_BUFFER,
        steps=(Step(r"Divide by the limit of $\phi$. The result is continuous at $\rho = 1$."),),
        checks=(
            check.identity(
                "it is the visits over the probability, and both sides meet",
                (below, sides[0] / subsequent_hit_probability().expr),
                (at_balance(below), at_balance(above)),
            ),
            on_buffers(below, exact, [LIGHT], three),
            on_buffers(above, exact, [HEAVY], three),
        ),
    )
