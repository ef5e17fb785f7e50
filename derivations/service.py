"""A general service time: its symbols, its transform as a series, and real laws to try it on."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from queueforms_toolkit import Notation
from queueforms_toolkit.algebra import Series
from queueforms_toolkit.precise import Real, mp
from queueforms_toolkit.record import Point

mu, c, gamma, s, G, G_bar = sp.symbols("mu c gamma s G G_bar")
g1, g2, g3, g4, g5, g6 = MOMENTS = sp.symbols("g1:7")


def samples(*values: str) -> tuple[sp.Expr, ...]:
    return tuple(map(sp.Rational, values))


def notation(time: str) -> tuple[Notation, ...]:
    """The symbols that describe the law of the given time."""
    return (
        Notation(mu, r"\mu", "$1/g_1$", samples("1", "2")),
        Notation(gamma, r"\gamma", f"skewness of the {time}", samples("2", "3", "9/2")),
        Notation(c, "c", f"coefficient of variation of the {time}", samples("1", "2", "1/2")),
        Notation(g1, "g_1", f"mean {time}; $g_k$ is its moment of order $k$"),
        Notation(g2, "g_2", ""),
        Notation(g3, "g_3", ""),
        Notation(g4, "g_4", "", samples("2000", "3000")),
        Notation(g5, "g_5", "", samples("100000", "200000")),
        Notation(g6, "g_6", "", samples("9000000", "20000000")),
        Notation(s, "s", "argument of a Laplace--Stieltjes transform", samples("1", "1/3")),
        Notation(G, "G^*(s)", f"transform of the {time}", samples("1/2", "3/4")),
        Notation(G_bar, r"\bar G^*(s)", "$1 - G^*(s)$"),
    )


COORDINATES = {
    g1: 1 / mu,
    g2: (1 + c**2) / mu**2,
    g3: (1 + 3 * c**2 + gamma * c**3) / mu**3,
    G_bar: 1 - G,
}
DEFINITIONS = {
    mu: 1 / g1,
    gamma: (g3 - 3 * g1 * g2 + 2 * g1**3) / (c * g1) ** 3,
    c: sp.sqrt(g2 / g1**2 - 1),
}
EXPONENTIAL = {c: sp.Integer(1), gamma: sp.Integer(2), g4: 24 / mu**4}


def transform(argument: Series, moments: tuple[sp.Expr, ...]) -> Series:
    """G*(argument), as far as the given moments determine it."""
    return argument.substituted_into(
        [(-1) ** n * g / sp.factorial(n) for n, g in enumerate((1, *moments))]
    )


def moment(expansion: Series, n: int) -> sp.Expr:
    return (-1) ** n * sp.factorial(n) * expansion[n]


@dataclass(frozen=True)
class Law:
    """An actual law: its transform in closed form, and its exact moments."""

    transform: Callable[[Real], Real]
    moment: Callable[[int], sp.Expr]

    @cached_property
    def point(self) -> Point:
        values = {g: self.moment(n) for n, g in enumerate(MOMENTS, 1)}
        for symbol in (mu, c, gamma):
            values[symbol] = DEFINITIONS[symbol].xreplace(values)
        return values


GAMMA = Law(
    lambda x: (1 + x / 3) ** mp.mpf(-2.25),
    lambda n: sp.rf(sp.Rational(9, 4), n) / sp.Integer(3) ** n,
)
UNIFORM = Law(lambda x: -mp.expm1(-2 * x) / (2 * x) if x else 1, lambda n: sp.Rational(2**n, n + 1))
HYPEREXPONENTIAL = Law(
    lambda x: 1 / (2 + x) + 1 / (2 + 3 * x), lambda n: sp.factorial(n) * (1 + 3**n) / 2 ** (n + 1)
)
ERLANG_2 = Law(lambda x: (1 + x / 2) ** -2, lambda n: sp.factorial(n + 1) / 2**n)
LAWS = (GAMMA, UNIFORM, HYPEREXPONENTIAL)
