"""References for the M/G/1 formulas: actual queues by their transforms, and Erlang-2 chains."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice

import sympy as sp

from queueforms_toolkit import Reference, Sample
from queueforms_toolkit.chains.exact import ExactChain
from queueforms_toolkit.verification.precise import Real, fit, mp, real

from ..service import ERLANG_2, ON_TRANSFORMS, law_at
from . import lam, queue_at, rho
from .queues import Queue

ERLANG_WITNESS = {**ERLANG_2.point, lam: sp.Rational(3, 5), rho: sp.Rational(3, 5)}
# At this load, room for 20 changes no result in its first twelve digits.
LIGHT = sp.Rational(1, 8)
_MOST_STATES = 20_000


def on_queues(value: Callable[[Queue], Real]) -> Reference:
    return Reference(ON_TRANSFORMS, lambda at: value(queue_at(at)))


def at_full_load(cubic: Callable[[Queue], Real]) -> Reference:
    """The value at rho = 1 of a quantity that is a cubic in the load."""
    loads = [sp.Rational(k, 5) for k in range(1, 5)]

    def value(at: Sample) -> Real:
        return fit([1 - load for load in loads], [cubic(Queue(law_at(at), x)) for x in loads])[0]

    return Reference("extrapolation of mpmath values in the load", value)


@cache
def erlang_chain(arrival: sp.Rational, service: sp.Rational, room: int, count: str) -> ExactChain:
    """Its state is the number of service phases present. It counts "arrivals" or "departures"."""
    up = [(k, k + 2, arrival, count == "arrivals") for k in range(2 * room - 1)]
    down = [(k + 1, k, 2 * service, count == "departures" and k % 2 == 0) for k in range(2 * room)]
    return ExactChain(2 * room + 1, up + down)


def customers(phases: int) -> int:
    return (phases + 1) // 2


def on_light_erlang(value: Callable[[Sample], Real], tolerance: float = 1e-12) -> Reference:
    about = "a truncated Erlang-2 chain"
    return Reference(about, value, sp.Eq(rho, LIGHT), tolerance, examples=(ERLANG_2,))


def normalised(weights: Iterator[Real]) -> list[Real]:
    """A stationary law, from its weights for as long as they matter."""
    kept = []
    for weight in islice(weights, _MOST_STATES):
        kept.append(weight)
        if weight < 1e-25:
            total = mp.fsum(kept)
            return [weight / total for weight in kept]
        if weight > 1e6:
            break
    raise ValueError("the queue has no stationary law")


@cache
def erlang_phases(load: sp.Rational) -> list[Real]:
    """The stationary law of the phases present, by the flow across each cut."""

    def weights() -> Iterator[Real]:
        before, here, ratio = mp.zero, mp.one, real(load / 2)
        while True:
            yield here
            before, here = here, ratio * (before + here)

    return normalised(weights())
