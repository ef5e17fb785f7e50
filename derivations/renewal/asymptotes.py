"""Rate and intercepts of a renewal process, from the poles of its transforms at s = 0."""

from collections.abc import Callable

import sympy as sp

from queueforms_toolkit import Case, Check, Proof, Step, derivation
from queueforms_toolkit.algebra import Series, normal
from queueforms_toolkit.asymptotes import Asymptote, asymptote, variance_asymptote
from queueforms_toolkit.precise import Real, count_asymptote, mp, real

from ..service import COORDINATES, ERLANG_2, LAWS, G, G_bar, Law, c, g1, g2, g3, gamma, mu, s
from ..service import transform as service_transform
from ..sources import HKNT
from . import CYCLE, FIRST, RENEWAL, H, check
from .rewards import reward_delay_shift, reward_intercept, reward_variance_rate
from .transforms import mean_transform, square_transform, stationary_variance_transform

# HKNT (2), under the labels that it carries there.
PRINTED_EQUILIBRIUM = 5 * (c**4 - 1) / 4 - 2 * (gamma * c**3 - 2) / 3
PRINTED_ORDINARY = (c**4 - 1) / 2 - (gamma * c**3 - 2) / 3
UNIT_REWARDS = {name: (sp.Integer(1), g1, g2, g3)[j] for (j, _), name in CYCLE.items()}


def expanded(expr: sp.Expr) -> Series:
    interval = service_transform(Series({1: 1}), (g1, g2, g3))
    return Series.of(
        expr.xreplace({mu: 1 / g1}), {s: Series({1: 1}), G: interval, G_bar: 1 - interval}
    )


def standard(expr: sp.Expr) -> sp.Expr:
    return normal(expr.xreplace(COORDINATES))


def ordinary() -> Asymptote:
    return variance_asymptote(expanded(mean_transform().expr), expanded(square_transform().expr))


def equilibrium() -> Asymptote:
    return asymptote(expanded(stationary_variance_transform().expr.subs(H, mean_transform().expr)))


def on_laws(expr: sp.Expr, pick: Callable[..., Real], stationary: bool = False) -> Check:
    """Compare with a coefficient that `pick` takes from the asymptotes of mean and variance."""

    def reference(law: Law) -> Real:
        def generating(x: Real, u: Real) -> Real:
            interval = law.transform(x)
            first = (1 - interval) / (x * real(law.moment(1))) if stationary else interval
            return 1 - first + first * (1 - interval) / (mp.exp(u) - interval)

        return pick(*count_asymptote(generating))

    trials = ((law.point, reference(law)) for law in LAWS)
    return check.numeric("mpmath on the transforms of three laws", expr, trials)


@derivation(RENEWAL, "Throughput", r"\lambda^*")
def throughput() -> Proof:
    rate = standard(asymptote(expanded(mean_transform().expr))[1])
    return Proof(
        cases=(Case(rate),),
        arguments=(g1,),
        steps=(Step("This is the residue of $H$ at zero."),),
        checks=(
            check.identity("there is one event for each mean interval", (rate * g1, 1)),
            on_laws(rate, lambda mean, _: mean[0]),
        ),
    )


@derivation(RENEWAL, "Variance rate", r"\bar v")
def variance_rate() -> Proof:
    rate = standard(ordinary()[1])
    return Proof(
        cases=(Case(rate),),
        arguments=(g1, g2),
        assumptions=r"$g_2 < \infty$",
        steps=(
            Step("Expand $H$ and $H_2$ at zero, invert term by term, and subtract the square."),
        ),
        checks=(
            check.identity(
                "the equilibrium process and unit rewards give the same",
                (rate, equilibrium()[1]),
                (rate, reward_variance_rate().expr.xreplace(UNIT_REWARDS)),
            ),
            on_laws(rate, lambda _, variance: variance[0]),
            check.published(HKNT.at("(1)"), (rate, mu * c**2)),
        ),
        citation=HKNT.at("(1)"),
    )


@derivation(RENEWAL, "Intercept of the ordinary process", r"\bar b_0")
def ordinary_intercept() -> Proof:
    value = standard(ordinary()[0])
    rewarded = reward_intercept().expr.xreplace(UNIT_REWARDS)
    return Proof(
        cases=(Case(value),),
        arguments=(g1, g2, g3),
        assumptions=r"$g_3 < \infty$",
        steps=(Step("This is the constant term of the same expansion."),),
        checks=(
            check.identity("unit rewards give the same", (value, rewarded)),
            on_laws(value, lambda _, variance: variance[2]),
            check.published(HKNT.at("(2), relabelled"), (value, PRINTED_EQUILIBRIUM)),
        ),
        citation=HKNT.at("(2), corrected"),
        errata=(
            check.erratum(
                HKNT.at("(2)"),
                printed=r"The intercept with the coefficients $5/4$ and $2/3$ is labelled "
                r"equilibrium, and the one with $1/2$ and $1/3$ ordinary.",
                correct="The two labels are swapped.",
                claim=PRINTED_ORDINARY,
                truth=value,
                at=ERLANG_2.point,
                witness="The ordinary Erlang-2 process",
            ),
        ),
    )


@derivation(RENEWAL, "Intercept of the equilibrium process", r"\bar b_e")
def equilibrium_intercept() -> Proof:
    value = standard(equilibrium()[0])
    first = {FIRST[j, k]: (sp.Integer(1), g2 / (2 * g1), g3 / (3 * g1))[j] for j, k in FIRST}
    delayed = (reward_intercept().expr + reward_delay_shift().expr).xreplace(UNIT_REWARDS | first)
    return Proof(
        cases=(Case(value),),
        arguments=(g1, g2, g3),
        assumptions=r"$g_3 < \infty$",
        steps=(Step("This is the constant term of $v^*(s)$ at zero."),),
        checks=(
            check.identity("a first interval with the equilibrium law gives it", (value, delayed)),
            on_laws(value, lambda _, variance: variance[2], stationary=True),
            check.published(HKNT.at("(2), relabelled"), (value, PRINTED_ORDINARY)),
        ),
        citation=HKNT.at("(2), corrected"),
    )
