"""What every M/M/1/K result shares: a general case, and its limit at rho = 1.

A result is written once, as a function of the load. Called with the symbol rho it gives the
general case; called with 1 it solves the balanced queue directly, to check the limit.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias

import sympy as sp

from queueforms_toolkit import Case, Check, Citation, Derivation, Proof, Step
from queueforms_toolkit.algebra import limit, normal
from queueforms_toolkit.checks import Trial

from ..map.examples import finite_queue
from . import K, check, i, j, lam, mu, rho

BALANCED = sp.Integer(1)
_COUNTS = dict(enumerate(("one", "two", "three", "four", "five", "six", "seven", "eight"), 1))
Load: TypeAlias = sp.Expr
Equations = list[tuple[sp.Expr, sp.Expr]]


def at(load: Load, result: Derivation, piece: int = 0) -> sp.Expr:
    """An earlier result, in the case that the load selects."""
    return result().cases[2 * piece + (load == BALANCED)].expr


def at_every_load(
    solve: Callable[[Load], sp.Expr | tuple[sp.Expr, ...]],
    *,
    steps: Sequence[Step],
    satisfies: tuple[str, Callable[..., Equations]],
    exactly: Callable[..., Any],
    citation: Citation | None = None,
    printed: tuple[sp.Expr, sp.Expr] | None = None,
    states: tuple[sp.Symbol, ...] = (),
    order: tuple[sp.Basic, ...] = (),
    pieces: tuple[sp.Basic, ...] = (sp.true,),
) -> Proof:
    """Assemble and check both cases.

    `satisfies` describes equations, and builds them from a load and the result at that load.
    `exactly` reads the value off an exact chain, given the states. `order` restricts the states;
    a result in several `pieces` has an expression for each.
    """
    domain = (K >= 1, *(bound for n in states for bound in (n >= 0, n <= K)), *order)
    general, direct = (_each(solve(load)) for load in (rho, BALANCED))
    limits = [limit(expr, rho, BALANCED) for expr in general]
    balanced = [found.value for found in limits]
    cases = [
        Case(expr, condition & piece)
        for piece, *exprs in zip(pieces, general, balanced, strict=True)
        for expr, condition in zip(exprs, (sp.Ne(rho, 1), sp.Eq(rho, 1)), strict=True)
    ]

    def trials(case: Case) -> Iterator[Trial]:
        for point in check.points(lam, mu, where=(*domain, case.condition))[::-3][:12]:
            chain = finite_queue(point[lam], point[mu], int(point[K]))
            yield point, exactly(chain, *(int(point[n]) for n in states))

    description, equations = satisfies
    checks: list[Check] = [
        check.identity(description, *equations(rho, *general), where=domain),
        check.identity(
            r"the limit at $\rho = 1$ solves the balanced queue",
            *zip(balanced, direct, strict=True),
            *equations(BALANCED, *balanced),
            where=domain,
        ),
        *(check.numeric("exact rational matrices", case.expr, trials(case)) for case in cases),
    ]
    if citation and printed:
        pairs = zip((general[0], balanced[0]), printed, strict=True)
        checks.append(check.published(citation, *pairs, where=domain))
    count = limits[0].applications
    times = f"{_COUNTS.get(count, count)} application" + "s" * (count > 1)
    return Proof(
        cases=tuple(cases),
        domain=domain,
        arguments=(lam, mu, K, *(n for n in (i, j) if n in states)),
        steps=(*steps, Step(rf"The limit at $\rho = 1$ takes {times} of L'Hôpital's rule.")),
        checks=tuple(checks),
        citation=citation,
    )


def _each(solution: sp.Expr | tuple[sp.Expr, ...]) -> list[sp.Expr]:
    return [normal(expr) for expr in (solution if isinstance(solution, tuple) else (solution,))]
