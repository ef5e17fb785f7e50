"""The mean and variance curves of the count, and its covariance with the phase.

With R the resolvent, the Laplace-Stieltjes transforms of E N(t) and E N(t)(N(t) - 1) are
theta R Lambda_1 1 and 2 theta R Lambda_1 R Lambda_1 1. Their poles at zero give the asymptotes.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import sympy as sp

from queueforms_toolkit import Case, Check, Proof, Step, derivation
from queueforms_toolkit.algebra import Series
from queueforms_toolkit.asymptotes import Asymptote, asymptote, variance_asymptote
from queueforms_toolkit.chains.exact import ExactChain

from ..sources import HKNT
from . import MAP, check, deviation, events, ones, phases, pi, theta
from .examples import LAW, examples, matrices, queue_started_with_one
from .resolvent import RESOLVENT, expansion, scalar

STATIONARY = (pi, events, deviation, ones)
STARTED = (theta, *STATIONARY)
D = deviation


def mean_transform(law: sp.MatrixExpr) -> Series:
    return expansion(law, RESOLVENT, events, ones)


@cache
def variance(law: sp.MatrixExpr) -> Asymptote:
    factorial = 2 * expansion(law, RESOLVENT, events, RESOLVENT, events, ones)
    return variance_asymptote(mean_transform(law), factorial + mean_transform(law))


def square_forcing(*row: sp.MatrixExpr) -> sp.Expr:
    """A row times the forcing of the backward equation for E (N(t) - throughput t)^2."""
    offsets = (D, events, ones)
    drift = scalar(pi, events, ones) * scalar(*row, *offsets)
    return 2 * scalar(*row, events, *offsets) + scalar(*row, events, ones) - 2 * drift


def on_examples(expr: sp.Expr, quantity: Callable[[ExactChain], Any]) -> Check:
    trials = ((matrices(chain, LAW), quantity(chain)) for chain in examples())
    return check.numeric("exact moment equations of three-phase chains", expr, trials)


@derivation(MAP, "Throughput", r"\lambda^*")
def throughput() -> Proof:
    rate = asymptote(mean_transform(theta))[1]
    return Proof(
        cases=(Case(rate),),
        arguments=STATIONARY,
        steps=(
            Step(
                r"The resolvent $R(s) = (sI - \Lambda)^{-1}$ expands at zero as "
                r"$\mathbf{1}\boldsymbol{\pi}/s + \Lambda^\sharp - s(\Lambda^\sharp)^2 + \cdots$. "
                r"The Laplace--Stieltjes transform of $E\,N(t)$ is "
                r"$\boldsymbol{\theta} R(s) \Lambda_1 \mathbf{1}$, and its residue is the slope."
            ),
        ),
        checks=(
            check.identity(
                "the stationary mean curve is this slope times $t$",
                *((mean_transform(pi)[n], rate if n == -1 else 0) for n in (-1, 0, 1)),
            ),
            on_examples(rate, lambda chain: chain.throughput),
            check.published(HKNT.at("(11)"), (rate, scalar(pi, events, ones))),
        ),
        citation=HKNT.at("(11)"),
    )


@derivation(MAP, "Offset of the mean curve", r"h_\theta")
def mean_offset() -> Proof:
    offset = asymptote(mean_transform(theta))[0]
    return Proof(
        cases=(Case(offset),),
        arguments=STARTED,
        steps=(
            Step(
                r"The constant term of the same transform gives "
                r"$E\,N(t) = \lambda^* t + h_\theta + o(1)$."
            ),
        ),
        checks=(
            check.identity(
                "it solves Poisson's equation for the event rates",
                (offset, scalar(theta, D, events, ones)),
                (asymptote(mean_transform(pi))[0], 0),
            ),
            on_examples(offset, lambda c: (c.column(LAW).transpose() * c.offsets)[0, 0]),
        ),
        citation=HKNT.at("proof of Prop. 4"),
    )


@derivation(MAP, "Variance rate", r"\bar v")
def variance_rate() -> Proof:
    rate = variance(theta)[1]
    printed = scalar(pi, events, ones) + 2 * scalar(pi, events, D, events, ones)
    return Proof(
        cases=(Case(rate),),
        arguments=STATIONARY,
        steps=(
            Step(
                r"The second factorial moment has the transform $2\boldsymbol{\theta} R(s) "
                r"\Lambda_1 R(s) \Lambda_1 \mathbf{1}$. Invert its principal part, add the mean "
                r"and subtract the squared mean: $t^2$ cancels, and so does $\boldsymbol{\theta}$ "
                r"in the coefficient of $t$."
            ),
        ),
        checks=(
            check.identity(
                "the variance is linear, with the drift of the backward equation",
                (variance(theta).get(2, 0), 0),
                (rate, square_forcing(pi)),
            ),
            on_examples(rate, lambda chain: chain.variance_rate),
            check.published(HKNT.at("(11)"), (rate, printed)),
        ),
        citation=HKNT.at("(11)"),
    )


@derivation(MAP, "Stationary intercept", r"\bar b_e")
def stationary_intercept() -> Proof:
    value = variance(pi)[0]
    # Palm's identity: Var N(t) grows at the throughput plus twice the mean excess after an event.
    by_palm = 2 * expansion(pi, events, RESOLVENT, events, ones)[1]
    return Proof(
        cases=(Case(value),),
        arguments=STATIONARY,
        steps=(
            Step(
                r"Take the constant term with $\boldsymbol{\theta} = \boldsymbol{\pi}$, and use "
                r"$\boldsymbol{\pi}\Lambda^\sharp = 0$ and $\Lambda^\sharp \mathbf{1} = 0$."
            ),
        ),
        checks=(
            check.identity("Palm's identity gives the same", (value, by_palm)),
            on_examples(value, lambda chain: chain.stationary_intercept),
            check.published(HKNT.at("(12)"), (value, -2 * scalar(pi, events, D, D, events, ones))),
        ),
        citation=HKNT.at("(12)"),
    )


@derivation(MAP, "Intercept for any initial law", r"\bar b_\theta")
def intercept() -> Proof:
    value, offset, b_e = variance(theta)[0], mean_offset().expr, stationary_intercept().expr
    printed = b_e - (
        2 * scalar(pi, events, ones) * scalar(theta, D, D, events, ones)
        - 2 * scalar(theta, D, events, D, events, ones)
        + scalar(theta, D, events, ones) ** 2
    )
    return Proof(
        cases=(Case(value),),
        arguments=STARTED,
        steps=(
            Step(
                r"Take the constant term for general $\boldsymbol{\theta}$. The mean contributes "
                r"twice: $h_\theta$ from turning the factorial moment into a raw one, and "
                r"$-h_\theta^2$ from its square."
            ),
        ),
        checks=(
            check.identity(
                "it solves the backward equation of the second moment",
                (value + offset**2, b_e + square_forcing(theta, D)),
            ),
            on_examples(value, lambda chain: chain.intercept(LAW)),
        ),
        citation=HKNT.at("Prop. 3, corrected"),
        errata=(
            check.erratum(
                HKNT.at("Prop. 3, (13)"),
                printed=r"$\bar b_\theta$ without the term "
                r"$\boldsymbol{\theta}\Lambda^\sharp\Lambda_1\mathbf{1}$. Figures 2 and 3 are "
                r"drawn from this form.",
                correct="The term, which comes from the mean in (14), is added.",
                claim=printed,
                truth=value,
                at=queue_started_with_one(sp.Rational(3, 2), sp.Rational(5, 2), 4),
                witness=r"Departures of M/M/1/4 with $\lambda = 3/2$, $\mu = 5/2$, started with "
                "one customer",
            ),
        ),
    )


@derivation(MAP, "Limiting covariance of count and phase", r"\kappa")
def count_phase_covariance() -> Proof:
    def covariance(law: sp.MatrixExpr) -> Asymptote:
        s = Series({1: 1})
        joint = asymptote(s * expansion(law, RESOLVENT, events, RESOLVENT, phases))
        mean = asymptote(mean_transform(law))
        return {power: joint[power] - mean[power] * scalar(pi, phases) for power in joint}

    value = sp.expand(covariance(theta)[0])
    printed = scalar(pi, events, D, phases) - scalar(pi, phases) * mean_offset().expr
    return Proof(
        cases=(Case(value),),
        arguments=(*STATIONARY, phases),
        steps=(
            Step(
                r"Let $\kappa = \lim \mathrm{Cov}(N(t), \varphi(t))$. The Laplace transform "
                r"of $E\,N(t)\varphi(t)$ is $\boldsymbol{\theta} R(s) \Lambda_1 R(s) \mathbf{f}$. "
                r"Subtracting the product of the means removes both $t$ and $\boldsymbol{\theta}$."
            ),
        ),
        checks=(
            check.identity(
                "it is bounded, and the same from the stationary start",
                (covariance(theta)[1], 0),
                (value, covariance(pi)[0]),
            ),
            on_examples(value, lambda chain: chain.count_covariance(chain.states)),
        ),
        citation=HKNT.at("Prop. 4, corrected"),
        errata=(
            check.erratum(
                HKNT.at("Prop. 4"),
                printed=r"The limit has the further term $-(\boldsymbol{\pi}\mathbf{f})\,"
                r"\boldsymbol{\theta}\Lambda^\sharp\Lambda_1\mathbf{1}$.",
                correct="The term should not be there: the limit does not depend on the start.",
                claim=printed,
                truth=value,
                at=queue_started_with_one(sp.Integer(2), sp.Integer(2), 5),
                witness=r"Departures of M/M/1/5 with $\lambda = \mu = 2$, started with "
                "one customer",
            ),
        ),
    )
