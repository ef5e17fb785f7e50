"""The laws that call generated formulas: exact, and accurate at the extremes."""

import math
from fractions import Fraction as F

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import queueforms as qf
from queueforms_generated import laws

QUICK = settings(max_examples=40, deadline=None, derandomize=True)
fractions = st.fractions(F(1, 50), 50, max_denominator=50)


def powers_of_ten(low, high):
    return st.floats(low, high).map(lambda exponent: 10.0**exponent)


@QUICK
@given(fractions, fractions, st.integers(0, 12))
def test_moments_are_exact(mean, spread, n):
    gamma = math.prod(mean * (1 + k * spread) for k in range(n))
    lognormal = math.prod(mean * (1 + spread) ** k for k in range(n))
    uniform = sum(mean**k * (mean + spread) ** (n - k) for k in range(n + 1)) / (n + 1)
    shape = 1 + spread
    pareto = mean**n * shape / (shape - n) if n < shape else math.inf
    for law, expected in (
        (qf.Gamma(mean=mean, scv=spread), gamma),
        (qf.Exponential(rate=mean), math.factorial(n) / mean**n),
        (qf.Erlang(k=3, mean=3 * mean), math.perm(n + 2, n) * mean**n),
        (qf.LogNormal(mean=mean, scv=spread), lognormal),
        (qf.Uniform(low=mean, high=mean + spread), uniform),
        (qf.Pareto(mean=mean * shape / spread, shape=shape), pareto),
        (qf.Deterministic(value=mean), mean**n),
    ):
        assert law.moment(n) == expected
        assert isinstance(law.moment(n), F) or expected == math.inf


def test_the_highest_moments_stay_exact_however_long():
    scv = F(1, 10**9)
    assert qf.LogNormal(mean=1, scv=scv).moment(100) == (1 + scv) ** 4950
    assert qf.Deterministic(value=F(1, 10**400)).moment(100) == F(1, 10**40_000)
    assert qf.Gamma(mean=1e-300, scv=1e300).moment(100) == pytest.approx(math.factorial(99) / 1e300)


def test_moments_in_mpmath():
    with mpmath.workdps(60):
        moment = qf.Gamma(mean=mpmath.pi, scv=1 / mpmath.e).moment(7)
        truth = (mpmath.pi / mpmath.e) ** 7 * mpmath.gamma(mpmath.e + 7) / mpmath.gamma(mpmath.e)
        assert abs(moment / truth - 1) < 1e-57


@QUICK
@given(powers_of_ten(-90, 90), powers_of_ten(-12, 6), powers_of_ten(-30, 1), st.floats(-1.6, 1.6))
def test_gamma_transforms_keep_their_digits(mean, scv, size, angle):
    s = size / mean * np.exp(1j * angle)
    rows = qf.Gamma(mean=mean, scv=scv).transforms(np.array([s]))[:, 0]
    with mpmath.workdps(90):
        base = 1 + mpmath.mpc(s) * mean * scv
        value = base ** (-1 / mpmath.mpf(scv))
        truth = [complex(row) for row in (value, 1 - value, mean * value / base)]
    assert list(rows) == pytest.approx(truth, rel=1e-13, abs=0)


def test_a_tiny_real_part_survives_on_the_imaginary_axis():
    complement = qf.Exponential(mean=1).transforms(np.array([1e-20j]))[1, 0]
    assert complement.real == pytest.approx(1e-40, rel=1e-14, abs=0)


def test_the_transform_just_inside_its_half_plane():
    assert qf.Erlang(k=2, mean=2).transform(-1 + 2.0**-50) == pytest.approx(2.0**100, rel=1e-13)


@pytest.mark.parametrize("sigma", [1e-9, 0.5, 12])
def test_a_lognormal_law_is_scipys(sigma):
    known = stats.lognorm(sigma)
    law, times = qf.Renewal(known).interval, known.ppf([0.1, 0.5, 0.99])
    assert law.survival(times) == pytest.approx([0.9, 0.5, 0.01], rel=1e-5)


def test_the_generated_transforms_take_complex_arguments():
    s = np.array([0.5 + 3j, -0.25 + 1j])
    for law, found in (
        (qf.Exponential(mean=2), laws.exponential_transform(2, s)),
        (qf.Erlang(k=3, mean=2), laws.erlang_transform(3, 2, s)),
        (qf.Gamma(mean=2, scv=0.4), laws.gamma_transform(2, 0.4, s)),
        (qf.Uniform(low=1, high=2), laws.uniform_transform(1, 2, s)),
        (qf.Deterministic(value=2), laws.deterministic_transform(2, s)),
    ):
        x, weights = law.nodes(np.arange(0.5, 150, 0.5))
        assert found == pytest.approx(np.exp(-np.outer(s, x)) @ weights, rel=1e-9)
