"""A law at given parameters, in numbers and with the mean one: what the references are run on."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import count
from math import factorial

import sympy as sp

from queueforms_toolkit.verification.precise import Real, lambdified, mp, real
from queueforms_toolkit.verification.transforms import of_masses, rough

from ..laws.families import x
from ..service import Law

_STEP = rough.mpf(1) / 64
# So little that a tail tilted by the decay root is still covered.
_NEGLIGIBLE = rough.mpf(10) ** -250
_NEAR_ZERO = 1e-6

Node = tuple[Real, Real]


@dataclass(frozen=True)
class Actual:
    """`moments` are the finite ones from order one. The transform and the density are in x."""

    name: str
    moments: tuple[sp.Rational, ...]
    transform: sp.Expr | None
    support: tuple[sp.Expr, sp.Expr]
    # It is in floats, and the rest tells the laws apart.
    density: sp.Expr | None = field(compare=False)

    def moment(self, order: int) -> sp.Expr:
        return (sp.S.One, *self.moments)[order] if order <= len(self.moments) else sp.oo

    @cached_property
    def law(self) -> "GivenLaw":
        numeric = self._by_quadrature if self.transform is None else self._closed
        return GivenLaw(numeric, self.moment, self.name, shape=self)

    @cached_property
    def _compiled(self) -> Callable[..., Real]:
        return lambdified(x, self.transform)

    def _closed(self, s: Real) -> Real:
        # The uniform law's is 0/0 at zero, and the references come within 1e-85 of it.
        with mp.extradps(100):
            value = self._compiled(mp.mpf(s)) if s else mp.one
        return +value

    def _by_quadrature(self, s: Real) -> Real:
        """Near zero it is the series of the finite moments, which differences can resolve."""
        if s < _NEAR_ZERO:
            terms = range(len(self.moments), -1, -1)
            return mp.polyval([real(self.moment(n)) / factorial(n) for n in terms], -s)
        return self._of_nodes(s)

    @cached_property
    def _of_nodes(self) -> Callable[[Real], Real]:
        return of_masses(node for node in self.nodes() if node[1] > 1e-24)

    def mean_of(self, function: Callable[[Real], Real], after: Real = 0) -> Real:
        """The integral of the function over the times beyond `after`."""
        return rough.fsum(weight * function(time) for time, weight in self.nodes(after))

    def nodes(self, after: Real = 0) -> list[Node]:
        """Times and weights that stand for the part of the law beyond `after`."""
        return _nodes(self, rough.mpf(after))

    @cached_property
    def pdf(self) -> Callable[..., Real]:
        return lambdified(x, self.density, rough)


@dataclass(frozen=True)
class GivenLaw(Law):
    shape: Actual = field(kw_only=True)


@cache
def _nodes(law: Actual, after: Real) -> list[Node]:
    """The trapezoid rule, in a variable in which the weights fall doubly exponentially."""
    low, high = (rough.inf if end == sp.oo else rough.mpf(real(end)) for end in law.support)
    if law.density is None or after >= high:
        return [(high, rough.one)] if after < high else []
    low, order = max(low, after), len(law.moments)
    spread = rough.sqrt(min(real(law.moment(2) - 1), 1)) if order > 1 else rough.one
    centre = max(1 - low, spread)
    width = 1 if high < rough.inf else spread / centre

    def node(u: Real) -> Node:
        grown, speed = rough.exp(width * rough.sinh(u)), width * rough.cosh(u) * _STEP
        if high == rough.inf:
            offset, stretch = centre * grown, centre * grown
        else:
            offset = (high - low) * grown / (1 + grown)
            stretch = offset / (1 + grown)
        return low + offset, law.pdf(low + offset) * stretch * speed

    least = _NEGLIGIBLE * node(rough.zero)[1]

    def outward(places: Iterator[int]) -> Iterator[Node]:
        for place in places:
            time, weight = node(place * _STEP)
            yield time, weight
            if abs(place * _STEP) > 2 and weight * (1 + time) ** order < least:
                return

    return [*outward(count(0)), *outward(count(-1, -1))]


@cache
def actual(
    name: str,
    moments: tuple[sp.Expr, ...],
    transform: sp.Expr | None,
    density: sp.Expr | None,
    support: tuple[sp.Expr, ...],
) -> Actual:
    """From expressions for any mean. Laws of one shape are one object, and share their results."""
    mean, (low, high) = moments[0], support
    if density is not None:
        density = (mean * density.subs(x, sp.Float(mean, 60) * x)).evalf(rough.dps)
    scaled = tuple(g / mean**n for n, g in enumerate(moments, 1))
    transform = None if transform is None else transform.subs(x, x / mean)
    return _first_of(Actual(name, scaled, transform, (low / mean, high / mean), density))


@cache
def _first_of(equals: Actual) -> Actual:
    return equals
