"""The straight lines that the curves of a Markovian count approach."""

import numpy as np

from queueforms_generated import map as formulas

from .._numerics.numbers import Array
from .chain import Chain
from .rates import Rates


def asymptote(chain: Chain, events: Rates, law: Array, variance: bool) -> tuple[float, float]:
    """The slope and the intercept, of the mean or of the variance."""
    given = chain.stationary, events, chain, np.ones(chain.size)
    if variance:
        return formulas.variance_rate(*given), formulas.intercept(law, *given)
    return formulas.throughput(*given), formulas.mean_offset(law, *given)
