"""A Markovian point process, in matrix symbols."""

import sympy as sp

from queueforms_toolkit import Checker, Model, Notation

from .examples import PROCESSES

_n = sp.Symbol("n", integer=True, positive=True)
pi, theta = (sp.MatrixSymbol(name, 1, _n) for name in ("pi", "theta"))
generator, events, squares, deviation = (
    sp.MatrixSymbol(name, _n, _n) for name in ("generator", "events", "squares", "deviation")
)
ones, phases = (sp.MatrixSymbol(name, _n, 1) for name in ("ones", "phases"))


def _matrix(symbol: sp.MatrixSymbol, latex: str, meaning: str) -> Notation:
    return Notation(symbol, latex, meaning, follows=lambda at: at.example.matrix(symbol.name))


MAP = Model(
    "map",
    "Markovian point processes",
    r"A finite Markov chain, the phase $\varphi(t)$, has generator $\Lambda$ and one closed class. "
    r"The transitions whose rates are in $\Lambda_1$ are counted by $N(t)$. As $t$ grows, "
    r"$\mathrm{Var}\,N(t) = \bar v t + \bar b + o(1)$, with variance rate $\bar v$ and "
    r"intercept $\bar b$.",
    notation=(
        _matrix(pi, r"\boldsymbol{\pi}", "stationary law of the phase, a row"),
        _matrix(theta, r"\boldsymbol{\theta}", "initial law of the phase, a row"),
        _matrix(generator, r"\Lambda", "generator of the phase"),
        _matrix(events, r"\Lambda_1", "rates of the counted transitions, times any weights"),
        _matrix(squares, r"\Lambda_2", "the same rates, times the squares of the weights"),
        _matrix(
            deviation,
            r"\Lambda^\sharp",
            r"deviation matrix, $\int_0^\infty (e^{\Lambda t} - \mathbf{1}\boldsymbol{\pi})\,dt$",
        ),
        _matrix(ones, r"\mathbf{1}", "column of ones"),
        _matrix(phases, r"\mathbf{f}", "column of the phase numbers"),
    ),
    examples=PROCESSES,
)
check = Checker(MAP)
