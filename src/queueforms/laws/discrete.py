"""Laws that put all their mass on single points."""

import math
from fractions import Fraction
from functools import cached_property

import numpy as np

from .._numerics.numbers import Array, Number, convert, exact
from .law import Nodes, ServiceLaw
from .panels import TERMS, Panels

# Beyond this many distinct values, the lighter ones enter the transform as a smooth density.
_MOST_ATOMS = 600
_MOST_EXACT = 2_000
_PANELS = 32
_BLOCK_ENTRIES = 10**6


class Atomic(ServiceLaw):
    """Subclasses give `_atoms`: sorted distinct values, and weights in any proportion."""

    _atoms: Nodes

    def _moment(self, n: int) -> Number:
        values, weights = self._atoms
        if len(values) <= _MOST_EXACT or values.dtype == object:
            return exact(values) ** n @ exact(weights) / exact(weights).sum()
        # Central moments keep the variance accurate however small it is beside the mean.
        points, chances = self.nodes()
        centre, scale = points @ chances, points[-1]
        offsets, term, total = (points - centre) / scale, chances, Fraction(0)
        for k in range(n + 1):
            central = exact(term.sum()) if k else 1
            total += math.comb(n, k) * central * exact(scale) ** k * exact(centre) ** (n - k)
            term = term * offsets
        return total

    def nodes(self, cuts: Array = ()) -> Nodes:
        values, weights = self._atoms
        return convert(values, float), weights / weights.sum()

    def survival(self, x: Array) -> Array:
        values, chances = self.nodes()
        return np.append(np.cumsum(chances[::-1])[::-1], 0)[
            np.searchsorted(values, x, side="right")
        ]

    def density(self, x: Array) -> Array:
        return np.zeros(np.shape(x))

    @property
    def corners(self) -> Array:
        return self.nodes()[0]

    @property
    def atom_mass(self) -> float:
        return 1.0

    @property
    def cost(self) -> int:
        (values, _), smooth = self._simplified
        return len(values) + (0 if smooth is None else 20 * _PANELS)

    @property
    def roughness(self) -> float:
        # A sample's distribution function wanders like a random walk between the panels' nodes.
        return 0.0 if self._simplified[1] is None else (len(self.corners) * _PANELS * TERMS) ** -0.5

    def transforms(self, s: Array) -> Array:
        (values, chances), smooth = self._simplified
        rows = np.zeros((3, len(s)), complex) if smooth is None else smooth.transforms(s)
        step = _BLOCK_ENTRIES // max(len(values), 1)
        for start in range(0, len(s), step):
            block = rows[:, start : start + step]
            exponents = -np.outer(s[start : start + step], values)
            terms = np.exp(exponents)
            total, small = terms @ chances, abs(exponents) @ chances < 0.5
            complement = chances.sum() - total
            complement[small] = -np.expm1(exponents[small]) @ chances
            block += total, complement, terms @ (chances * values)
        return rows

    @cached_property
    def _simplified(self) -> tuple[Nodes, Panels | None]:
        values, chances = self.nodes()
        heavy = (chances > 1 / _MOST_ATOMS) | (values == 0)
        if len(values) <= _MOST_ATOMS or (~heavy).sum() < _MOST_ATOMS / 2:
            return (values, chances), None
        light = values[~heavy]
        spread = np.geomspace(np.median(light), light[-1], _PANELS // 3)[1:-1]
        edges = np.union1d(np.quantile(light, np.linspace(0, 1, _PANELS + 1)), spread)
        return (values[heavy], chances[heavy]), Panels.projected(light, chances[~heavy], edges)
