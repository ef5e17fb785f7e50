"""Any actual law as the service of a finite buffer, by series of its transform or by quadrature."""

import cmath
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import count as naturals
from math import exp, log10
from typing import Any

import sympy as sp

from queueforms_toolkit.verification.precise import Real, mp, real
from queueforms_toolkit.verification.transforms import coefficients

from ..laws.families import x
from ..special.actual import Actual
from .buffers import DEPTH, LONGEST, Buffer, Service

# What the references leave out shrinks by the larger root over the pole of V, at each level.
_SLOWEST_DECAY = 0.76


@dataclass(frozen=True)
class GivenService(Service):
    shape: Actual = field(kw_only=True)

    @cached_property
    def second_moment(self) -> sp.Rational:
        return self.shape.moment(2)

    def density(self, t: sp.Expr) -> sp.Expr | None:
        if self.shape.density is None:
            return None
        low, high = self.shape.support
        inside = self.shape.density.subs(x, t)
        whole = (low, high) == (0, sp.oo)
        return inside if whole else sp.Piecewise((inside, (t > low) & (t < high)), (0, True))

    def transform(self, s: Real) -> Real:
        return self.shape.law.transform(s)

    def in_doubles(self, s: complex) -> complex:
        return complex(self._in_doubles(s))

    @cached_property
    def _in_doubles(self) -> Callable[..., Any]:
        return sp.lambdify(x, self.shape.transform, [{"exp": cmath.exp}])

    @cached_property
    def abscissa(self) -> sp.Expr:
        """How far left of zero the transform converges."""
        if self.shape.transform is None:
            return sp.S.Zero
        divisors = (p.base for p in self.shape.transform.atoms(sp.Pow) if p.exp.is_negative)
        poles = (base.subs(x, 0) / base.diff(x) for base in divisors if base.has(x))
        return min((pole for pole in poles if pole > 0), default=sp.oo)

    def beyond_root(self, load: sp.Rational) -> Real:
        if self.abscissa == 0:
            raise ValueError("a heavy tail gives no second root")
        for k in naturals():
            bounded = self.abscissa < sp.oo
            gap = real(self.abscissa / load * (1 - sp.Rational(1, 2 << k)) if bounded else 2**k)
            if self.transform(-real(load) * gap) > 1 + gap:
                break
        return 1 + gap

    def arrivals(self, load: sp.Rational, count: int, after: Real = 0) -> list[Real]:
        if not after and self.shape.transform is not None:
            return _coefficients(self.shape.transform, load, count)
        return _by_quadrature(self.shape, load, count, after)

    def survival(self, time: Real) -> Real:
        return self.shape.mean_of(lambda _: 1, time)

    def within_reach(self, load: sp.Rational) -> bool:
        """Whether a buffer that the references can solve is large enough to show the limits."""
        buffer = Buffer(self, load, 2)
        root, pole = float(buffer.root), float(1 + self.abscissa / load)
        digits_lost = 0 if load == 1 else buffer.large * abs(log10(root))
        solvable = load == 1 or buffer.large < LONGEST
        return solvable and digits_lost < 170 and max(root, 1) < _SLOWEST_DECAY * pole


@cache
def service_of(shape: Actual) -> GivenService:
    return GivenService(shape.name, shape=shape)


@cache
def _coefficients(transform: sp.Expr, load: sp.Rational, count: int) -> list[Real]:
    """Those of V(z), which is the transform at load (1 - z)."""
    return coefficients(transform.subs(x, load * (1 - x)), count)


@cache
def _by_quadrature(shape: Actual, load: sp.Rational, count: int, after: Real) -> list[Real]:
    """In doubles, which lose nothing since every term is positive."""
    chances = [0.0] * count
    for time, weight in shape.nodes(after):
        mean = float(load) * float(min(time - after, 10 * DEPTH))
        term = float(weight) * exp(-mean)
        for k in range(count if term else 0):
            chances[k] += term
            term *= mean / (k + 1)
    return list(map(mp.mpf, chances))
