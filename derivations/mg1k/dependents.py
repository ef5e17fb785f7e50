"""The values of the dependent symbols at a point, which follow from its service law and load."""

from collections.abc import Callable
from typing import Any

import sympy as sp

from queueforms_toolkit import Sample
from queueforms_toolkit.verification.precise import Real, mp, real

from .buffers import DEPTH, Buffer

lam, rho, B, i, t, y = sp.symbols("lam rho B i t y")
# So many losses in a row stand for any number.
_RUN = 2


def buffer_at(at: Sample) -> Buffer:
    return Buffer(at.example, at[rho], int(at[B]))


def rate_at(at: Sample) -> sp.Rational:
    """Of service, by which a time in mean services is divided."""
    return at[lam] / at[rho]


def phase(place: int, rate: bool = True) -> Callable[[Sample], Any]:
    """The rate or the weight of one of two exponential phases, if the law has them."""

    def value(at: Sample) -> sp.Expr | None:
        if len(parts := at.example.parts) != 2:
            return None
        return parts[place][2] * rate_at(at) if rate else parts[place][0]

    return value


def root(at: Sample) -> Real:
    return 1 if at[rho] == 1 else buffer_at(at).root


def slope(at: Sample) -> Real:
    return 1 if at[rho] == 1 else buffer_at(at).slope


def of_root(larger: bool, steepness: bool = False) -> Callable[[Sample], Any]:
    """One of the two roots, or the slope of V there."""

    def value(at: Sample) -> Real:
        if larger == (at[rho] < 1):
            return slope(at) if steepness else root(at)
        return at[rho] if steepness else 1

    return value


def survival(at: Sample) -> Real:
    return at.example.survival(real(at[y] * rate_at(at)))


def density(at: Sample) -> sp.Lambda | None:
    rate = rate_at(at)
    scaled = at.example.density(rate * t)
    return None if scaled is None else sp.Lambda(t, rate * scaled)


def hit(subsequent: bool) -> Callable[[Sample], Any]:
    return lambda at: buffer_at(at).overflow(subsequent) if at[B] > 1 else None


def run_of_losses(subsequent: bool) -> Callable[[Sample], Any]:
    def value(at: Sample) -> Real:
        chances = at.example.arrivals(at[rho], DEPTH + _RUN)
        enough = [1 - mp.fsum(chances[: j + _RUN]) for j in range(1, DEPTH + 1)]
        return buffer_at(at).at_a_hit(subsequent, enough) if at[B] > 1 else None

    return value


def losses(at: Sample) -> Real:
    """Arrivals from one departure to the next, less the one that is admitted."""
    return real(at[rho]) + buffer_at(at).left_behind(0) - 1


def left(at: Sample) -> Real:
    buffer, level = buffer_at(at), int(at[i])
    return buffer.left_behind(level) - buffer.left_behind(level - 1) if level < at[B] else 0


def tail(at: Sample) -> Real:
    return 1 - buffer_at(at).left_behind(int(at[B] - at[i]) - 1) if at[i] > 0 else 0
