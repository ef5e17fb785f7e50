"""Overflow of the M/G/1 queue with a large finite buffer."""

import sympy as sp

from queueforms_toolkit import Checker, Model, Notation

from ..service import g1, g2, samples

lam, rho, B, i, j, t, y, z = sp.symbols("lam rho B i j t y z")
K, slope, theta, K1, K2, slope1, slope2 = sp.symbols("K slope theta K1 K2 slope1 slope2")
survival, dG = sp.symbols("survival dG")
first, again, p_first, p_again = sp.symbols("first again p_first p_again")
mu, p, mu1, mu2 = sp.symbols("mu p mu1 mu2")

BELOW, BALANCED, ABOVE = rho < 1, sp.Eq(rho, 1), rho > 1
LARGE_BUFFER = r"the second root exists and $B \to \infty$"
_SMALL, _LARGE, _TIMES = samples("1/2", "1/3"), samples("2", "3"), samples("1/2", "2")

MG1K = Model(
    "mg1k",
    "Overflow of the M/G/1/K queue",
    r"The M/G/1 queue now holds at most $B$ customers, counting the one in service. Seen at the "
    r"beginnings of services, the number present is a random walk whose steps are the arrivals of "
    r"one service, less one. Their generating function is $V(z) = G^*(\lambda - \lambda z)$, and "
    r"$V(z) = z$ has the root $1$ and, unless the tail is heavy, a second root $K$. The first hit "
    r"of a full buffer in a busy period starts from one customer; a subsequent hit starts from "
    r"$B - 1$.",
    notation=(
        Notation(lam, r"\lambda", "arrival rate", samples("1", "1/2", "3")),
        Notation(g1, "g_1", "mean service time; $g_2$ is its second moment"),
        Notation(g2, "g_2", "", samples("3", "5")),
        Notation(mu, r"\mu", "$1/g_1$"),
        Notation(p, "p", "chance of the first of two exponential phases", _SMALL),
        Notation(mu1, r"\mu_1", r"rate of the first phase; $\mu_2$ that of the second", _LARGE),
        Notation(mu2, r"\mu_2", "", samples("2/3", "1")),
        Notation(B, "B", "capacity", samples("2", "5"), integer=True),
        Notation(i, "i", "level of the walk", samples("0", "-1", "-3", "2"), integer=True),
        Notation(j, "j", "distance from the full buffer", samples("1", "2", "4"), integer=True),
        Notation(rho, r"\rho", r"load, $\lambda g_1$", samples("1/2", "2", "4/5")),
        Notation(K, "K", "the root of $V(z) = z$ other than $1$", samples("2", "1/2")),
        Notation(slope, r"\nu", "$V'(K)$", samples("3", "1/3")),
        Notation(theta, r"\theta", r"$\lambda(K - 1)$"),
        Notation(K1, "K_1", "the smaller of $1$ and $K$; $K_2$ is the larger", _SMALL),
        Notation(K2, "K_2", "", _LARGE),
        Notation(slope1, r"\nu_1", r"$V'(K_1)$; $\nu_2$ is $V'(K_2)$", _SMALL),
        Notation(slope2, r"\nu_2", "", _LARGE),
        Notation(t, "t", "service time", _TIMES),
        Notation(y, "y", "past service when the buffer fills", _TIMES),
        Notation(z, "z", "remaining service when the buffer fills", _TIMES),
        Notation(survival, r"\bar G(y)", "probability that a service outlasts $y$", _SMALL),
        Notation(dG, "G(t)", "distribution function of the service time"),
        Notation(first, r"\gamma", "probability of a first hit", _SMALL),
        Notation(again, r"\phi", "probability of a subsequent hit", _SMALL),
        Notation(p_first, "p_{1n}", "probability of $n$ or more losses at the first hit", _SMALL),
        Notation(p_again, "p_n", "the same at a subsequent hit", _SMALL),
    ),
    coordinates={g1: rho / lam, mu: lam / rho, theta: lam * (K - 1)},
    contents=("walk", "overflow", "densities", "losses", "explicit"),
)
check = Checker(MG1K)
