"""The number A of arrivals during one service, down to probabilities far below 1e-300."""

import math
from dataclasses import dataclass

import numpy as np

from .._numerics.numbers import Array
from ..laws.law import Nodes

_BLOCK = 32
# Logarithms below this belong to no result, even as a ratio.
LOG_FLOOR = -2000.0


def poisson_cuts(rate: float, count: int) -> Array:
    """Times between which every Poisson probability up to `count` is smooth: even in sqrt(t)."""
    return np.arange(0.5, math.sqrt(count + 2 * _BLOCK) + 28, 0.5) ** 2 / rate


@dataclass(frozen=True)
class Arrivals:
    """For n up to a count: log P(A = n), log P(A >= n), and E max(A - n, 0)."""

    log_exactly: Array
    log_at_least: Array
    excess: Array

    @classmethod
    def during(cls, rate: float, nodes: Nodes, count: int, growth: float = 1.0) -> "Arrivals":
        """`growth**n` is the most by which the caller will magnify P(A = n)."""
        keep = nodes[1] > 0
        means, weights = rate * nodes[0][keep], nodes[1][keep]
        # Going further than asked leaves the less accurate remainder with little weight.
        last = _BLOCK * (count // _BLOCK + 2)
        with np.errstate(divide="ignore", under="ignore"):
            logs = _log_mixture(means, weights, last, growth)
            beyond, over = _remainders(means, weights, last)
            tails = np.logaddexp.accumulate(np.append(logs, np.log(beyond))[::-1])[::-1]
            excess = np.cumsum(np.append(np.exp(tails[1:]), over)[::-1])[::-1]
        return cls(logs[: count + 1], tails[: count + 1], excess[: count + 1])

    @property
    def at_least(self) -> Array:
        with np.errstate(under="ignore"):
            return np.exp(self.log_at_least)


def _remainders(means: Array, weights: Array, last: int) -> tuple[float, float]:
    """P(A >= last) and E max(A - last, 0)."""
    # At smaller means the chances have fallen by 4**-32 over the spare block.
    far = means > (last - _BLOCK) / 4
    if not far.any():
        return 0.0, 0.0
    from scipy.special import gammainc

    means, weights = means[far], weights[far]
    beyond = gammainc(last, means)
    over = np.maximum(means * beyond - last * gammainc(last + 1, means), 0)
    return weights @ beyond, weights @ over


def _log_mixture(means: Array, weights: Array, count: int, growth: float) -> Array:
    """Each block starts from logarithms and then multiplies, which is fast and cannot underflow."""
    logs = np.full(count, -np.inf)
    start, log_means = np.log(weights) - means, np.log(means)
    for first in range(0, count, _BLOCK):
        sizes = start + first * log_means - math.lgamma(first + 1) if first else start
        scale = sizes.max(initial=-np.inf)
        spent = scale + first * math.log(growth) < LOG_FLOOR and first > growth * means.max(
            initial=0
        )
        if spent or scale == -np.inf:
            break
        live = sizes > scale - 700
        terms, factors = np.exp(sizes[live] - scale), means[live]
        for n in range(first, first + _BLOCK):
            total = terms.sum()
            if not total:
                break
            logs[n] = scale = scale + math.log(total)
            terms *= factors
            terms /= total * (n + 1)
    return logs
