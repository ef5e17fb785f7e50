"""Mean numbers of visits: of the walk without bounds, and of the queue before it empties or fills.

The visits r_i of the free walk have the generating function z / (z - V(z)) between its two poles.
"""

from functools import cache
from math import comb

import sympy as sp

from queueforms_toolkit import Case, Check, Proof, Step, derivation
from queueforms_toolkit.algebra import RationalFunction, Series, lhopital, normal
from queueforms_toolkit.precise import Real, mp, real

from ..sources import BNO
from . import K1, K2, LARGE_BUFFER, MG1K, B, check, i, j, slope1, slope2
from .examples import HEAVY, LIGHT, Buffer, on_buffers

THEOREM_1 = BNO.at("Theorem 1")


def residue(root: sp.Expr, slope: sp.Expr) -> sp.Expr:
    """Of 1 / (z - V(z)), at a root where V has the given slope."""
    gap = Series.variable(2)
    return lhopital(gap, (gap + root) - gap.substituted_into([root, slope])).value


def _three_steps(below: sp.Expr, above: sp.Expr) -> Check:
    """A walk with steps -1, 0 and 1 has no other poles, so both forms are exact for it."""
    up = sp.Symbol("up")
    down, stay = up * K1 * K2, 1 - up * (K1 + K2)
    slopes = {slope1: stay + 2 * up * K1, slope2: stay + 2 * up * K2}
    low, high = below.xreplace(slopes), above.xreplace(slopes)

    def entering(lower: sp.Expr, here: sp.Expr, upper: sp.Expr) -> sp.Expr:
        return up * lower.subs(i, i - 1) + stay * here + down * upper.subs(i, i + 1)

    return check.identity(
        "it solves the recursion of every walk with steps $-1$, $0$ and $1$",
        (low, entering(low, low, low)),
        (high, entering(high, high, high)),
        (low.subs(i, 0), 1 + entering(low, low, high).subs(i, 0)),
    )


def _summed(buffer: Buffer, level: int) -> Real:
    """The chance of being at the level after n services, summed over n."""
    share, total = real(buffer.load / (buffer.load + 2)), mp.mpf(level == 0)
    for n in range(max(1, -level), 900):
        total += comb(level + 3 * n - 1, level + n) * share ** (level + n) * (1 - share) ** (2 * n)
    return total


def _free_walk(value: sp.Expr, level: int, printed: sp.Expr, step: str, assumptions: str) -> Proof:
    trials = (
        ({**buffer.point, i: sp.Integer(level)}, _summed(buffer, level))
        for buffer in (LIGHT, HEAVY)
    )
    return Proof(
        cases=(Case(value),),
        arguments=(*(s for s in (K1, slope1, K2, slope2) if value.has(s)), i),
        assumptions=assumptions,
        steps=(Step(step),),
        checks=(
            _three_steps(_below(), _above()),
            check.numeric("summing the laws of the Erlang-2 walk", value, trials),
            check.published(THEOREM_1, (value, printed)),
        ),
        citation=THEOREM_1,
    )


def _below() -> sp.Expr:
    return residue(K1, slope1) * K1**-i


def _above() -> sp.Expr:
    return -residue(K2, slope2) * K2**-i


@derivation(MG1K, "Visits of the free walk below its start", "r_i")
def walk_visits_below() -> Proof:
    return _free_walk(
        _below(),
        -3,
        K1**-i / (1 - slope1),
        r"Between the roots, $\sum_i r_iz^i = z/(z - V(z))$. The only pole inside is $K_1$, and "
        r"L'Hôpital's rule gives its residue.",
        assumptions=r"$i \le 0$",
    )


@derivation(MG1K, "Visits of the free walk far above its start", "r_i")
def walk_visits_above() -> Proof:
    return _free_walk(
        _above(),
        40,
        K2**-i / (slope2 - 1),
        "The nearest pole outside is $K_2$, and it dominates.",
        assumptions=r"the second root exists and $i \to \infty$",
    )


def leading(expr: sp.Expr) -> sp.Expr:
    """The leading term as B grows, and with it (K2 / K1)**B."""
    ratio = sp.Symbol("ratio")
    scaled = RationalFunction.of(expr).substitute({K1**B: ratio * K2**B})
    series = Series.of(scaled.expr, {ratio: Series.variable(6)})
    order = int(series.valuation)
    return normal(series[order] * (K1**B / K2**B) ** order)


def bounded(subsequent: bool) -> tuple[sp.Expr, sp.Expr]:
    """The visits to level B - j, and the chance alpha of emptying first."""
    return _bounded(subsequent, walk_visits_below().expr, walk_visits_above().expr)


@cache
def _bounded(subsequent: bool, below: sp.Expr, above: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Cancel what the free walk adds after it reaches 0, or returns to B - 1 from above."""
    alpha, beta = sp.symbols("alpha beta")
    start = B - 1 if subsequent else 1
    at_empty = below.subs(i, -start) - alpha * below.subs(i, 0) - beta * below.subs(i, 1 - B)
    from_start = (below if subsequent else above).subs(i, B - j - start)
    near_top = from_start - alpha * above.subs(i, B - j) - beta * below.subs(i, 1 - j)
    at_top = near_top.subs(j, 1) - int(subsequent)
    system, right = sp.linear_eq_to_matrix([at_empty, at_top], alpha, beta)
    solution = system.adjugate() * right / system.det(method="berkowitz")
    weights = dict(zip((alpha, beta), map(normal, solution), strict=True))
    return normal(near_top.xreplace(weights)), weights[alpha]


def _near_the_top(subsequent: bool, printed: sp.Expr, place: str, step: str) -> Proof:
    value = leading(bounded(subsequent)[0])
    nearer, further = value.subs(j, j + 1), value.subs(j, j + 2)
    return Proof(
        cases=(Case(value),),
        domain=(j >= 1,),
        arguments=(*(s for s in (K1, K2, slope2, B) if value.has(s)), j),
        assumptions=LARGE_BUFFER,
        steps=(Step(step),),
        checks=(
            check.identity(
                "it is made of powers of the two roots, and counts the start alone at $B - 1$",
                (further, (K1 + K2) * nearer - K1 * K2 * value),
                (value.subs(j, 1), int(subsequent)),
            ),
            on_buffers(value, lambda buffer: buffer.visits(subsequent)[3], at={j: sp.Integer(3)}),
            check.published(BNO.at(place), (value, printed)),
        ),
        citation=BNO.at(place),
    )


@derivation(MG1K, "Visits before the first hit", "E_{B-j}")
def first_hit_visits() -> Proof:
    # BNO leave alpha, the chance of emptying, in their theorem; it tends to K1.
    printed = (K2 - K1) / (slope2 - 1) * K2 ** (1 - B) * (K2 ** (j - 1) - K1 ** (j - 1))
    return _near_the_top(
        False,
        printed,
        "Theorem 2",
        r"The queue follows the free walk until it empties or fills. Subtract the walk's later "
        r"visits: $E_i = r_{i-1} - \alpha r_i - \beta r_{i-B+1}$, where $E_0 = E_{B-1} = 0$ fix "
        r"$\alpha$ and $\beta$. Keep the leading term in $(K_1/K_2)^B$.",
    )


@derivation(MG1K, "Visits before a subsequent hit", "E_{B-j}")
def subsequent_hit_visits() -> Proof:
    return _near_the_top(
        True, K1 ** (j - 1), "Theorem 3", "Start the same argument at $B - 1$, with $E_{B-1} = 1$."
    )
