"""Actual M/G/1/K queues, solved numerically at any capacity from the chain at service starts.

From m places below the top level, the chance of emptying before the buffer fills is proportional
to one sequence W(m) for all capacities, since the level falls by at most one at a time. Its
first-step equations are solved term by term, and no root of V(z) = z is used.
"""

import cmath
from dataclasses import dataclass
from functools import cache, cached_property
from math import log

import sympy as sp

from queueforms_toolkit.verification.precise import Real, mp, real, root_from, series_quotient

# Services begun further than this from the top fill the buffer too rarely to matter.
DEPTH = 120
LONGEST = 3_000


@dataclass(frozen=True)
class Service:
    """A law of mean one: Erlang parts, each a weight, phases and a rate; with none, a constant."""

    name: str
    parts: tuple[tuple[sp.Rational, int, sp.Rational], ...] = ()

    def __str__(self) -> str:
        return self.name

    @cached_property
    def second_moment(self) -> sp.Rational:
        return sum(w * k * (k + 1) / rate**2 for w, k, rate in self.parts) or sp.S.One

    def density(self, t: sp.Expr) -> sp.Expr | None:
        terms = [
            w * rate**k * t ** (k - 1) * sp.exp(-rate * t) / sp.factorial(k - 1)
            for w, k, rate in self.parts
        ]
        return sp.Add(*terms) if terms else None

    def beyond_root(self, load: sp.Rational) -> Real:
        """A point past the second root at which V is finite, for a load below one."""
        poles = [1 + rate / load * sp.Rational(999, 1000) for _, _, rate in self.parts]
        return min(poles, default=4 / load**2)

    def transform(self, s: Real) -> Real:
        terms = [real(w) * (1 + s / real(rate)) ** -k for w, k, rate in self.parts]
        return mp.fsum(terms) if terms else mp.exp(-s)

    def in_doubles(self, s: complex) -> complex:
        """The transform, quickly and at complex arguments."""
        terms = [w * (1 + s / rate) ** -k for w, k, rate in self._float_parts]
        return sum(terms) if terms else cmath.exp(-s)

    @cached_property
    def _float_parts(self) -> list[tuple[float, int, float]]:
        return [(float(weight), phases, float(rate)) for weight, phases, rate in self.parts]

    def arrivals(self, load: sp.Rational, count: int, after: Real = 0) -> list[Real]:
        """The chances that a service outlasts `after`, and then sees 0, 1, ... arrivals."""
        if not self.parts:
            return poisson(real(load) * (1 - after), count) if after < 1 else [mp.zero] * count
        chances = [mp.zero] * count
        for weight, phases, rate in self.parts:
            share = real(load / (load + rate))
            for done, reached in enumerate(poisson(real(rate) * after, phases)):
                term = real(weight) * reached * (1 - share) ** (phases - done)
                for k in range(count if term else 0):
                    chances[k] += term
                    term *= share * (k + phases - done) / (k + 1)
        return chances

    def survival(self, time: Real) -> Real:
        return self.arrivals(sp.S.Zero, 1, time)[0]


def poisson(mean: Real, count: int) -> list[Real]:
    chances = [mp.exp(-mean)]
    for k in range(1, count):
        chances.append(chances[-1] * mean / k)
    return chances


@dataclass(frozen=True)
class Buffer:
    """Time is in mean services."""

    service: Service
    load: sp.Rational
    capacity: int

    @property
    def root(self) -> Real:
        """The root of V(z) = z other than 1."""
        return _root(self.service, self.load)

    @property
    def slope(self) -> Real:
        rate = real(self.load)
        return -rate * mp.diff(self.service.transform, rate * (1 - self.root))

    @property
    def large(self) -> int:
        """A capacity at which the limits of a large buffer hold to fourteen digits."""
        return 10**18 if self.load == 1 else DEPTH + 10 + int(35 / abs(log(self.root)))

    def scale(self, m: int) -> Real:
        """W(m). At load one it grows linearly, once the other roots have died out."""
        if self.load == 1 and m > 2 * DEPTH:
            last = self.scale(2 * DEPTH)
            return last + (m - 2 * DEPTH) * (last - self.scale(2 * DEPTH - 1))
        if not 0 <= m <= LONGEST:
            raise ValueError(f"no level within reach lies {m} below the top")
        known = 2 * DEPTH + 1 if self.load == 1 else max(self.capacity, m + 1)
        return _scale(self.service, self.load, known)[m]

    def overflow(self, subsequent: bool) -> Real:
        return 1 - self.scale(self._start(subsequent)) / self.scale(self.capacity - 1)

    def visits(self, subsequent: bool, j: int) -> Real:
        """The mean number of services begun j short of full, before it is full or empty."""
        start, top = self._start(subsequent), self.capacity - 1
        ahead, passed = (self.scale(m) if m > 0 else 0 for m in (top - j + 1, start - j + 1))
        return ahead * self.scale(start) / self.scale(top) - passed

    def at_a_hit(self, subsequent: bool, chances: list[Real]) -> Real:
        """The chances for j = 1, 2, ..., weighted by the visits for each hit."""
        return mp.fdot(_weights(self, subsequent), chances)

    def left_behind(self, level: int) -> Real:
        """The chance that a departure leaves at most so many, by the balance equations."""
        return self.scale(level) / self.scale(self.capacity - 1) if level >= 0 else mp.zero

    def _start(self, subsequent: bool) -> int:
        return 0 if subsequent else self.capacity - 2


@cache
def _weights(buffer: Buffer, subsequent: bool) -> list[Real]:
    distances, overflow = range(1, min(buffer.capacity, DEPTH + 1)), buffer.overflow(subsequent)
    return [buffer.visits(subsequent, j) / overflow for j in distances]


@cache
def _scale(service: Service, load: sp.Rational, count: int) -> list[Real]:
    """W(m) is the sum over k <= m of P(k arrivals) W(m + 1 - k)."""
    chances = service.arrivals(load, count + 1)
    return series_quotient(chances[:count], [chances[0], chances[1] - 1, *chances[2:]])


@cache
def _root(service: Service, load: sp.Rational) -> Real:
    def excess(z: Real) -> Real:
        return service.transform(real(load) * (1 - z)) - z

    if load >= 1:
        return root_from(excess, 0) if load > 1 else mp.one
    return root_from(excess, service.beyond_root(load), toward=-1)


_ONE, _HALF = sp.S.One, sp.S.Half
EXPONENTIAL = Service("the exponential law", ((_ONE, 1, _ONE),))
ERLANG_2 = Service("the Erlang-2 law", ((_ONE, 2, 2 * _ONE),))
CONSTANT = Service("a constant time")
# The first is that of BNO's Table 3.
HYPEREXPONENTIALS = (
    Service("a hyperexponential law", ((_HALF, 1, 2 * _ONE), (_HALF, 1, 2 * _ONE / 3))),
    Service(
        "another hyperexponential law", ((4 * _ONE / 5, 1, 6 * _ONE / 7), (_ONE / 5, 1, 3 * _ONE))
    ),
)
SERVICES = (EXPONENTIAL, ERLANG_2, *HYPEREXPONENTIALS, CONSTANT)
