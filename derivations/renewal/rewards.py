"""The Brown-Solomon asymptote of the total reward C(t), by conditioning on the first cycle."""

from collections.abc import Mapping, Sequence
from functools import cache

import sympy as sp

from queueforms_toolkit import Case, Check, Proof, Step, derivation
from queueforms_toolkit.algebra import Series, normal
from queueforms_toolkit.asymptotes import Asymptote, asymptote, variance_asymptote
from queueforms_toolkit.precise import Real, count_asymptote, mp
from queueforms_toolkit.record import Point

from ..service import transform
from ..sources import KN
from . import CYCLE, FIRST, RENEWAL, check, n11, n12, n21, x1, x2, x3, y1, y2

Moments = Mapping[tuple[int, int], sp.Expr]
# With equal chance, an exponential cycle of the given mean that earns the given reward.
Cycles = Sequence[tuple[int, int]]
TYPICAL, UNUSUAL = ((1, 3), (2, 1)), ((1, 0), (4, 5))
TYPICAL_IN_WORDS = (
    "with equal chance exponential of mean 1 with reward 3, or of mean 2 with reward 1"
)
THEOREM_1 = KN.at("Theorem 1")
SAME_FIRST_CYCLE = {FIRST[key]: CYCLE[key] for key in FIRST}

PRINTED_RATE = x2 * y1**2 / x1**3 - 2 * n11 * y1 / x1**2 + y2 / x1
PRINTED_INTERCEPT = (
    5 * x2**2 * y1**2 / (4 * x1**4)
    - 2 * x3 * y1**2 / (3 * x1**3)
    + 2 * n21 * y1 / x1**2
    - 3 * x2 * y1 * n11 / x1**3
    + n11**2 / x1**2
    + x2 * y2 / (2 * x1**2)
    - n12 / x1
)


def weighted(moments: Moments, k: int) -> Series:
    """E Y^k exp(-s X)."""
    weight = moments.get((0, k), sp.Integer(1))
    ratios = tuple(moments[j, k] / weight for j in (1, 2, 3) if (j, k) in moments)
    return transform(Series({1: 1}), ratios) * weight


@cache
def reward_transforms() -> tuple[Series, Series]:
    """The transforms of E C(t) and E C(t)^2, when the first cycle is like the others."""
    f0, f1, f2 = (weighted(CYCLE, k) for k in range(3))
    first = f1 / (1 - f0)
    return first, (f2 + 2 * f1 * first) / (1 - f0)


@cache
def delayed() -> Asymptote:
    (first, second), (f0, f1, f2) = reward_transforms(), (weighted(FIRST, k) for k in range(3))
    return variance_asymptote(f1 + f0 * first, f2 + 2 * f1 * first + f0 * second)


def point(first: Cycles) -> Point:
    return {
        symbol: sum(sp.factorial(j) * mean**j * reward**k for mean, reward in cycles) / 2
        for symbols, cycles in ((CYCLE, TYPICAL), (FIRST, first))
        for (j, k), symbol in symbols.items()
    }


def on_cycles(expr: sp.Expr, first: Cycles, coefficient: int) -> Check:
    def joint(cycles: Cycles, s: Real, u: Real) -> Real:
        return mp.fsum(mp.exp(-u * reward) / (1 + mean * s) for mean, reward in cycles) / 2

    def generating(s: Real, u: Real) -> Real:
        later = (1 - joint(TYPICAL, s, 0)) / (1 - joint(TYPICAL, s, u))
        return 1 - joint(first, s, 0) + joint(first, s, u) * later

    trial = point(first), count_asymptote(generating)[1][coefficient]
    return check.numeric("mpmath on the joint transform of a cycle", expr, [trial])


@derivation(RENEWAL, "Variance rate of a reward process", r"\bar V_C")
def reward_variance_rate() -> Proof:
    rate = normal(variance_asymptote(*reward_transforms())[1])
    slope = asymptote(reward_transforms()[0])[1]
    return Proof(
        cases=(Case(rate),),
        arguments=(x1, x2, y1, y2, n11),
        steps=(
            Step(
                r"Let $f_k(s) = E\,Y^ke^{-sX}$. Conditioning on the first cycle, the first two "
                r"moments of the total reward have the transforms $M = f_1/(1 - f_0)$ and "
                r"$(f_2 + 2f_1M)/(1 - f_0)$. Expand them at zero."
            ),
        ),
        checks=(
            check.identity(
                "it is the variance of the centred reward, for each unit of time",
                (rate, (y2 - 2 * slope * n11 + slope**2 * x2) / x1),
            ),
            on_cycles(rate, TYPICAL, 0),
            check.published(THEOREM_1, (rate, PRINTED_RATE)),
        ),
        citation=THEOREM_1,
    )


@derivation(RENEWAL, "Intercept of a reward process", r"\bar B_C^0")
def reward_intercept() -> Proof:
    value = normal(variance_asymptote(*reward_transforms())[0])
    return Proof(
        cases=(Case(value),),
        arguments=tuple(CYCLE.values()),
        assumptions="the moments shown are finite",
        steps=(Step("This is the constant term: the asymptote of Brown and Solomon."),),
        checks=(
            check.identity(
                "one more cycle in front leaves it unchanged",
                (value, delayed()[0].xreplace(SAME_FIRST_CYCLE)),
            ),
            on_cycles(value, TYPICAL, 2),
            check.published(THEOREM_1, (value, PRINTED_INTERCEPT)),
        ),
        citation=THEOREM_1,
    )


@derivation(RENEWAL, "Effect of a different first cycle", r"\bar B_C - \bar B_C^0")
def reward_delay_shift() -> Proof:
    shift = normal(delayed()[0] - reward_intercept().expr)
    X1, X2, Y1, Y2, N11 = FIRST.values()
    slope = y1 / x1
    spread = Y2 - 2 * slope * N11 + slope**2 * X2 - (Y1 - slope * X1) ** 2
    printed = (
        -X1 * x2 * y1**2 / x1**3
        + (y1**2 * (X2 - X1**2) + 2 * X1 * n11 * y1) / x1**2
        - (y2 * X1 + 2 * y1 * (N11 + X1 * Y1)) / x1
        + Y2
        - Y1**2
    )
    return Proof(
        cases=(Case(shift),),
        arguments=(x1, x2, y1, y2, n11, *FIRST.values()),
        steps=(Step("Condition on the first cycle once more, now with its own moments."),),
        checks=(
            check.identity(
                "the law of total variance gives the same",
                (shift, spread - reward_variance_rate().expr * X1),
            ),
            on_cycles(reward_intercept().expr + shift, UNUSUAL, 2),
        ),
        citation=KN.at("Theorem 1, corrected"),
        errata=(
            check.erratum(
                THEOREM_1,
                printed=r"$\bar B_C$ contains $\tilde n_{11} + \tilde x_1\tilde y_1$.",
                correct=r"It contains the covariance $\tilde n_{11} - \tilde x_1\tilde y_1$; "
                "otherwise the remark after the theorem fails.",
                claim=printed,
                truth=shift,
                at=point(TYPICAL),
                witness=rf"$\bar B_C - \bar B_C^0$ when every cycle is {TYPICAL_IN_WORDS}",
            ),
        ),
    )
