"""Chooses, for a formula in powers of a load rho, the forms that keep their digits in doubles.

Let s be the larger of rho and 1 / rho, and write the states as gaps that cannot be negative.
There are several ways to write the formula near balance and far from it; probes decide.
"""

from collections.abc import Sequence
from functools import partial

import sympy as sp

from .far import degree_in_r, far_forms
from .form import Form, assembled, factored
from .gaps import Gaps
from .near import near_forms
from .probes import Probes

SWITCHES = (1.0, 1.5, 2.0, 3.0, 4.0, 6.0)


def stable_forms(sides: Sequence[sp.Expr], gaps: Gaps) -> tuple[float, list[tuple[Form, Form]]]:
    """The switch, and the near and the far form of each expression in s and the gaps."""
    away = Probes.at_spans(gaps, (4.0, 8.0, 30.0, 150.0)) + Probes.at_extreme_loads(gaps)
    chosen = []
    for parts in (factored(expr, gaps) for expr in sides):
        shortest = sorted(gaps.offsets, key=partial(degree_in_r, parts.rest, gaps))[:2]
        forms = ((form, k) for k in shortest for form in far_forms(parts, gaps, k))
        far, offsets = min(forms, key=lambda pair: pair[0].cost(away))
        chosen.append((parts, offsets, far))

    def far_is_enough(switch: float) -> bool:
        # A probe near a root fails at any distance from balance, hence the allowance.
        edge = Probes.at_spans(gaps, (switch, 1.2 * switch))
        return all(far.failures(edge) < 0.05 for _, _, far in chosen)

    switch = next(filter(far_is_enough, SWITCHES), SWITCHES[-1])
    close = Probes.at_spans(gaps, (1e-9, 0.1 * switch, 0.4 * switch, 0.7 * switch))
    pairs = []
    for parts, offsets, far in chosen:
        near = list(near_forms(parts, gaps, offsets, switch))
        near += [form.recentred(offsets) for form in near if any(offsets)]
        pairs.append((min(near, key=lambda form: form.cost(close)), far))
    return switch, pairs


def balanced_form(expr: sp.Expr, gaps: Gaps) -> Form:
    parts = factored(expr, gaps)
    return assembled(parts, gaps, [], parts.rest, [], sp.S.Zero)
