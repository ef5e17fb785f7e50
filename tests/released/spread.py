"""The walkthrough of release beceb8f, with absolute imports."""

import sympy as sp

from queueforms_derivations.mm1k import MM1K, K, i, j
from queueforms_derivations.mm1k.loads import Equations, Load, at, at_every_load
from queueforms_derivations.mm1k.stationary import law, mean, mean_number_in_system
from queueforms_toolkit import Proof, Step, derivation
from queueforms_toolkit.algebra import summation


@derivation(MM1K, "Variance of the number in system", r"\sigma^2")
def variance_number_in_system() -> Proof:
    def solve(load: Load) -> sp.Expr:
        return mean(load, j**2) - at(load, mean_number_in_system) ** 2

    def by_pairs(load: Load, variance: sp.Expr) -> Equations:
        pairs = summation(law(load, i) * mean(load, (i - j) ** 2), i, 0, K)
        return [(variance, pairs / 2)]

    return at_every_load(
        solve,
        steps=[Step(r"Sum $j^2\pi_j$, and subtract $L^2$.")],
        satisfies=("it is half the mean square gap between two independent queues", by_pairs),
        exactly=lambda chain: (
            chain.mean(n * n for n in chain.states) - chain.mean(chain.states) ** 2
        ),
    )
