"""Joint moments of any order, by solving the busy-period equation as a power series.

With M the moment generating function of a service, E exp(a length + b served) solves
Gamma = exp(b) M(a + lam (Gamma - 1)). Every coefficient is a sum of positive terms.
"""

from collections.abc import Sequence
from math import factorial

from .._numerics.numbers import Number


def joint_moment(
    rate: Number, spare: Number, moments: Sequence[Number], time: int, served: int, with_idle: bool
) -> Number:
    """E length**time * number**served. `spare` is 1 - load, which the caller has unrounded."""
    order = time + served
    indices = [(j, k) for j in range(time + 1) for k in range(served + 1)][1:]
    # Coefficients of the powers of w = a + lam (Gamma - 1), of M(w) and of Gamma.
    powers: list[dict[tuple[int, int], Number]] = [{} for _ in range(order + 1)]
    service, busy = {(0, 0): spare * 0 + 1}, {(0, 0): spare * 0 + 1}
    for j, k in indices:
        known = moments[0] * int((j, k) == (1, 0))
        for n in range(2, j + k + 1):
            pairs = ((x, powers[n - 1].get((j - p, k - q), 0)) for (p, q), x in powers[1].items())
            powers[n][j, k] = sum(x * y for x, y in pairs if y)
            known += moments[n - 1] * powers[n][j, k] / factorial(n)
        earlier = sum(service[j, q] / factorial(k - q) for q in range(k))
        busy[j, k] = (known + earlier) / spare
        powers[1][j, k] = rate * busy[j, k] + int((j, k) == (1, 0))
        service[j, k] = known + moments[0] * rate * busy[j, k]
    idle_orders = range(time + 1 if with_idle else 1)
    total = sum(busy[time - n, served] / rate**n for n in idle_orders)
    return total * factorial(time) * factorial(served)
