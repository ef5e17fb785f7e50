"""A finite chain's stationary law, deviation matrix and passage times."""

from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csgraph

from .._numerics.numbers import Number
from ..errors import DomainError
from .elimination import Elimination
from .rates import Rates, closed_class

# Solving relative to a state that is this much rarer than another would cost digits.
_RAREST_REFERENCE = 1e-3
_ATTEMPTS = 12


class Chain:
    """`chain @ f` is the deviation matrix times f, from one factorisation and no inverse."""

    def __init__(self, moves: Rates) -> None:
        self.moves, self.size = moves, moves.size
        self.exact = moves.values.dtype == object
        self._recurrent = closed_class(moves)

    def vector(self, values: Any) -> Number:
        """The values as an array in the chain's own arithmetic."""
        return np.asarray(values) * (Fraction(1) if self.exact else 1.0)

    def unit(self, state: int) -> Number:
        """One at this state, and zero elsewhere."""
        return self.vector((np.arange(self.size) == state).astype(int))

    @property
    def stationary(self) -> Number:
        return self._factored[2]

    def __matmul__(self, values: Number) -> Number:
        others, factors, pi = self._factored
        level = values - pi @ values
        solved = factors.solve(level[others])
        level *= 0
        level[others] = solved
        return level - pi @ level

    def passage_times(self, target: int, sources: Any) -> Number:
        """Mean times to the target from the given states; inf where it may never be reached."""
        moves = self.moves.where(self.moves.rows != target)
        sure = moves.transposed.reachable([target])
        if not sure.all():
            sure &= ~moves.transposed.reachable(np.flatnonzero(~sure))
        times = self.vector(np.zeros(self.size, int))
        times[~sure] = np.inf
        sure[target] = False
        # Sides joined only by the target are solved apart, lest one's overflow spoil the other.
        _, sides = csgraph.connected_components(
            moves.where(sure[moves.rows] & sure[moves.columns]).graph
        )
        for side in np.unique(sides[sources][sure[sources]]):
            states = np.flatnonzero(sides == side)
            with np.errstate(all="ignore"):
                found = Elimination(*moves.split(states)).solve(
                    self.vector(np.ones(len(states), int))
                )
            times[states] = np.where(found != found, np.inf, found)
        return times[sources]

    @cached_property
    def _factored(self) -> tuple[Any, Elimination, Number]:
        """The states other than a likely one, their factorisation, and the stationary law."""
        reference = self._likely_state()
        for _ in range(_ATTEMPTS):
            others = np.delete(np.arange(self.size), reference)
            weights = self.unit(reference)
            entering = (self.moves.transposed @ weights)[others]
            with np.errstate(all="ignore"):
                factors = Elimination(*self.moves.split(others))
                weights[others] = factors.solve(entering, transposed=True)
            if self.exact or weights.max() * _RAREST_REFERENCE <= 1:
                # Weights that underflow cannot rise again, and could hide a second well.
                returns = np.isin(others, self._recurrent)
                if not self.exact and not np.all(factors.solve(factors.pivots * returns) < 1e290):
                    break
                return others, factors, weights / weights.sum()
            if np.isfinite(weights).all():
                reference = weights.argmax()
            else:
                # The smallest pivot marks the bottom of the well that overflowed.
                candidates = np.isin(others, self._recurrent) & ~np.isnan(factors.pivots)
                reference = others[np.where(candidates, factors.pivots, np.inf).argmin()]
        raise DomainError("parts of the chain are too far apart for doubles; give Fraction rates")

    def _likely_state(self) -> int:
        """Where mass gathers in a short run from the uniform law."""
        if self.exact or len(self._recurrent) == 1:
            return self._recurrent[0]
        inflow, out = self.moves.transposed.csr, self.moves.row_sums
        mass = np.ones(self.size)
        for _ in range(30):
            mass = (mass + inflow @ mass / np.where(out > 0, out, 1)) / 2
        return self._recurrent[mass[self._recurrent].argmax()]
