"""The asymptote of the variance curve of one M/G/1 queue, in the regime of its load."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from queueforms_generated import mg1 as formulas

from .._models.decay import second_root
from .._models.starts import mixed_intercept
from .._numerics.numbers import Number, exact
from ..laws.law import ServiceLaw


class Asymptote(NamedTuple):
    """The variance at time t tends to rate * t + sqrt_coefficient * sqrt(t) + intercept."""

    rate: Number
    sqrt_coefficient: Number
    intercept: Number


def critical(
    law: ServiceLaw, states: Number, weights: Number, unit: Number
) -> tuple[Number, Number]:
    """The last two coefficients at load one. Multiplying by `unit` sets the result type."""
    law.require_no_lattice("the constant term at load 1")
    g1, g2, g3, g4 = law.finite_moments(4, "the asymptote at load 1")
    intercepts = formulas.critical_intercept(g1, g2, g3, g4, states * unit)
    offsets = formulas.critical_mean_offset(g1, g2, g3, states * unit)
    root = formulas.critical_sqrt_coefficient(g1, g2, g3, 0 * unit)
    return root, mixed_intercept(weights, intercepts, offsets)


def overloaded(
    rate: Number, law: ServiceLaw, load: Fraction, states: Number, weights: Number
) -> float:
    law.require_no_lattice("the intercept above load 1")
    g1, g2, g3 = law.finite_moments(3, "the intercept above load 1")
    ends, slope, _ = second_root(float(rate), law, load)
    rate, states = exact(rate), states.astype(float)
    intercepts = formulas.overloaded_intercept(rate, g1, g2, g3, ends, slope, states)
    offsets = formulas.overloaded_mean_offset(rate, g1, g2, ends, states)
    return float(mixed_intercept(np.asarray(weights, float), intercepts, offsets))
