"""A density as a polynomial on each of many panels, for quadrature and for its transform."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from .base import Array, Nodes

TERMS = 16
_POINTS, _WEIGHTS = legendre.leggauss(TERMS)
_PROJECTION = legendre.legvander(_POINTS, TERMS - 1) * _WEIGHTS[:, None] * (np.arange(TERMS) + 0.5)
_FINE_POINTS, _FINE_WEIGHTS = legendre.leggauss(24)
# From this |s| * half-width on, exp(-s x) varies too fast for Gauss, and parts are stable.
_BY_PARTS = 10.0
_MOST_PENDING = 1_000
_BLOCK = 512


@dataclass(frozen=True)
class Panels:
    """Row k of `coefficients` is the Legendre series between edges k and k + 1."""

    edges: Array
    coefficients: Array

    @classmethod
    def fitted(
        cls, density: Callable[[Array], Array], survival: Callable[[Array], Array], edges: Array, mean: float
    ) -> "Panels":
        """Halve each panel until its series has converged, relative to its own mass in the tail."""
        low, high, done = edges[:-1], edges[1:], []
        while low.size:
            half = (high - low) / 2
            series = density((low + half)[:, None] + half[:, None] * _POINTS) @ _PROJECTION
            error, negligible = abs(series[:, -2:]).sum(axis=1), np.where(low < mean, 1e-32, 1e-305)
            # Rounding the abscissas alone leaves this much noise in a narrow panel.
            converged = error <= (2e-13 + 1e-15 * high / half) * series[:, 0] + negligible / half
            # At a singularity the last sliver holds its mass evenly.
            sliver = (half < 1e-18 * mean) | (half < 1e-13 * high)
            series[sliver] = 0
            series[sliver, 0] = (survival(low[sliver]) - survival(high[sliver])) / (2 * half[sliver])
            final = converged | sliver | (low.size > _MOST_PENDING)
            done.append(np.column_stack([low, series])[final])
            middle = (low + half)[~final]
            low, high = np.append(low[~final], middle), np.append(middle, high[~final])
        table = np.concatenate(done)
        table = table[table[:, 0].argsort()]
        edges = np.append(table[:, 0], edges[-1])
        return cls(edges, table[:, 1:] / (np.diff(edges) @ table[:, 1]))

    @classmethod
    def projected(cls, values: Array, weights: Array, edges: Array) -> "Panels":
        """The density with the same first 15 moments on each panel as the sorted atoms."""
        ends = np.append(np.searchsorted(values, edges[:-1]), len(values))
        rows = []
        for k, width in enumerate(np.diff(edges)):
            inside = slice(ends[k], ends[k + 1])
            basis = legendre.legvander(2 * (values[inside] - edges[k]) / width - 1, TERMS - 1)
            rows.append(weights[inside] @ basis * (2 * np.arange(TERMS) + 1) / width)
        return cls(edges, np.array(rows))

    def nodes(self, cuts: Array) -> Nodes:
        cuts = np.asarray(cuts, float)
        edges = np.union1d(self.edges, cuts[(cuts > self.edges[0]) & (cuts < self.edges[-1])])
        half = np.diff(edges)[:, None] / 2
        points = edges[:-1, None] + half * (1 + _POINTS)
        home = np.searchsorted(self.edges, edges[:-1], side="right") - 1
        local = (points - self.edges[home, None]) / self._half[home, None] - 1
        values = legendre.legval(local.T, self.coefficients[home].T, tensor=False).T
        return points.ravel(), np.maximum(values * half * _WEIGHTS, 0).ravel()

    def transforms(self, s: Array) -> Array:
        blocks = (self._transforms(s[k : k + _BLOCK]) for k in range(0, len(s), _BLOCK))
        return np.concatenate([np.empty((3, 0)), *blocks], axis=1)

    @cached_property
    def _half(self) -> Array:
        return np.diff(self.edges) / 2

    @cached_property
    def _rule(self) -> Nodes:
        points = self.edges[:-1, None] + self._half[:, None] * (1 + _FINE_POINTS)
        values = self.coefficients @ legendre.legvander(_FINE_POINTS, TERMS - 1).T
        return points, values * self._half[:, None] * _FINE_WEIGHTS

    @cached_property
    def _end_derivatives(self) -> Array:
        """Of f and of x f, at both ends, by order and panel, in each panel's own scale."""
        plain = np.pad(self.coefficients, ((0, 0), (0, 1)))
        raised = np.array([np.pad(legendre.legmulx(c), (0, TERMS))[: TERMS + 1] for c in self.coefficients])
        weighted = (self.edges[:-1] + self._half)[:, None] * plain + self._half[:, None] * raised
        table = [
            [legendre.legval([-1, 1], legendre.legder(series.T, k)).T for series in (plain, weighted)]
            for k in range(TERMS + 1)
        ]
        return np.array(table)

    def _transforms(self, s: Array) -> Array:
        points, weights = self._rule
        mass = weights.sum(axis=1)
        with np.errstate(divide="ignore"):
            nearest = np.where(s.real[:, None] > 0, self.edges[:-1], self.edges[1:])
            sizes = np.log(abs(weights).sum(axis=1)) - s.real[:, None] * nearest
        matters = sizes > sizes.max(axis=1, keepdims=True) - 42
        # Near s = 0 the complement is the small one, and is summed directly.
        small = abs(s) * (weights * points).sum() < 0.5
        matters |= small[:, None] & (abs(mass) > 1e-30) & (s.real[:, None] * nearest < 42)
        rapid = abs(s)[:, None] * self._half > _BY_PARTS
        parts = np.zeros((3, *matters.shape), complex)
        parts[1] = mass

        for near_zero in (True, False):
            k, p = np.nonzero(matters & ~rapid & (small == near_zero)[:, None])
            terms = (np.expm1 if near_zero else np.exp)(-s[k, None] * points[p]) * weights[p]
            total = terms.sum(axis=1)
            parts[:2, k, p] = (total + mass[p], -total) if near_zero else (total, mass[p] - total)
            parts[2, k, p] = np.einsum("ij,ij->i", terms + near_zero * weights[p], points[p])

        k, p = np.nonzero(matters & rapid)
        ends, inverse = np.zeros((2, 2, len(k)), complex), 1 / (s[k] * self._half[p])
        for derivatives in self._end_derivatives[::-1]:
            ends = (ends + derivatives[:, :, p]) * inverse
        left, right = np.exp(-s[k] * self.edges[p]), np.exp(-s[k] * self.edges[p + 1])
        parts[::2, k, p] = self._half[p] * (ends[:, 0] * left - ends[:, 1] * right)
        parts[1, k, p] -= parts[0, k, p]
        return parts.sum(axis=2)
