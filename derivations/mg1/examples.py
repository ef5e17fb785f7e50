"""Actual queues, solved numerically from their transforms or as truncated chains."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import sympy as sp

from queueforms_toolkit import Check
from queueforms_toolkit.chains.exact import ExactChain
from queueforms_toolkit.precise import Real, count_asymptote, mp, real, root_from
from queueforms_toolkit.record import Point

from ..service import ERLANG_2, GAMMA, HYPEREXPONENTIAL, UNIFORM, Law
from . import check, eta, i, lam, rho, slope


@dataclass(frozen=True)
class Queue:
    law: Law
    load: sp.Rational
    start: int = 0

    @cached_property
    def point(self) -> Point:
        rate = self.load / self.law.moment(1)
        values = {**self.law.point, lam: rate, rho: self.load, i: sp.Integer(self.start)}
        if self.load > 1:
            ends = self.busy(0)
            falls = -self.rate * mp.diff(self.law.transform, self.rate * (1 - ends))
            values |= {eta: sp.Float(ends, 50), slope: sp.Float(falls, 50)}
        return values

    @property
    def rate(self) -> Real:
        return _rate(self)

    def busy(self, s: Real, u: Real = 0) -> Real:
        """E exp(-s length - u served) of a busy period."""
        return _busy(self, s, u)

    def number(self, x: Real) -> Real:
        """The generating function of the stationary number in the system."""
        arrivals = self.law.transform(self.rate * (1 - x))
        return (1 - real(self.load)) * (1 - x) * arrivals / (arrivals - x)

    def excess_variance(self, s: Real) -> Real:
        """Daley's b*(s)."""
        service, busy = self.law.transform(s), self.busy(s)
        serving = 1 - s * self.number(busy) / (s + self.rate * (1 - busy))
        return 2 * self.rate / s * (service / (1 - service) * serving - self.rate / s)

    @property
    def asymptotes(self) -> tuple[list[Real], list[Real]]:
        """Rate, sqrt coefficient and constant, of the mean and the variance of the departures."""
        return _asymptotes(self)


@cache
def _rate(queue: Queue) -> Real:
    return real(queue.load / queue.law.moment(1))


@cache
def _busy(queue: Queue, s: Real, u: Real) -> Real:
    z, rate = mp.exp(-u), queue.rate
    return root_from(lambda x: z * queue.law.transform(s + rate * (1 - x)) - x, 0)


@cache
def _asymptotes(queue: Queue) -> tuple[list[Real], list[Real]]:
    def generating(s: Real, u: Real) -> Real:
        service, busy = mp.exp(-u) * queue.law.transform(s), queue.busy(s, u)
        idle = s * busy**queue.start / (s + queue.rate * (1 - busy))
        return 1 - mp.expm1(u) * service / (1 - service) * (1 - idle)

    return count_asymptote(generating, root=2 if queue.load == 1 else 1)


def _queues(*loads: str) -> tuple[Queue, ...]:
    laws, starts = (GAMMA, UNIFORM, HYPEREXPONENTIAL), (0, 1, 3)
    return tuple(map(Queue, laws, map(sp.Rational, loads), starts))


STABLE_QUEUES = _queues("1/2", "9/10", "3/5")
CRITICAL_QUEUES = _queues("1", "1", "1")
OVERLOADED_QUEUES = _queues("3/2", "2", "11/10")


def on_queues(
    expr: sp.Expr, reference: Callable[[Queue], Real], queues: Sequence[Queue] = STABLE_QUEUES
) -> Check:
    trials = ((queue.point, reference(queue)) for queue in queues)
    return check.numeric("mpmath on the transforms of actual laws", expr, trials)


# At this light load, a capacity of 20 changes no result in its first twelve digits.
LIGHT_ERLANG = Queue(ERLANG_2, sp.Rational(1, 8))


@cache
def light_erlang_chain(arrivals_counted: bool = False) -> ExactChain:
    """Its state is the number of service phases present."""
    up = [(k, k + 2, LIGHT_ERLANG.load, arrivals_counted) for k in range(39)]
    return ExactChain(41, up + [(k + 1, k, 2, not (arrivals_counted or k % 2)) for k in range(40)])
