"""The transforms of the departure count at complex arguments."""

from dataclasses import dataclass

import numpy as np

from queueforms_generated import mg1 as formulas

from .._numerics.numbers import Array
from ..laws.law import ServiceLaw

_MOST_ITERATIONS = 200


@dataclass(frozen=True)
class Departures:
    """From `states` with the chances `weights`; with no states, from a typical departure."""

    rate: float
    law: ServiceLaw
    states: Array = None
    weights: Array = None

    def moments(self, s: Array) -> tuple[Array, Array]:
        service = self.law.transforms(s)
        busy, ended, falls = self._busy_period(s, service)
        left, slope = self._initial(busy, ended)
        given = s, self.rate, service[0], service[1]
        return (
            formulas.mean_transform(*given, ended, left),
            formulas.square_transform(*given, busy, ended, falls, left, slope),
        )

    def memory(self, t: Array) -> Array:
        """A bound on the chance that the server has not idled by time t, once started."""
        s = 1 / t + 0j
        busy, ended, _ = self._busy_period(s, self.law.transforms(s))
        return np.minimum(2 * np.maximum(self._initial(busy, ended)[0].real, ended.real), 1)

    def _busy_period(self, s: Array, service: Array) -> Array:
        """The service transforms at s + lam (1 - Gamma), of which the first two are Gamma's."""
        rows = service.copy()
        # Below load one Newton's method can start at Gamma = 1, where the values are at hand.
        stable = self.rate * float(self.law.exact_moment(1)) < 1
        ended, active = np.full(len(s), 0j if stable else 1 + 0j), np.arange(len(s))
        for iteration in range(_MOST_ITERATIONS):
            if iteration or not stable:
                rows[:, active] = self.law.transforms(s[active] + self.rate * ended[active])
            _, image, falls = rows[:, active]
            change = (image - ended[active]) / (1 - self.rate * falls)
            guess = ended[active] + change
            # The root is the only one in the unit disc, where plain iteration always stays.
            inside = abs(1 - guess) <= 1 + 1e-15
            ended[active] = np.where(inside, guess, image)
            # Newton's next change would be of the order of this one's square.
            done = inside & (
                abs(change)
                <= 1e-9 * abs(guess) * np.minimum(1, 1 / abs(self.rate * falls + 1e-300))
            )
            moved = self.rate * falls[done] * change[done]
            rows[:2, active[done]] += -moved, moved
            if not (active := active[~done]).size:
                break
        return rows

    def _initial(self, busy: Array, ended: Array) -> tuple[Array, Array]:
        """1 - P(Gamma) and P'(Gamma), where P generates the number present at the start."""
        from scipy.special import log1p

        if self.states is None:
            arrivals, none, falls = self.law.transforms(self.rate * ended)
            given = self.rate, float(self.law.exact_moment(1)), ended, arrivals, none
            return 1 - formulas.number_pgf(*given), formulas.number_pgf_slope(
                *given, self.rate * falls
            )
        logarithm = np.where(abs(ended) < 0.5, log1p(-ended), np.log(busy + 1e-300))
        left, slope = np.zeros((2, len(busy)), complex)
        for state, weight in zip(self.states, self.weights, strict=True):
            left -= weight * np.expm1(state * logarithm)
            slope += weight * state * np.exp(max(state - 1, 0) * logarithm)
        return left, slope
