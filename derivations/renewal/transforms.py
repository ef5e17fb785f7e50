"""Transforms of the moments of the count N(t), which the asymptotes and the curves come from."""

from collections.abc import Iterator

import sympy as sp

from queueforms_toolkit import Case, Proof, Step, derivation
from queueforms_toolkit.algebra import normal
from queueforms_toolkit.chains.exact import ExactChain
from queueforms_toolkit.checks import Trial

from ..service import G, G_bar, mu, s
from . import RENEWAL, H, check

z = sp.Symbol("z")
# Erlang-2 intervals of mean one.
ERLANG = ExactChain(2, [(0, 1, 2, False), (1, 0, 2, True)])


def count_moments(epochs: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Transforms of E N(t) and E N(t)^2, from the sum of z^n E exp(-s T_n) over the epochs."""
    return epochs.subs(z, 1), (2 * epochs.diff(z) - epochs).subs(z, 1)


def _ordinary() -> list[sp.Expr]:
    # 1 - G* gets a symbol of its own, since near s = 0 it cannot be computed by subtracting.
    return [normal(m).subs(1 - G, G_bar) for m in count_moments(z * G / (1 - z * G))]


def _on_erlang(order: int) -> Iterator[Trial]:
    for x in (sp.Integer(1), sp.Rational(1, 7)):
        point = {G: (1 + x / 2) ** -2, G_bar: 1 - (1 + x / 2) ** -2}
        yield point, ERLANG.moment_transforms(x)[order - 1][0, 0]


@derivation(RENEWAL, "Transform of the mean count", "H(s)")
def mean_transform() -> Proof:
    first = _ordinary()[0]
    return Proof(
        cases=(Case(first),),
        arguments=(G, G_bar),
        steps=(
            Step(r"$E\,N(t)$ sums the distribution functions of the epochs $T_1, T_2, \ldots$"),
        ),
        checks=(
            check.identity("it solves the renewal equation", (first, G * (1 + first))),
            check.numeric("the resolvent of an Erlang-2 chain", first, _on_erlang(1)),
        ),
    )


@derivation(RENEWAL, "Transform of the mean square count", "H_2(s)")
def square_transform() -> Proof:
    second, first = _ordinary()[1], mean_transform().expr
    return Proof(
        cases=(Case(second),),
        arguments=(G, G_bar),
        steps=(Step(r"$E\,N(t)^2$ is the same sum with the weights $2n - 1$."),),
        checks=(
            check.identity(
                "it solves the renewal equation", (second, G * (1 + 2 * first + second))
            ),
            check.numeric("the resolvent of an Erlang-2 chain", second, _on_erlang(2)),
        ),
    )


@derivation(RENEWAL, "Transform of the stationary variance", "v^*(s)")
def stationary_variance_transform() -> Proof:
    mean = mu / s
    variance = normal(mean + 2 * mean * H - 2 * mean**2)
    first, second = count_moments(z * mu * (1 - G) / s / (1 - z * G))

    def on_erlang(x: sp.Expr) -> Trial:
        means, squares = ERLANG.moment_transforms(x)
        point = {s: x, mu: sp.Integer(1), H: sp.Rational(str(means[0, 0]))}
        return point, sp.Rational(str(ERLANG.mean(squares.entries()))) - 2 / x**2

    return Proof(
        cases=(Case(variance),),
        arguments=(s, mu, H),
        steps=(
            Step(
                r"In any stationary point process of rate $\mu$, each pair of events in $[0, t]$ "
                r"is an event and one that follows it. Hence $E\,N(t)(N(t) - 1)$ has the transform "
                r"$2\mu H(s)/s$."
            ),
        ),
        checks=(
            check.identity(
                "a first interval with the equilibrium law gives the same",
                (first, mean),
                (variance.subs(H, mean_transform().expr), second - 2 * mean**2),
            ),
            check.numeric(
                "the resolvent of an Erlang-2 chain",
                variance,
                map(on_erlang, (sp.Integer(1), sp.Rational(1, 7))),
            ),
        ),
    )
