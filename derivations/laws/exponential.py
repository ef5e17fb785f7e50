"""The exponential law, and a choice between two such times."""

import sympy as sp

from queueforms_toolkit import Proof, derivation, same_as
from queueforms_toolkit.algebra import normal

from . import LAWS, densities, mean, n, p, rate_1, rate_2, s
from .densities import x
from .integrals import EULER, euler, moments_by_parts, transform_by_parts
from .quadrature import mean_of

EXPONENTIAL = densities.exponential(1 / mean)
PHASES = ((p, 1 - p), (rate_1, rate_2))
HYPEREXPONENTIAL = densities.hyperexponential(*PHASES)


def mixed(result: sp.Expr, chances: tuple[sp.Expr, ...], rates: tuple[sp.Expr, ...]) -> sp.Expr:
    """A mean under a hyperexponential law, from the same under an exponential one."""
    phases = zip(chances, rates, strict=True)
    return sp.Add(*(chance * result.xreplace({mean: 1 / rate}) for chance, rate in phases))


def _with_factorial(expr: sp.Expr) -> sp.Expr:
    return expr.xreplace({sp.gamma(n + 1): sp.factorial(n)})


@derivation(LAWS, "Moments of the exponential law", "g_n")
def exponential_moment() -> Proof:
    return Proof.of(
        normal(_with_factorial(euler(x**n * EXPONENTIAL.expr))),
        "The density is $e^{-x/m}/m$. Apply Euler's integral.",
        EULER,
        moments_by_parts(EXPONENTIAL),
        mean_of(EXPONENTIAL, x**n),
        arguments=(mean, n),
    )


@derivation(LAWS, "Transform of the exponential law", "G^*(s)")
def exponential_transform() -> Proof:
    return Proof.of(
        normal(euler(sp.exp(-s * x) * EXPONENTIAL.expr)),
        "The factor $e^{-sx}$ adds $s$ to the rate.",
        EULER,
        transform_by_parts(EXPONENTIAL),
        mean_of(EXPONENTIAL, sp.exp(-s * x)),
        arguments=(mean, s),
    )


@derivation(LAWS, "Moments of the hyperexponential law", "g_n")
def hyperexponential_moment() -> Proof:
    by_terms = (euler(x**n * term) for term in sp.Add.make_args(HYPEREXPONENTIAL.expr))
    return Proof.of(
        mixed(exponential_moment().expr, *PHASES),
        r"The density is $p\mu_1e^{-\mu_1x} + (1 - p)\mu_2e^{-\mu_2x}$, and integration is "
        "linear. Each further phase adds a like term.",
        same_as("Euler's integral of each term gives the same", _with_factorial(sum(by_terms))),
        mean_of(HYPEREXPONENTIAL, x**n),
        arguments=(p, rate_1, rate_2, n),
    )


@derivation(LAWS, "Transform of the hyperexponential law", "G^*(s)")
def hyperexponential_transform() -> Proof:
    by_terms = (euler(sp.exp(-s * x) * term) for term in sp.Add.make_args(HYPEREXPONENTIAL.expr))
    return Proof.of(
        mixed(exponential_transform().expr, *PHASES),
        "Mix the exponential transforms in the same way.",
        same_as("Euler's integral of each term gives the same", sum(by_terms)),
        mean_of(HYPEREXPONENTIAL, sp.exp(-s * x)),
        arguments=(p, rate_1, rate_2, s),
    )
