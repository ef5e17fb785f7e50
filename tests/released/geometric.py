"""A model of one's own, written with the `Proof` and `Checker` of release beceb8f."""

import sympy as sp

from queueforms_toolkit import Case, Checker, Model, Notation, Proof, Source, Step, derivation
from queueforms_toolkit.algebra import limit, summation

r, N, k = sp.symbols("r N k")
BOOK = Source("Book", "book", {"author": "Anonymous", "title": "Series", "year": "2000"})
SERIES = Model(
    "series",
    "Geometric series",
    "Sums of powers of $r$.",
    notation=(
        Notation(r, "r", "ratio", (sp.Rational(1, 2), sp.Integer(3))),
        Notation(N, "N", "last power", (sp.Integer(1), sp.Integer(4)), integer=True),
    ),
)
check = Checker(SERIES)


def added_up(expr, condition):
    points = check.points(r, N, where=[condition])
    trials = [(at, sum(at[r] ** n for n in range(at[N] + 1))) for at in points]
    return check.numeric("adding the terms", expr, trials)


@derivation(SERIES, "Partial sum", "S_N")
def partial_sum() -> Proof:
    general = summation(r**k, k, 0, N)
    balanced = limit(general, r, sp.Integer(1)).value
    return Proof(
        cases=(Case(general, sp.Ne(r, 1)), Case(balanced, sp.Eq(r, 1))),
        domain=(N >= 1,),
        arguments=(r, N),
        steps=(Step("The sum telescopes:", "(1 - r) S_N", 1 - r ** (N + 1)),),
        checks=(
            check.identity("it obeys Horner's rule", (general, 1 + r * general.subs(N, N - 1))),
            check.identity("the limit counts the terms", (balanced, N + 1)),
            added_up(general, sp.Ne(r, 1)),
            added_up(balanced, sp.Eq(r, 1)),
            check.published(BOOK.at("(1)"), (general, (r ** (N + 1) - 1) / (r - 1))),
        ),
        citation=BOOK.at("(1)"),
    )
