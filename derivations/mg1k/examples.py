"""Queues with Erlang-2 service of mean one, whose embedded chains are solved exactly."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, cached_property

import sympy as sp

from queueforms_toolkit import Check
from queueforms_toolkit.chains.exact import ExactChain
from queueforms_toolkit.precise import Real, mp, real
from queueforms_toolkit.record import Point

from ..service import g1, g2
from . import K1, K2, B, K, check, lam, rho, slope, slope1, slope2, theta


@dataclass(frozen=True)
class Buffer:
    load: sp.Rational
    capacity: int = 44

    def arrivals(self, count: int, services: int = 1) -> sp.Rational:
        """The chance of this many arrivals in so many services."""
        share, phases = self.load / (self.load + 2), 2 * services
        return sp.binomial(count + phases - 1, count) * share**count * (1 - share) ** phases

    @cached_property
    def point(self) -> Point:
        rate = real(self.load)
        # V(x) = x is a cubic; its third root lies beyond the pole of V.
        root = mp.findroot(lambda x: (rate * x) ** 2 - rate * (rate + 4) * x + 4, 0)
        steep = rate * (1 + rate * (1 - root) / 2) ** -3
        (low, low_slope), (high, high_slope) = sorted([(root, steep), (mp.one, rate)])
        values = {K: root, slope: steep, theta: rate * (root - 1)}
        values |= {K1: low, slope1: low_slope, K2: high, slope2: high_slope}
        exact = {lam: self.load, rho: self.load, g1: 1, g2: sp.Rational(3, 2), B: self.capacity}
        floats = {symbol: sp.Float(value, 50) for symbol, value in values.items()}
        return floats | {symbol: sp.S(value) for symbol, value in exact.items()}

    def visits(self, subsequent: bool) -> dict[int, Real]:
        """Mean numbers of services begun at each distance from the full buffer."""
        return _visits(self, subsequent)

    def overflow(self, subsequent: bool) -> Real:
        return mp.fsum(
            visits * real(1 - sum(map(self.arrivals, range(distance))))
            for distance, visits in self.visits(subsequent).items()
        )

    def kernel(self, subsequent: bool, time: Real) -> Real:
        """The rate of filling the buffer, this long into a service, given that it fills."""
        rate = real(self.load)
        filling = mp.fsum(
            visits * rate * mp.exp(-rate * time) * (rate * time) ** (j - 1) / mp.factorial(j - 1)
            for j, visits in self.visits(subsequent).items()
        )
        return filling / _overflow(self, subsequent)


_overflow = cache(Buffer.overflow)


@cache
def _visits(buffer: Buffer, subsequent: bool) -> dict[int, Real]:
    top = buffer.capacity
    levels, chances = range(1, top), [buffer.arrivals(count) for count in range(top)]
    moves = [(n, n + k - 1, chances[k], False) for n in levels for k in range(top - n)]
    filled = [(n, top, 1 - sum(chances[: top - n]), False) for n in levels]
    times = ExactChain(top + 1, moves + filled).occupation(top - 1 if subsequent else 1, levels)
    return {top - level: real(time) for level, time in zip(levels, times, strict=True)}


LIGHT, HEAVY = Buffer(sp.Rational(1, 2)), Buffer(sp.Integer(2))


def on_buffers(
    expr: sp.Expr,
    reference: Callable[[Buffer], Real],
    buffers: Iterable[Buffer] = (LIGHT, HEAVY),
    at: Point | None = None,
) -> Check:
    trials = (({**buffer.point, **(at or {})}, reference(buffer)) for buffer in buffers)
    return check.numeric(
        "the exact embedded chain with Erlang-2 service and capacity 44", expr, trials
    )
