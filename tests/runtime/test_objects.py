"""Models and laws as objects: assignment, copies, equality and attributes."""

import copy
import pickle
from fractions import Fraction as F

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse, stats

import queueforms as qf

UNIT = qf.Exponential(mean=1)
D0, D1 = [[-3, 1], [2, -2]], [[2, 0], [0, 0]]


def blocking(load, capacity):
    return load**capacity / sum(load**n for n in range(capacity + 1))


CHANGES = st.one_of(
    st.tuples(st.just("arrival_rate"), st.floats(0.1, 3)),
    st.tuples(st.just("capacity"), st.integers(1, 12)),
    st.tuples(st.just("service"), st.floats(0.1, 3)),
)


@given(st.lists(CHANGES, max_size=5))
def test_every_answer_follows_an_assignment(changes):
    now = {"arrival_rate": 0.8, "service": 1.0, "capacity": 5}
    general, markov = qf.MG1K(0.8, UNIT, 5), qf.MM1K(0.8, 1.0, 5)
    for name, value in changes:
        general.summary()
        now[name] = value
        if name == "service":
            general.service, markov.service_rate = qf.Exponential(rate=value), value
        else:
            setattr(general, name, value)
            setattr(markov, name, value)
        truth = blocking(now["arrival_rate"] / now["service"], now["capacity"])
        for queue in (general, markov):
            assert queue.blocking_probability() == pytest.approx(truth, rel=1e-9)


def test_assignment_on_the_other_models():
    queue, renewal, process = qf.MG1(0.5, UNIT), qf.Renewal(UNIT), qf.MAP(D0, D1)
    assert (queue.mean_waiting_time(), renewal.throughput(), process.throughput()) == (1, 1, 4 / 3)
    queue.arrival_rate = F(3, 4)
    renewal.interval = qf.Erlang(k=2, mean=F(1, 3))
    process.D0 = [[-4, 2], [2, -2]]
    assert (queue.mean_waiting_time(), renewal.variance_rate()) == (F(3), F(3, 2))
    assert type(queue.mean_waiting_time()) is F
    assert process.throughput() == 1


@pytest.mark.parametrize(
    ("model", "name", "value"),
    [
        (qf.MM1K(1, 2, 3), "capacity", 2.5),
        (qf.MM1K([1, 2], 2, 3), "service_rate", [1, 2, 3]),
        (qf.MG1(0.5, UNIT), "arrival_rate", -1),
        (qf.MG1(0.5, UNIT), "service", 3),
        (qf.MG1K([0.5, 0.6], UNIT, 3), "capacity", [1, 2, 3]),
        (qf.Renewal(UNIT), "interval", None),
        (qf.MAP(D0, D1), "D1", [[1, 0], [0, 0]]),
    ],
)
def test_a_bad_value_is_refused_and_changes_nothing(model, name, value):
    before = copy.deepcopy(model)
    with pytest.raises(qf.DomainError):
        setattr(model, name, value)
    assert model == before
    assert np.array_equal(model.throughput(), before.throughput())


def test_inputs_are_copied():
    rates, times, matrix = np.array([0.5, 0.6]), np.array([1.0, 3.0]), np.array(D1, float)
    models = qf.MG1(rates, UNIT), qf.MM1K(rates, 1, 1), qf.MG1K(rates, UNIT, 1), qf.MAP(D0, matrix)
    laws = qf.Empirical(samples=times), qf.Exponential(mean=times)
    models[0].load()
    for array in (rates, times, matrix):
        array *= 1.8
    assert models[0].mean_waiting_time() == pytest.approx([1, 1.5])
    for queue in models[1:3]:
        assert queue.blocking_probability() == pytest.approx([1 / 3, 3 / 8])
    assert models[3].D1.tolist() == D1
    assert laws[0].samples.tolist() == laws[1].mean.tolist() == [1, 3]
    queue, law = copy.deepcopy((models[0], laws[0]))
    for array in (
        models[0].arrival_rate,
        models[3].D1,
        laws[0].samples,
        queue.arrival_rate,
        law.samples,
    ):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0.1


def test_a_change_in_place_is_followed_and_validated():
    queue = qf.MM1K([0.5, 1.0], 1, 1)
    queue.arrival_rate *= 2
    assert queue.blocking_probability() == pytest.approx([1 / 2, 2 / 3])
    queue.arrival_rate[1] = -0.3
    for ask in (queue.blocking_probability, queue.load, lambda: queue.mean_curve(1)):
        with pytest.raises(qf.DomainError, match=r"arrival_rate\[1\]"):
            ask()


BUILDERS = [
    lambda x: qf.MM1K([x, 1], 2, 3),
    lambda x: qf.MG1(0.1, qf.LogNormal(mean=x, scv=2)),
    lambda x: qf.MG1K(0.1, UNIT, x),
    lambda x: qf.Renewal(stats.weibull_min(x)),
    lambda x: qf.Renewal(stats.binom(2 * x, 1 / x / 2)),
    lambda x: qf.MAP([[-x]], [[x]]),
    lambda x: qf.Empirical(samples=[x, 1, 1]),
    lambda x: qf.PhaseType(alpha=[1, 0], T=[[-x, 1], [0, -1]]),
    lambda x: qf.Mixture(weights=[0.5, 0.5], components=[UNIT, qf.Deterministic(value=x)]),
]


@pytest.mark.parametrize("build", BUILDERS)
def test_equal_arguments_make_equal_objects(build):
    assert build(2) == build(2) == pickle.loads(pickle.dumps(build(2))) != build(3)
    assert len({build(2), build(2), build(3)}) == 2
    assert build(2) not in [other(2) for other in BUILDERS if other is not build]


def test_one_thing_written_in_two_ways():
    assert qf.Exponential(rate=4) == qf.Exponential(mean=0.25)
    assert qf.MAP(D0, D1) == qf.MAP(sparse.csc_array(D0), sparse.csc_array(D1))


def test_a_process_gives_back_its_matrices_in_their_kind():
    assert sparse.issparse(qf.MAP(sparse.csr_array(D0), sparse.csr_array(D1)).D0)
    for kind in (F, mpmath.mpf):
        process = qf.MAP([[kind(-2)]], [[kind(2)]])
        process.D0 = process.D0
        assert type(process.throughput()) is kind


def test_a_laws_arguments_are_attributes_that_cannot_be_assigned():
    erlang, uniform = qf.Erlang(k=3, mean=2), qf.Uniform(low=1, high=4)
    assert (erlang.k, erlang.mean, uniform.low, uniform.high) == (3, 2, 1, 4)
    assert qf.Exponential(mean=4).rate == 0.25
    assert qf.HyperExponential(probabilities=[0.5, 0.5], rates=[1, 2]).rates.tolist() == [1, 2]
    for law, name in ((erlang, "k"), (erlang, "mean"), (UNIT, "rate")):
        with pytest.raises(AttributeError):
            setattr(law, name, 5)
