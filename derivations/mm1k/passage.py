"""Mean first-passage times m_ij, from the first-step recurrence

    (lam + mu) m_i = 1 + lam m_(i+1) + mu m_(i-1).

Its differences, the times to move one level, satisfy a recurrence of first order.
"""

import sympy as sp

from queueforms_toolkit import Equations, Proof, derivation
from queueforms_toolkit.algebra import solve_recurrence, summation

from ..sources import HKNT
from . import MM1K, K, i, j, mu, rho
from .loads import Load, at, by_load
from .stationary import law, mean

k = sp.Symbol("k")
LEMMA_1 = HKNT.at("proof of Lemma 1")


def drift(load: Load, x: sp.Expr) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """The generator applied to a function of i: in the interior, at 0 and at K."""
    up, down = load * mu * (x.subs(i, i + 1) - x), mu * (x.subs(i, i - 1) - x)
    return up + down, up.subs(i, 0), down.subs(i, K)


@derivation(MM1K, "Mean first-passage time upwards", "m_{ij}")
def first_passage_up() -> Proof:
    def solve(load: Load) -> sp.Expr:
        rise = solve_recurrence(1 / load, 1 / (load * mu), k, 0, 1 / (load * mu))
        return summation(rise, k, i, j - 1)

    def first_step(load: Load, m: sp.Expr) -> Equations:
        interior, empty, _ = drift(load, m)
        return [(interior, -1), (empty, -1), (m.subs(i, j), 0)]

    return by_load(
        solve,
        r"Conditioning on the first step, the mean time $\tau_k$ to rise from $k$ to "
        r"$k + 1$ obeys $\lambda\tau_k = 1 + \mu\tau_{k-1}$ with $\lambda\tau_0 = 1$. "
        r"Solve this, and sum from $i$ to $j - 1$.",
        states=(i, j),
        order=(i <= j,),
        satisfies=("it solves the first-step equations", first_step),
        exactly=lambda chain, i, j: chain.passage_times(j)[i],
        printed=(
            LEMMA_1,
            ((rho**-j - rho**-i) / (1 - rho) ** 2 + (i - j) / (1 - rho)) / mu,
            (j * (j + 1) - i * (i + 1)) / (2 * mu),
        ),
    )


@derivation(MM1K, "Mean first-passage time downwards", "m_{ij}")
def first_passage_down() -> Proof:
    def solve(load: Load) -> sp.Expr:
        fall = solve_recurrence(1 / load, -1 / (load * mu), k, K, 1 / mu)
        return summation(fall, k, j + 1, i)

    def first_step(load: Load, m: sp.Expr) -> Equations:
        interior, _, full = drift(load, m)
        return [(interior, -1), (full, -1), (m.subs(i, j), 0)]

    return by_load(
        solve,
        r"The mean time $\sigma_k$ to fall from $k$ to $k - 1$ obeys $\mu\sigma_k = "
        r"1 + \lambda\sigma_{k+1}$ with $\mu\sigma_K = 1$. Sum it from $j + 1$ to $i$.",
        states=(i, j),
        order=(j <= i,),
        satisfies=("it solves the first-step equations", first_step),
        exactly=lambda chain, i, j: chain.passage_times(j)[i],
        printed=(
            LEMMA_1,
            (rho ** (K + 1) * (rho**-j - rho**-i) / (1 - rho) ** 2 + (i - j) / (1 - rho)) / mu,
            ((K - j) * (K - j + 1) - (K - i) * (K - i + 1)) / (2 * mu),
        ),
    )


@derivation(MM1K, "Mean first-passage time from the stationary law", "m^e_j")
def first_passage_stationary() -> Proof:
    def solve(load: Load) -> sp.Expr:
        below = summation(law(load, i) * at(load, first_passage_up), i, 0, j)
        return below + summation(law(load, i) * at(load, first_passage_down), i, j + 1, K)

    def kemeny(load: Load, average: sp.Expr) -> Equations:
        up, down = at(load, first_passage_up), at(load, first_passage_down)
        from_i = summation(law(load) * down, j, 0, i) + summation(law(load) * up, j, i + 1, K)
        # In a reversible chain m^e_j - m_ij is symmetric in i and j.
        swap = {i: j, j: i}
        symmetry = (average - up, (average - down).xreplace(swap))
        return [(mean(load, average), from_i), symmetry]

    top = rho**-j - (1 + 2 * j) * (1 - rho) - (1 + 2 * (K - j)) * (1 - rho) * rho ** (K + 1)
    return by_load(
        solve,
        r"Average $m_{ij}$ over $i$ with the weights $\pi_i$, on either side of $j$.",
        states=(j,),
        satisfies=("it gives Kemeny's constant and respects reversibility", kemeny),
        exactly=lambda chain, j: chain.mean(chain.passage_times(j)),
        printed=(
            LEMMA_1,
            (top - rho ** (2 * (K + 1) - j)) / (mu * (1 - rho) ** 2 * (1 - rho ** (K + 1))),
            (j**2 - K * j + K**2 / 3 + K / 6) / mu,
        ),
    )
