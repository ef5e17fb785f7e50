"""The parametric laws of a service time: their moments and transforms, from their densities."""

import sympy as sp

from queueforms_toolkit import Model, Notation

from ..service import NONNEGATIVE, PROPER_CHANCE, samples

n, s, mean, scv, k, shape, low, high = sp.symbols("n s mean scv k shape low high")
p, rate, rate_1, rate_2, sigma = sp.symbols("p rate rate_1 rate_2 sigma")

LAWS = Model(
    "laws",
    "Service laws",
    r"A time $X$ with the density $f$ has the moments $g_n = \int x^n f(x)\,dx$ and the transform "
    r"$G^*(s) = \int e^{-sx} f(x)\,dx$. Transforms are stated for $s > 0$; both sides are "
    r"analytic, so they agree on the whole half-plane in which the integral converges. The "
    r"log-normal and Pareto laws have no elementary transform, and only their moments are given.",
    notation=(
        Notation(n, "n", "order of a moment", samples("2", "0", "1", "3"), integer=True),
        Notation(k, "k", "number of phases", samples("2", "1", "5"), integer=True),
        Notation(p, "p", "chance of the first phase", samples("1/4", "2/3"), within=PROPER_CHANCE),
        Notation(shape, r"\alpha", "shape parameter", samples("9/2", "2", "1/2")),
        Notation(rate, r"\beta", "rate parameter", samples("2", "1/3")),
        Notation(mean, "m", "mean time", samples("2", "1/2")),
        Notation(scv, "v", "squared coefficient of variation", samples("1/2", "3")),
        Notation(sigma, r"\sigma", r"standard deviation of $\log X$", samples("1/2", "3/2")),
        Notation(low, "a", "least time", samples("1/2", "0", "3"), within=NONNEGATIVE),
        Notation(high, "b", "greatest time", samples("2", "4")),
        Notation(rate_1, r"\mu_1", "rate of the first phase", samples("3", "1")),
        Notation(rate_2, r"\mu_2", "rate of the second phase", samples("1/2", "3")),
        Notation(s, "s", "argument of a Laplace--Stieltjes transform", samples("1", "1/3")),
    ),
    contents=("exponential", "gamma", "bounded", "heavy"),
)
