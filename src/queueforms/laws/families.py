"""The parametric laws with a density. Their moments and closed transforms are generated."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np

from queueforms_generated import laws as formulas

from .._numerics import validate
from .._numerics.numbers import Array, Number, Real, exact
from ..errors import DomainError
from .arithmetic import in_doubles, in_fractions
from .continuous import Continuous

# From this shape on, three terms of Stirling's series give the gamma function in doubles.
_STIRLING = 100


class Gamma(Continuous[Real]):
    """The gamma law. `scv`, the squared coefficient of variation, is one over its shape."""

    _OTHER_FORM = "for a shape and a scale, give scipy.stats.gamma(shape, scale=scale)"

    def __init__(self, *, mean: Real, scv: Real) -> None:
        self._describe(mean=validate.duration("mean", mean), scv=validate.positive("scv", scv))

    @property
    def _mean_and_scv(self) -> tuple[Number, Number]:
        return exact(self._parameters["mean"]), exact(self._parameters["scv"])

    @cached_property
    def _shape_and_rate(self) -> tuple[float, float]:
        mean, scv = self._mean_and_scv
        shape = in_fractions(formulas._gamma_shape, scv)
        return float(shape), float(in_fractions(formulas._gamma_rate, mean, scv))

    @property
    def abscissa(self) -> float:
        return self._shape_and_rate[1]

    @property
    def cost(self) -> int:
        return 3

    @property
    def bandwidth(self) -> float:
        shape, rate = self._shape_and_rate
        return 10 * rate / math.sqrt(shape)

    def _moment(self, n: int) -> Number:
        return in_fractions(formulas._gamma_moment, *self._mean_and_scv, n)

    def transforms(self, s: Array) -> Array:
        logarithm = in_doubles(formulas._gamma_log_transform, *self._shape_and_rate, s)
        value = np.exp(logarithm)
        slope = value * in_doubles(formulas._gamma_tilted_mean, *self._shape_and_rate, s)
        return np.array([value, -np.expm1(logarithm), slope])

    def survival(self, x: Array) -> Array:
        from scipy.special import gammaincc

        shape, rate = self._shape_and_rate
        return gammaincc(shape, rate * x)

    def density(self, x: Array) -> Array:
        from scipy.special import xlogy

        shape, rate = self._shape_and_rate
        if shape < _STIRLING:
            return rate * np.exp(xlogy(shape - 1, rate * x) - rate * x - math.lgamma(shape))
        # Written about the mean, since for a large shape the plain terms are huge and cancel.
        mean = float(self.exact_moment(1))
        excess = (x - mean) / mean
        with np.errstate(divide="ignore"):
            logarithm = np.where(excess > -0.5, np.log1p(excess), np.log(x / mean))
        correction = np.polyval([1 / 1260, 0, -1 / 360, 0, 1 / 12, 0], 1 / shape)
        peak = rate / math.sqrt(2 * math.pi * shape)
        return peak * np.exp((shape - 1) * logarithm - shape * excess - correction)


class Erlang(Gamma[Real]):
    """The sum of k equal exponential phases; `mean` is that of the whole."""

    _OTHER_FORM = "the mean is k over the rate of one phase"
    k: Number

    def __init__(self, *, k: Real, mean: Real) -> None:
        self._describe(k=validate.whole("k", k, 1), mean=validate.duration("mean", mean))

    @property
    def _mean_and_scv(self) -> tuple[Number, Number]:
        return exact(self._parameters["mean"]), in_fractions(formulas._gamma_scv, self.k)


class Exponential(Gamma[Real]):
    """The exponential law, given by its `mean` or by its `rate`."""

    _OTHER_FORM = "give one of the two"

    def __init__(self, *, mean: Real | None = None, rate: Real | None = None) -> None:
        if (mean is None) == (rate is None):
            raise DomainError("Exponential takes either mean or rate, and not both")
        if rate is None:
            self._describe(mean=validate.duration("mean", mean))
        else:
            self._describe(rate=validate.positive("rate", rate))

    @property
    def rate(self) -> Real:
        """One over the mean."""
        return self._rounded(1 / self.exact_moment(1))

    @property
    def _identity(self) -> tuple[Any, ...]:
        return (self.exact_moment(1),)

    @property
    def _mean_and_scv(self) -> tuple[Number, Number]:
        ((name, value),) = self._parameters.items()
        return exact(value) if name == "mean" else 1 / exact(value), exact(1)


class _HeavyTailed(Continuous[Real]):
    @property
    def abscissa(self) -> float:
        return 0.0


class LogNormal(_HeavyTailed[Real]):
    """The log-normal law. `mean` and `scv` are those of the time, not of its logarithm."""

    _OTHER_FORM = (
        "for the mu and sigma of its logarithm, give scipy.stats.lognorm(sigma, scale=exp(mu))"
    )

    def __init__(self, *, mean: Real, scv: Real) -> None:
        self._describe(mean=validate.duration("mean", mean), scv=validate.positive("scv", scv))

    def _moment(self, n: int) -> Number:
        return in_fractions(formulas._lognormal_moment, *self.numbers, n)

    @cached_property
    def _normal(self) -> tuple[float, float]:
        """The mean and the standard deviation of log(X / mean)."""
        scv = float(self.numbers[1])
        return formulas.lognormal_log_mean(1, scv), math.sqrt(formulas.lognormal_log_variance(scv))

    def _standardised(self, x: Array) -> tuple[Array, float]:
        centre, sigma = self._normal
        with np.errstate(divide="ignore"):
            return (np.log(x / float(self.numbers[0])) - centre) / sigma, sigma

    def survival(self, x: Array) -> Array:
        from scipy.special import ndtr

        return ndtr(-self._standardised(x)[0])

    def density(self, x: Array) -> Array:
        z, sigma = self._standardised(x)
        return np.exp(-(z**2) / 2) / (math.sqrt(2 * math.pi) * sigma * np.where(x > 0, x, 1))


class Pareto(_HeavyTailed[Real]):
    """The Pareto law: P(X > x) = (minimum / x)**shape, with the minimum that gives the mean."""

    _OTHER_FORM = "for a given minimum, give scipy.stats.pareto(shape, scale=minimum)"
    shape: Real

    def __init__(self, *, mean: Real, shape: Real) -> None:
        shape = validate.positive("shape", shape)
        validate.require("shape", shape, shape > 1, "above 1, for the mean to be finite")
        self._describe(mean=validate.duration("mean", mean), shape=shape)

    @cached_property
    def _minimum(self) -> float:
        return float(in_fractions(formulas._pareto_minimum, *self.numbers))

    @property
    def support(self) -> tuple[float, float]:
        return self._minimum, math.inf

    def _moment(self, n: int) -> Number:
        mean, shape = self.numbers
        return in_fractions(formulas._pareto_moment, mean, shape, n) if n < shape else math.inf

    def survival(self, x: Array) -> Array:
        return (self.support[0] / np.maximum(x, self.support[0])) ** float(self.numbers[1])

    def density(self, x: Array) -> Array:
        low = self.support[0]
        return (x >= low) * float(self.numbers[1]) * self.survival(x) / np.maximum(x, low)


class Uniform(Continuous[Real]):
    """Evenly spread between `low` and `high`."""

    low: Real
    high: Real

    def __init__(self, *, low: Real, high: Real) -> None:
        low, high = validate.times("low", low), validate.duration("high", high)
        validate.same_shape(low=low, high=high)
        validate.require("high", high, exact(high) > exact(low), "above low")
        self._describe(low=low, high=high)

    @property
    def support(self) -> tuple[float, float]:
        return float(self.numbers[0]), float(self.numbers[1])

    def _moment(self, n: int) -> Number:
        return in_fractions(formulas._uniform_moment, *self.numbers, n)

    def survival(self, x: Array) -> Array:
        low, high = self.support
        return np.clip((high - x) / (high - low), 0, 1)

    def density(self, x: Array) -> Array:
        low, high = self.support
        return ((x >= low) & (x <= high)) / (high - low)
