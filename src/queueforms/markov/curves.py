"""The mean and variance of a Markovian count at finite times.

Uniformisation steps the chain until it reaches the time or has mixed. Times that would take more
steps than that are inverted from the resolvent, at a cost that does not grow with them.
"""

import math

import numpy as np
from scipy import sparse

from .._numerics.numbers import Array
from ..errors import DomainError
from .asymptote import asymptote
from .chain import Chain
from .rates import Rates
from .resolvent import MOST_SECONDS, TOLERANCE, Resolvent

_ALWAYS_STEPPED = 2_000
_MOST_STEPPING_SECONDS = MOST_SECONDS / 10
# The share of an inversion's time that is first spent on steps, in the hope of doing without it.
_SPECULATION = 0.2
_CHECK_EVERY = 64
# Steps taken beyond the first possible event, for times so short that little else matters.
_SPARE_STEPS = 60


def clock_rate(chain: Chain, events: Rates) -> float:
    """Above every state's total rate, so that the uniformised chain has no period."""
    loops = events.where(events.rows == events.columns).row_sums
    return 1.05 * float((chain.moves.row_sums + loops).max()) or 1.0


def curve(chain: Chain, events: Rates, law: Array, t: Array, variance: bool) -> Array:
    clock = clock_rate(chain, events)
    ticks = clock * t
    needed = ticks + 10 * np.sqrt(ticks) + _SPARE_STEPS
    resolvent, steps = Resolvent(chain, events, law, clock), needed.max(initial=0)
    if steps > _ALWAYS_STEPPED:
        steps = _worthwhile_steps(resolvent, t, needed)
    result = np.zeros(t.shape)
    with np.errstate(under="ignore"):
        means, variances, mixed = _stepped(chain, events, law, clock, int(steps))
        # What is too slow to unsettle one step cannot add up to much in a few thousand.
        stepped = (needed < len(means)) | (mixed & (needed <= _ALWAYS_STEPPED))
        if mixed and not stepped.all():
            line = asymptote(chain, events, law, variance)
            stepped |= _on_asymptote(means, variances, clock, t, line, variance)
        for k in np.flatnonzero(stepped & (t > 0)):
            result[k] = _at_poisson_step(means, variances, ticks[k])[variance]
        if not stepped.all():
            result[~stepped] = resolvent.curve(t[~stepped], variance)
    return result


def _worthwhile_steps(resolvent: Resolvent, t: Array, needed: Array) -> float:
    """Enough for the times that are quicker to step, and a few more in case the chain mixes."""
    chain = resolvent.chain
    step_seconds = 2e-5 + 5e-9 * (len(chain.moves.rows) + 3 * chain.size)
    every, most = float(needed.max()), _MOST_STEPPING_SECONDS / step_seconds
    # Planning takes the stationary law, so do without a plan where it could not say otherwise.
    if min(every, most / _SPECULATION) * step_seconds < resolvent.usual_seconds:
        return min(every, max(most, _ALWAYS_STEPPED))
    try:
        speculative = min(_SPECULATION * resolvent.seconds(t.max()) / step_seconds, most)
    except DomainError:
        if every < most:
            return every
        raise
    steps = max(speculative, _ALWAYS_STEPPED)
    for top in np.unique(2 ** np.ceil(np.log2(t[t > 0]))):
        wanted = needed[t <= top].max()
        if steps < wanted < most and wanted * step_seconds < resolvent.seconds(top):
            steps = wanted
    return min(steps, every)


def _on_asymptote(
    means: Array,
    variances: Array,
    clock: float,
    t: Array,
    line: tuple[float, float],
    variance: bool,
) -> Array:
    """Where the settled steps continue along the asymptote.

    A well that is rare and slow enough does not show in any step, but it does in the asymptote.
    """
    increments = variances if variance else means
    slope = clock * (increments[-1] + variance * means[-1] ** 2)
    intercept = (increments - increments[-1]).sum()
    apart = abs(slope - line[0]) * t + abs(intercept - line[1])
    return apart <= TOLERANCE / 10 * (slope * t + intercept)


def _stepped(
    chain: Chain, events: Rates, law: Array, clock: float, steps: int
) -> tuple[Array, Array, bool]:
    """The increments, step by step, of the count's mean and variance, and whether they settled.

    `excess` is E[N - E N; state]. Being centred, it leaves nothing large to cancel.
    """
    size, chance = chain.size, events.row_sums / clock
    step = chain.moves.transposed.csr / clock + sparse.diags_array(1 - chain.moves.row_sums / clock)
    counting = events.transposed.csr / clock
    excess, quiet = np.zeros(size), 0
    means: list[float] = []
    variances: list[float] = []
    while len(means) <= steps + min(quiet, 1000):
        rate = float(chance @ law)
        means.append(rate)
        variances.append(2 * float(chance @ excess) + rate * (1 - rate))
        quiet += quiet == len(means) - 1 and rate == 0
        before, flow, law = excess, counting @ law, step @ law
        excess = step @ excess + flow - rate * law
        if len(means) % _CHECK_EVERY == 0:
            steady = _settled(excess - before, abs(excess) + flow, chance, 1e-14)
            # Rounding lets both totals drift.
            law /= law.sum()
            excess -= excess.sum() * law
            if steady and _settled(law - chain.stationary, chain.stationary, chance, 1e-12):
                return np.array(means), np.array(variances), True
    return np.array(means), np.array(variances), False


def _settled(change: Array, scale: Array, chance: Array, tolerance: float) -> bool:
    """Over all states, and over those that count, however rare they are."""
    pairs = ((abs(change).sum(), scale.sum()), (chance @ abs(change), chance @ scale))
    return all(error <= tolerance * size for error, size in pairs)


def _at_poisson_step(means: Array, variances: Array, ticks: float) -> tuple[float, float]:
    """Mix over the Poisson number of steps; past the last one, the increments stay as they are."""
    last, reach = len(means), 10 * math.sqrt(ticks) + _SPARE_STEPS
    if ticks - reach > last:
        beyond = ticks - last
        spread = variances.sum() + variances[-1] * beyond + means[-1] ** 2 * ticks
        return means.sum() + means[-1] * beyond, spread
    low = 0 if ticks < 1000 else int(ticks - reach)
    high = int(ticks + reach) + int(np.argmax(means > 0))
    logs = np.cumsum(np.log(ticks / np.arange(low + 1, high + 1)))
    weights = np.exp(np.append(0, logs) - logs.max(initial=0))
    weights /= weights.sum()

    def totals(increments: Array) -> Array:
        padded = np.pad(increments, (0, max(high - last, 0)), mode="edge")
        return padded[:low].sum() + np.append(0, np.cumsum(padded[low:high]))

    mean = weights @ (by_step := totals(means))
    return mean, weights @ (totals(variances) + (by_step - mean) ** 2)
