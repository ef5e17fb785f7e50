import math
from fractions import Fraction as F

import mpmath
import numpy as np
import pytest
from scipy import stats

import queueforms as qf

COXIAN = {"alpha": [0.6, 0.4], "T": [[-3, 1], [0, -0.5]]}
SIGMA = math.sqrt(math.log(3))
# Each law, its density, and points that split the integral of the density.
DENSITIES = {
    "exponential": (qf.Exponential(rate=4), lambda x: 4 * mpmath.exp(-4 * x), [0, 1, 30]),
    "gamma": (
        qf.Gamma(mean=1, scv=0.4),
        lambda x: stats.gamma.pdf(float(x), 2.5, scale=0.4),
        [0, 1, 30],
    ),
    "uniform": (qf.Uniform(low=1, high=3), lambda x: 0.5, [1, 2, 3]),
    "lognormal": (
        qf.LogNormal(mean=1, scv=2),
        lambda x: mpmath.npdf(mpmath.log(x), -(SIGMA**2) / 2, SIGMA) / x,
        [0, 0.1, 1, 10, 100, 1e4, 1e7],
    ),
    "pareto": (qf.Pareto(mean=1.25, shape=5), lambda x: 5 / x**6, [1, 3, 30, mpmath.inf]),
    "hyperexponential": (
        qf.HyperExponential(probabilities=[0.25, 0.75], rates=[1, 2]),
        lambda x: mpmath.exp(-x) / 4 + 1.5 * mpmath.exp(-2 * x),
        [0, 1, 10, 90],
    ),
    "phase type": (
        qf.PhaseType(**COXIAN),
        lambda x: 1.08 * mpmath.exp(-3 * x) + 0.32 * mpmath.exp(-x / 2),
        [0, 1, 10, 200],
    ),
    "weibull": (stats.weibull_min(2), lambda x: 2 * x * mpmath.exp(-x * x), [0, 1, 10]),
    "triangular": (stats.triang(0.3), lambda x: min(x / 0.15, (1 - x) / 0.35), [0, 0.3, 1]),
    "shifted": (stats.expon(loc=1), lambda x: mpmath.exp(1 - x), [1, 10, 90]),
}


@pytest.mark.parametrize("name", DENSITIES)
def test_moments_and_transform_against_quadrature(name):
    given, density, points = DENSITIES[name]
    law = qf.Renewal(given).interval
    for n in (1, 2, 3):
        assert law.moment(n) == pytest.approx(
            float(mpmath.quad(lambda x, n=n: x**n * density(x), points)), rel=1e-9
        )
    for s in (0.0, 0.7, 2 + 3j):
        truth = complex(mpmath.quad(lambda x, s=s: mpmath.exp(-s * x) * density(x), points))
        assert law.transform(s) == pytest.approx(truth, rel=1e-8)


def test_rapid_oscillation_in_a_transform():
    s = 0.5 + 4000j
    assert qf.Uniform(low=0, high=2).transform(s) == pytest.approx(
        (1 - np.exp(-2 * s)) / (2 * s), rel=1e-11
    )


def test_exact_moments():
    assert qf.Erlang(k=2, mean=F(1)).moment(3) == 3
    assert qf.LogNormal(mean=1, scv=F(2)).moment(3) == 27
    assert qf.Empirical(samples=[F(1, 2), 1, 1]).moment(2) == F(3, 4)
    assert qf.PhaseType(alpha=[1, 0], T=[[F(-3), 3], [0, -3]]).moment(2) == F(2, 3)
    assert qf.Moments(mean=F(1), scv=4, skewness=4).moment(3) == 45
    mixture = qf.Mixture(
        weights=[F(1, 3), F(2, 3)], components=[qf.Deterministic(value=3), qf.Exponential(mean=1)]
    )
    assert mixture.moment(2) == F(13, 3)


def test_a_large_sample_has_the_moments_of_numpy():
    samples = 1e6 + np.random.default_rng(0).exponential(size=20_000)
    law = qf.Empirical(samples=samples)
    assert law.scv == pytest.approx(samples.var() / samples.mean() ** 2, rel=1e-8)
    assert law.skewness == pytest.approx(stats.skew(samples), rel=1e-6)


@pytest.mark.parametrize(
    "law", [qf.Pareto(mean=1, shape=2.5), stats.pareto(2.5), stats.lomax(2.5), stats.fisk(3)]
)
def test_missing_moments_are_infinite(law):
    law = qf.Renewal(law).interval
    assert law.moment(2) < law.moment(3) == math.inf
    assert law.transform(-0.1) == math.inf


def test_discrete_scipy_law():
    law = qf.Renewal(stats.poisson(3, loc=1)).interval
    assert (law.moment(2), law.lattice_span) == (pytest.approx(19), 1)


def test_phases_in_single_precision_or_in_mpmath():
    alpha, T = [0.1, 0.2, 0.7], [[-0.7, 0.3, 0.4], [0, -0.1, 0.1], [0, 0, -1]]
    mean = alpha @ np.linalg.solve(T, -np.ones(3))
    for convert in (np.float32, mpmath.matrix):
        law = qf.PhaseType(alpha=convert(alpha), T=convert(T))
        assert float(law.mean) == pytest.approx(mean)


def test_parameters_broadcast():
    assert qf.Gamma(mean=[1, 2], scv=[[1], [0.5]]).moment(2).tolist() == [[2, 8], [1.5, 6]]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: qf.Exponential(), "either mean or rate"),
        (lambda: qf.Exponential(mean=1, rate=1), "either mean or rate"),
        (lambda: qf.Erlang(k=1.5, mean=1), "k must be a whole number"),
        (lambda: qf.Gamma(mean=1, scv=0), "scv"),
        (lambda: qf.Uniform(low=2, high=1), "above low"),
        (lambda: qf.Pareto(mean=1, shape=1), "above 1"),
        (lambda: qf.Moments(mean=1, scv=4, skewness=1), "no positive variable"),
        (lambda: qf.Moments(mean=1, scv=1, skewness=2, kurtosis=4), "kurtosis"),
        (lambda: qf.Moments(mean=1, scv=1).moment(3), "third moment"),
        (lambda: qf.Moments(mean=1, scv=1).transform(1), "whole distribution"),
        (lambda: qf.HyperExponential(probabilities=[0.5, 0.4], rates=[1, 2]), "sum to 1"),
        (lambda: qf.HyperExponential(probabilities=[1], rates=[1, 2]), "1 entries"),
        (lambda: qf.PhaseType(alpha=[1, 0], T=[[-1, 2], [0, -1]]), "row 0"),
        (lambda: qf.PhaseType(alpha=[1, 0], T=[[-1, 1], [1, -1]]), "never"),
        (lambda: qf.Empirical(samples=[1, -2]), r"samples\[1\]"),
        (lambda: qf.Empirical(samples=[]), "at least one"),
        (lambda: qf.MG1(1, stats.norm()), "negative"),
        (lambda: qf.LogNormal(mu=0, sigma=1), r"mean=, scv=, not mu, sigma; .*lognorm\(sigma"),
        (lambda: qf.Exponential(2), "mean=, rate=, not values without names"),
        (lambda: qf.PhaseType(alpha=[0.333] * 3, T=-np.eye(3)), "divide them by their sum"),
        (lambda: qf.PhaseType(alpha=[1, 0], T=[[-0.333, 0.3333], [0, -1]]), "to -0.3333$"),
        (lambda: qf.MG1(1, 0.5), "must be a law"),
    ],
)
def test_bad_laws(make, message):
    with pytest.raises(qf.DomainError, match=message):
        make()
