"""Curves of laws with steps and narrow peaks: right, or warned of with an error that is true."""

import math
import re
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

import queueforms as qf
from oracles import lattice_renewal

STEP = 2.0**-12


def within_its_estimate(curve, truth, tolerance):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", qf.AccuracyWarning)
        found = curve()
    allowed = tolerance * truth + 1e-9
    for warning in caught:
        assert warning.filename == __file__
        allowed = float(re.search(r"error is (\S+)", str(warning.message))[1])
    assert abs(found - truth) <= allowed
    return found


def gamma_mixture_variance(share, means, rate, t):
    """With one rate for both parts, every sum of intervals is a mixture of gamma laws."""
    n = np.arange(1, int(1.2 * t / min(means)) + 30)[:, None]
    k = np.arange(n.max() + 1)
    shapes = rate * (np.maximum(n - k, 0) * means[0] + k * means[1])
    at_least = (stats.binom.pmf(k, n, 1 - share) * special.gammainc(shapes, rate * t)).sum(axis=1)
    chances, counts = -np.diff([1, *at_least, 0]), np.arange(len(n) + 1)
    return chances @ (counts - chances @ counts) ** 2


def gamma_mixture(share, means, rate):
    components = [qf.Gamma(mean=mean, scv=1 / (mean * rate)) for mean in means]
    return qf.Renewal(qf.Mixture(weights=[share, 1 - share], components=components))


def test_narrow_peaks_far_apart():
    truth = gamma_mixture_variance(0.9, (1, 10), 1e4, 60.8)
    assert truth == pytest.approx(64.3645, abs=1e-4)
    found = gamma_mixture(0.9, (1, 10), 1e4).variance_curve(60.8, "event")
    assert found == pytest.approx(truth, rel=1e-6)


@settings(max_examples=20, deadline=None)
@given(
    st.sampled_from([0.1, 0.5, 0.9]),
    st.floats(1.2, 30),
    st.floats(1, 6),
    st.floats(3, 80) | st.integers(3, 80),
)
def test_any_two_narrow_peaks(share, later, sharpness, t):
    given = share, (1, later), 10**sharpness
    truth = gamma_mixture_variance(*given, t)
    within_its_estimate(lambda: gamma_mixture(*given).variance_curve(t, "event"), truth, 1e-6)


def test_a_large_sample_with_a_cap():
    samples = np.minimum(np.random.default_rng(0).lognormal(0, 1, 200_000), 3)
    cells = np.rint(samples * 2**16).astype(int)
    truth = lattice_renewal(cells, 3 * 2**16)[1][-1]
    process = qf.Renewal(qf.Empirical(samples=samples))
    found = within_its_estimate(lambda: process.variance_curve(3, "event"), truth, 1e-4)
    assert found == pytest.approx(truth, rel=1e-3) == pytest.approx(1.370, abs=0.003)


SAMPLES = {
    "a few values": lambda draw: draw.uniform(0.3, 3, 4),
    "a small capped sample": lambda draw: np.minimum(draw.lognormal(0, 1, 40), 1.5),
    "a cluster": lambda draw: np.append(draw.normal(1.5, 8e-4, 6000), draw.gamma(2, 0.5, 9000)),
    "near a grid": lambda draw: draw.integers(2, 20, 9000) / 8 + draw.normal(0, 4e-3, 9000),
    "a shifted grid": lambda draw: draw.integers(1, 6, 50) / 2 + 0.137,
}


@pytest.mark.parametrize("kind", SAMPLES)
def test_samples_at_and_between_their_steps(kind):
    cells = np.ceil(SAMPLES[kind](np.random.default_rng(3)) / STEP).astype(int)
    process = qf.Renewal(qf.Empirical(samples=cells * STEP))
    means, variances = lattice_renewal(cells, 90_000)
    commonest = np.bincount(cells).argmax()
    within_its_estimate(
        lambda: process.mean_curve(commonest * STEP, "event"), means[commonest], 1e-4
    )
    within_its_estimate(lambda: process.variance_curve(90_000 * STEP, "event"), variances[-1], 1e-4)


@pytest.mark.parametrize("size", [700, 20_000])
def test_a_smoothed_sample_from_a_random_moment(size):
    cells = np.ceil(np.random.default_rng(1).gamma(2, 0.5, size) / STEP).astype(int)
    process, rate = qf.Renewal(qf.Empirical(samples=cells * STEP)), 1 / cells.mean()
    means = lattice_renewal(cells, 30_000)[0]
    for k in (300, 4000, 30_000):
        truth = rate * k * (1 - rate * k) + 2 * rate * means[:k].sum()
        within_its_estimate(lambda k=k: process.variance_curve(k * STEP), truth, 1e-4)


def test_the_edge_of_a_narrow_bin():
    law = stats.rv_histogram(([485, 30, 485], [1, 1.5, 1.5003, 2.2]), density=False)
    within_its_estimate(lambda: qf.Renewal(law).mean_curve(1.5003, "event"), 0.515, 1e-6)


def test_a_count_that_is_nearly_certain_is_not_called_so():
    queue, late = qf.MG1(0.5, qf.Empirical(samples=[1, 1.02])), stats.binom.sf(50, 63, 0.5)
    found = within_its_estimate(lambda: queue.variance_curve(64.001, 100), late * (1 - late), 1e-4)
    assert found > 0
    assert queue.variance_curve(10.5, 100) == 0


def test_times_before_any_event():
    assert qf.MG1(0.5, qf.Uniform(low=1, high=2)).variance_curve([0, 0.5], 1).tolist() == [0, 0]


def test_a_peak_right_beside_an_atom():
    law = qf.Mixture(
        weights=[0.5, 0.5], components=[qf.Deterministic(value=1), qf.Uniform(low=1, high=1 + 1e-9)]
    )
    within_its_estimate(lambda: qf.Renewal(law).mean_curve(1, "event"), 0.5, 1e-4)


@pytest.mark.parametrize(
    "samples",
    [
        np.diff([100, 100.1, 100.3, 100.6]),
        np.diff(1.7e9 + np.array([0, 0.1, 0.3, 0.6])),
        np.float32([0.1, 0.2, 0.3]),
    ],
)
def test_float_noise_changes_nothing(samples):
    process, truth = qf.Renewal(qf.Empirical(samples=samples)), lattice_renewal([1, 2, 3], 100)[1]
    assert process.variance_curve([0.3, 10.09], "event") == pytest.approx(truth[[3, 100]], rel=1e-4)
    with pytest.raises(qf.DomainError, match="lattice"):
        process.variance_intercept()


@given(st.lists(st.integers(1, 10**5), min_size=1, max_size=30), st.floats(0, 2e9))
def test_differences_of_timestamps_are_their_milliseconds(steps, epoch):
    stamps = (round(epoch * 1000) + np.cumsum([0, *steps])) / 1000
    found, clean = (qf.Empirical(samples=x) for x in (np.diff(stamps), np.array(steps) / 1000))
    assert found.mean == pytest.approx(clean.mean, abs=1e-6)
    # Where every difference is also a short binary fraction, nothing says that it is noise.
    assert found == clean or np.all(np.diff(stamps) * 2**14 % 1 == 0)


@pytest.mark.parametrize("samples", [[1, 1 + 2**-14], [1_000_000, 1_000_001], [1, 1 + 1e-9]])
def test_close_values_that_are_meant_stay_apart(samples):
    spread = (samples[1] - samples[0]) / (samples[1] + samples[0])
    assert qf.Empirical(samples=samples).scv == pytest.approx(spread**2)


def test_fine_rounding_has_the_intercept_about_which_the_curve_ripples():
    cells = np.rint(np.random.default_rng(0).normal(1000, 200, 500)).astype(int)
    process = qf.Renewal(qf.Empirical(samples=cells / 1000))
    variances = lattice_renewal(cells, 40_000)[1]
    truth = variances[-1] - process.variance_rate() * 40.0005
    assert process.variance_intercept("event") == pytest.approx(truth, abs=1e-5)
    for samples in (np.float32(cells / 1000), np.diff(1e9 + np.cumsum([0, *cells]) / 1000)):
        assert qf.Renewal(qf.Empirical(samples=samples)) == process
    # In overload the server is, in the end, always busy.
    assert math.isfinite(qf.MG1(2, process.interval).variance_intercept("empty"))


@pytest.mark.parametrize(
    "law",
    [
        qf.Empirical(samples=[1, math.sqrt(2)]),
        qf.Empirical(samples=[1, 1.414, 3.142]),
        qf.Empirical(samples=np.arange(1, 21) + math.pi),
        qf.Empirical(samples=np.arange(999) % 9 + 1 + np.linspace(0, 1e-9, 999)),
    ],
)
def test_a_curve_that_never_settles_is_warned_of(law):
    with pytest.warns(qf.AccuracyWarning, match="does not settle"):
        qf.Renewal(law).variance_intercept("event")
    with pytest.warns(qf.AccuracyWarning, match="does not settle"):
        qf.MG1(2, law).variance_intercept("empty")


def test_two_incommensurate_values_at_a_long_time():
    t, n = 3000.3, np.arange(1, 3002)
    at_least = stats.binom.cdf(np.floor((t - n) / (math.sqrt(2) - 1)), n, 0.5)
    truth = (2 * n - 1) @ at_least - at_least.sum() ** 2
    process = qf.Renewal(qf.Empirical(samples=[1, math.sqrt(2)]))
    within_its_estimate(lambda: process.variance_curve(t, "event"), truth, 1e-4)
