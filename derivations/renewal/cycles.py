"""Actual cycles with rewards, some of them negative, on which the reward formulas are tried."""

from dataclasses import dataclass
from itertools import cycle
from math import comb

import sympy as sp

from queueforms_toolkit import Sample
from queueforms_toolkit.verification.precise import Real, mp

from ..service import SPREAD_OUT_LAWS, Law, law_at

# With equal chance, a multiple of the law and the reward that goes with it.
Kinds = tuple[tuple[int, int], tuple[int, int]]
TYPICAL: Kinds = ((1, 3), (2, 1))
UNUSUAL: Kinds = ((1, 0), (4, 5))
_UNSCALED: Kinds = ((1, 3), (1, -8))
_PAIRS = ((TYPICAL, UNUSUAL), (((1, 2), (3, -7)), ((2, -5), (1, 1))), (((2, 7), (5, 2)), TYPICAL))
_KINDS = dict(zip(SPREAD_OUT_LAWS, cycle(_PAIRS), strict=False))


@dataclass(frozen=True)
class Cycle:
    """Beside the reward of its kind, a cycle earns `wage` for each unit of its length."""

    law: Law
    kinds: Kinds
    wage: int = 0

    @staticmethod
    def at(point: Sample, first: bool = False) -> "Cycle":
        if point.example in _KINDS:
            return Cycle(law_at(point), _KINDS[point.example][first])
        # Under a law that was asked for, a typical cycle has that very law.
        return Cycle(law_at(point), UNUSUAL) if first else Cycle(law_at(point), _UNSCALED, wage=2)

    def moment(self, j: int, k: int) -> sp.Expr:
        """E X^j Y^k."""
        terms = (
            comb(k, n)
            * self.wage**n
            * reward ** (k - n)
            * scale ** (j + n)
            * self.law.moment(j + n)
            for scale, reward in self.kinds
            for n in range(k + 1 if self.wage else 1)
        )
        return sum(terms) / 2

    def transform(self, s: Real, u: Real) -> Real:
        """E exp(-s X - u Y)."""
        argument = s + self.wage * u
        return mp.fsum(mp.exp(-u * y) * self.law.transform(x * argument) for x, y in self.kinds) / 2
