"""Actual cycles with rewards, some of them negative, on which the reward formulas are tried."""

from dataclasses import dataclass
from itertools import cycle

import sympy as sp

from queueforms_toolkit import Sample
from queueforms_toolkit.verification.precise import Real, mp

from ..service import SPREAD_OUT_LAWS, Law, law_at

# With equal chance, a multiple of the law and the reward that goes with it.
Kinds = tuple[tuple[int, int], tuple[int, int]]
TYPICAL: Kinds = ((1, 3), (2, 1))
UNUSUAL: Kinds = ((1, 0), (4, 5))
_PAIRS = ((TYPICAL, UNUSUAL), (((1, 2), (3, -7)), ((2, -5), (1, 1))), (((2, 7), (5, 2)), TYPICAL))
_KINDS = dict(zip(SPREAD_OUT_LAWS, cycle(_PAIRS), strict=False))


@dataclass(frozen=True)
class Cycle:
    law: Law
    kinds: Kinds

    @staticmethod
    def at(point: Sample, first: bool = False) -> "Cycle":
        return Cycle(law_at(point), _KINDS[point.example][first])

    def moment(self, j: int, k: int) -> sp.Expr:
        """E X^j Y^k."""
        return sum(self.law.moment(j) * scale**j * reward**k for scale, reward in self.kinds) / 2

    def transform(self, s: Real, u: Real) -> Real:
        """E exp(-s X - u Y)."""
        return mp.fsum(mp.exp(-u * y) * self.law.transform(x * s) for x, y in self.kinds) / 2
