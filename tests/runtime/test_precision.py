"""Nothing changes mpmath's global precision, and only mpf arguments depend on it."""

import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from math import comb, prod

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import queueforms as qf
from queueforms_generated import mm1k


@pytest.fixture
def frozen_precision(monkeypatch):
    """Five digits, and a failure for whatever sets them, even for a moment."""

    def guarded(original):
        def assign(context, value):
            assert context is not mpmath.mp, "the global precision was set"
            original.fset(context, value)

        return property(original.fget, assign)

    with mpmath.workdps(5), monkeypatch.context() as patch:
        for name in ("prec", "dps"):
            patch.setattr(mpmath.MPContext, name, guarded(getattr(mpmath.MPContext, name)))
        yield


def blocking(load, capacity):
    return load**capacity / sum(load**n for n in range(capacity + 1))


def test_a_busy_period_moment_ignores_the_global_precision(frozen_precision):
    # An M/M/1 busy period serves n customers with a Catalan weight, in 2n - 1 steps of rate 4/3.
    def term(n):
        chance = Fraction(comb(2 * n - 2, n - 1), n) * Fraction(3**n, 4 ** (2 * n - 1))
        return chance * prod(range(2 * n - 1, 2 * n + 6)) * Fraction(3, 4) ** 7

    queue = qf.MG1(1 / 3, qf.Exponential(mean=1))
    assert queue.busy_period_moment(7) == pytest.approx(sum(map(term, range(1, 400))), rel=1e-13)


def test_consecutive_losses_ignore_the_global_precision(frozen_precision):
    # With one place, a busy period is one service, and each arrival beats its end with chance 3/10.
    queue = qf.MG1K(3 / 7, qf.Exponential(mean=1), 1)
    assert queue.consecutive_loss_probability(4) == pytest.approx(0.3**4, rel=1e-11)


def test_floats_that_need_more_digits_ignore_the_global_precision(frozen_precision):
    # Rates this small are beyond the forms for doubles.
    expected = blocking(Fraction(3e-40) / Fraction(7e-40), 9)
    assert mm1k.blocking_probability(3e-40, 7e-40, 9) == float(expected)


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.integers(1, 99), st.integers(1, 99), st.integers(1, 30), st.integers(10, 400))
def test_mpf_arguments_give_global_numbers_at_the_working_precision(lam, mu, capacity, bits):
    expected = blocking(Fraction(lam, mu), capacity)
    with mpmath.workprec(bits):
        found = mm1k.blocking_probability(mpmath.mpf(lam), mu, capacity)
        assert type(found) is mpmath.mpf
        assert found == mpmath.fdiv(expected.numerator, expected.denominator)


def test_a_busy_period_moment_follows_mpf_arguments():
    expected = qf.MG1(Fraction(1, 4), qf.Exponential(mean=1)).busy_period_moment(7)
    with mpmath.workdps(60):
        found = qf.MG1(mpmath.mpf(0.25), qf.Exponential(mean=1)).busy_period_moment(7)
        assert type(found) is mpmath.mpf
        assert found == mpmath.fdiv(expected.numerator, expected.denominator)


def test_threads_share_no_precision():
    def deviations(capacity):
        return qf.MM1K(3e-40, 7e-40, capacity).deviation_matrix()

    capacities, before, interval = [5, 6, 7, 8] * 2, mpmath.mp.prec, sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            matrices = list(pool.map(deviations, capacities))
    finally:
        sys.setswitchinterval(interval)
    assert mpmath.mp.prec == before
    for capacity, matrix in zip(capacities, matrices, strict=True):
        moves = np.diag([3.0] * capacity, 1) + np.diag([7.0] * capacity, -1)
        weights = (3 / 7) ** np.arange(capacity + 1)
        limit = np.tile(weights / weights.sum(), (capacity + 1, 1))
        expected = np.linalg.inv(limit - moves + np.diag(moves.sum(axis=1))) - limit
        np.testing.assert_allclose(matrix * 1e-40, expected, rtol=1e-10)
