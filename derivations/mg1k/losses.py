"""The probability that a busy period loses n arrivals in a row."""

import sympy as sp

from queueforms_toolkit import Case, Proof, Step, derivation
from queueforms_toolkit.algebra import limit_at_infinity, normal, summation
from queueforms_toolkit.chains.exact import ExactChain
from queueforms_toolkit.checks import Trial
from queueforms_toolkit.record import Point

from ..sources import BNO
from . import MG1K, again, check, first, p_again, p_first


def _absorbed(point: Point) -> Trial:
    """States: start, first hit, between hits, subsequent hit, and the two outcomes."""
    choices = [(first, 1, 4), (p_first, 5, 2), (again, 3, 4), (p_again, 5, 2)]
    jumps = [
        (state, target, chance.xreplace(point), False)
        for state, (odds, success, failure) in enumerate(choices)
        for target, chance in ((success, odds), (failure, 1 - odds))
    ]
    chain = ExactChain(6, jumps)
    times = chain.occupation(0, range(4))
    return point, sum(time * chain.generator[state, 5] for state, time in enumerate(times))


@derivation(MG1K, "Probability of consecutive losses", r"\gamma_n")
def consecutive_loss_probability() -> Proof:
    later, ratio, k, last = sp.symbols("later ratio k last")
    (after_a_hit,) = sp.solve(later - again * (p_again + (1 - p_again) * later), later)
    value = normal(first * (p_first + (1 - p_first) * after_a_hit))
    misses = limit_at_infinity(summation(ratio**k, k, 0, last), last, ratio)
    by_hits = p_first + (1 - p_first) * misses.subs(ratio, again * (1 - p_again)) * again * p_again
    printed = first * p_first + first * (1 - p_first) * again * p_again / (
        1 - again * (1 - p_again)
    )
    return Proof(
        cases=(Case(value),),
        arguments=(first, again, p_first, p_again),
        steps=(
            Step(
                r"An arrival is admitted between any two hits, so $n$ losses in a row fall within "
                r"one. Subsequent hits are alike, which gives a linear equation for the chance of "
                r"such a run after a hit. The formula is exact at every capacity."
            ),
        ),
        checks=(
            check.identity("summing over the hits gives the same", (value, first * by_hits)),
            check.numeric("an absorbing chain", value, map(_absorbed, check.points(value))),
            check.published(BNO.at("(26)"), (value, printed)),
        ),
        citation=BNO.at("(26)"),
    )
