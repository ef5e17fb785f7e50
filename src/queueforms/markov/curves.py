"""The mean and variance of a Markovian count at finite times.

Uniformisation steps the chain until it reaches the time or has mixed. Times that would take more
steps than that are inverted from the resolvent, at a cost that does not grow with them.
"""

import math
from typing import Any

import numpy as np
from scipy import sparse

from .._inversion import FEWEST_TERMS, PERIOD, Array, Inversion, warn_beyond
from .chain import Chain
from .elimination import Elimination, narrow_order
from .rates import Rates

TOLERANCE = 1e-9
_BATCH_ENTRIES = 10**7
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
    resolvent = _Resolvent(chain, events, law, clock)
    longest = needed.max(initial=0)
    affordable = resolvent.cost_in_steps(t.max(initial=0)) if longest > 2000 else math.inf
    means, variances, mixed = _stepped(chain, events, law, clock, int(min(longest, affordable)))
    result = np.zeros(t.shape)
    stepped = mixed | (needed < len(means))
    for k in np.flatnonzero(stepped & (t > 0)):
        result[k] = _at_poisson_step(means, variances, ticks[k])[variance]
    if not stepped.all():
        result[~stepped] = resolvent.invert(t[~stepped], variance)
    return result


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
            law /= law.sum()
            excess -= excess.sum() * law
            if _settled(excess - before, abs(excess) + flow, chance, 1e-14) and _settled(
                law - chain.stationary, chain.stationary, chance, 1e-12
            ):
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


class _Resolvent:
    """Transforms of the first two moments of N(t) - throughput * t."""

    def __init__(self, chain: Chain, events: Rates, law: Array, clock: float) -> None:
        self.chain, self.events, self.law, self.clock = chain, events, law, clock

    def least_terms(self, t: float, width: int) -> float:
        if width == 1:
            return FEWEST_TERMS
        # An eigenvalue that lasts until t lies in a Gershgorin disc, and in Karpelevich's sector.
        turns = min(math.sqrt(50 * self.clock * t), 8 * self.chain.size) / (2 * math.pi)
        return max(FEWEST_TERMS, 2 * PERIOD * turns)

    def cost_in_steps(self, t: float) -> float:
        """From timings in nanoseconds; only the speed depends on it."""
        size, (_, width) = self.chain.size, narrow_order(self.chain.moves)
        inversion = size * (4e4 + 6 * self.least_terms(t, width) * width * (width + 8))
        return max(2000, inversion / (2e4 + 5 * (len(self.chain.moves.rows) + 3 * size)))

    def invert(self, t: Array, variance: bool) -> Array:
        size, (_, width) = self.chain.size, narrow_order(self.chain.moves)
        rates = self.events.row_sums
        throughput = self.chain.stationary @ rates
        batch = max(1, _BATCH_ENTRIES // (size * (2 * width + 4)))

        def moments(s: Array) -> Any:
            exits = np.outer(np.ones(size), s)
            factors = Elimination(self.chain.moves, exits)
            first = factors.solve((rates - throughput)[:, None] + 0 * exits)
            second = factors.solve(2 * (self.events @ first - throughput * first) + rates[:, None])
            return self.law @ first, self.law @ second

        inversion = Inversion(
            lambda s: np.hstack([moments(s[k : k + batch]) for k in range(0, len(s), batch)]),
            lambda t, rows: rows[1] - rows[0] ** 2 if variance else throughput * t + rows[0],
            TOLERANCE / 10,
            most_terms=2**16,
            least_terms=lambda top: self.least_terms(top, width),
        )
        values, errors = inversion(t)
        warn_beyond(TOLERANCE, t, values, errors)
        return np.maximum(values, 0)
