"""The chain at service boundaries, solved by sums of positive terms only."""

import math

import numpy as np

from .._numerics.numbers import Array
from .arrivals import LOG_FLOOR, Arrivals


def left_behind(arrivals: Arrivals, capacity: int) -> tuple[Array, float]:
    """The law of the number that a departure leaves, and the logarithm of its first entry.

    Across each cut, the one way down (a service with no arrival) balances all the jumps up.
    """
    jumps = np.trim_zeros(arrivals.at_least[1 : capacity + 1], "b")
    backwards, log_quiet = jumps[:0:-1].copy(), arrivals.log_exactly[0]
    law, log_empty, quiet = np.zeros(capacity), 0.0, math.exp(log_quiet)
    law[0] = 1.0
    with np.errstate(under="ignore"):
        for n in range(capacity - 1):
            reach = min(n, len(backwards))
            flow = law[n + 1 - reach : n + 1] @ backwards[len(backwards) - reach :]
            flow += law[0] * jumps[n] if n < len(jumps) else 0.0
            if flow > 1e50 * quiet:
                law[: n + 1] *= quiet / flow
                law[n + 1], log_empty = 1.0, log_empty + log_quiet - math.log(flow)
            else:
                law[n + 1] = flow / quiet
        return law / law.sum(), log_empty - math.log(law.sum())


def mean_losses(arrivals: Arrivals, law: Array) -> float:
    """The mean number of arrivals lost during one service."""
    room = len(law) - np.maximum(np.arange(len(law)), 1)
    with np.errstate(under="ignore"):
        return float(law @ arrivals.excess[room])


def log_visits(arrivals: Arrivals, capacity: int, subsequent: bool) -> Array:
    """Entry j - 1 is for the services begun j short of full, before the buffer empties or fills.

    Levels are eliminated from the bottom up. Only the level above can step down to the one being
    eliminated, so a single row of jumps is carried along, and memory is linear.
    """
    top = capacity - 1
    with np.errstate(under="ignore", divide="ignore"):
        exactly, at_least = np.exp(arrivals.log_exactly), arrivals.at_least
        quiet, rises = exactly[0], exactly[2:]
        # From the current level: jumps up by 1, 2, ..., and the chance of stopping instead.
        row, stops = np.zeros(top), 1.0
        inflow, log_scale = np.zeros(top), 0.0
        inflow[top - 1 if subsequent else 0] = 1.0
        log_inflow, log_leaving = np.zeros(top), np.zeros(top)
        for k in range(top):
            above = top - 1 - k
            row = rises[:above] + quiet * row[1:]
            row[-1:] = 0  # The jump to the top level fills the buffer on its way.
            stops = at_least[above + 1] + quiet * stops
            leaving = row.sum() + stops
            row /= leaving
            stops /= leaving
            log_inflow[k], log_leaving[k] = np.log(inflow[0]) + log_scale, math.log(leaving)
            inflow = inflow[1:] + inflow[0] * row
            if (largest := inflow.max(initial=0)) > 0:
                inflow /= largest
                log_scale += math.log(largest)
    visits, log_quiet = np.full(top + 1, -np.inf), max(arrivals.log_exactly[0], LOG_FLOOR)
    for k in reversed(range(top)):
        visits[k] = np.logaddexp(log_inflow[k], log_quiet + visits[k + 1]) - log_leaving[k]
    return visits[-2::-1]
