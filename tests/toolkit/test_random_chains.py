"""Random chains, against limits of SymPy's matrices that use no graph and no elimination order."""

from itertools import product

import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from queueforms_toolkit.chains.chain import ChainModel, Transition
from queueforms_toolkit.chains.graphs import components, reached
from queueforms_toolkit.chains.measures import Accumulated, LongRun, Measure, Until
from queueforms_toolkit.chains.requests import Requests
from queueforms_toolkit.chains.results import Results

a, b, value = sp.symbols("a b value")
SIZE = 5
STATES = range(SIZE)
state = st.integers(0, SIZE - 1)
rates = st.sampled_from([a, b, a * b, a / (1 + b), sp.Rational(3, 2)])
moves = st.lists(st.builds(Transition, state, state, rates), min_size=1, max_size=9)
sets = st.frozensets(state)
earnings = st.tuples(*[st.sampled_from([sp.S.Zero, sp.S.One, -b, a / 3])] * SIZE)
queries = (
    st.builds(LongRun, earnings)
    | st.builds(Until, sets, sets)
    | st.builds(Accumulated, earnings, sets)
)
# What is left of a discounted value is of this order.
DISCOUNT = sp.Rational(1, 10**40)


def discounted(transitions, query, point):
    generator = sp.zeros(SIZE)
    for move in transitions:
        stopped = not isinstance(query, LongRun) and move.source in query.goal
        if not stopped and move.source in getattr(query, "through", STATES):
            generator[move.source, move.target] += move.rate.subs(point)
            generator[move.source, move.source] -= move.rate.subs(point)
    if isinstance(query, Until):
        right = [DISCOUNT * int(k in query.goal) for k in STATES]
    elif isinstance(query, LongRun):
        right = [DISCOUNT * x for x in query.earnings]
    else:
        right = [x * int(k not in query.goal) for k, x in enumerate(query.earnings)]
    return (DISCOUNT * sp.eye(SIZE) - generator).LUsolve(sp.Matrix(right).subs(point))[0]


@settings(max_examples=120)
@given(moves, queries)
def test_a_measure_is_right_also_at_the_zero_rates_that_it_admits(transitions, query):
    chain = ChainModel("random", (a, b), tuple(map(str, STATES)), tuple(transitions), ("x",))
    measure = Measure("value", "", (value,), {value: (query, 0)})
    records = list(Results(chain).records(Requests(measures=[measure])))
    if not records:
        time = Accumulated((sp.S.One,) * SIZE, query.goal)
        assert discounted(transitions, time, {a: 1, b: 1}) > 10**30
        return
    (record,) = records
    for values in product((0, sp.Rational(5, 7)), (0, 4)):
        point = dict(zip((a, b), values, strict=True))
        divisors = [sp.denom(record.expr), *record.nonzero]
        admitted = all(divisor.subs(point) != 0 for divisor in divisors)
        assert admitted or not all(values)
        if admitted:
            assert abs(record.expr.subs(point) - discounted(transitions, query, point)) < 1e-30


@given(st.lists(st.sets(st.integers(0, 7), max_size=3), min_size=8, max_size=8))
def test_components_are_the_states_that_reach_each_other(graph):
    reach = [reached(graph, [k]) for k in range(8)]
    expected = {frozenset(j for j in reach[k] if k in reach[j]) for k in range(8)}
    assert set(map(frozenset, components(graph, range(8)))) == expected
