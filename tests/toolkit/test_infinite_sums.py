"""`summation` to infinity, against adding up the terms."""

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from queueforms_toolkit.algebra import is_zero, summation
from queueforms_toolkit.errors import InputError

k, r, a, m = sp.symbols("k r a m")
p, R = sp.Symbol("p", positive=True), sp.Rational
VALUES = {r: R(-2, 5), a: R(3, 4), p: R(1, 2), m: 3}
RATIOS = st.fractions(R(-3, 4), R(3, 4), max_denominator=9).filter(bool).map(R)


def added_up(summand, first):
    term = sp.lambdify(k, summand.subs(VALUES), "math")
    return pytest.approx(sum(map(term, range(first, 300))), rel=1e-10, abs=1e-9)


@pytest.mark.parametrize("first", [0, -2, m])
@pytest.mark.parametrize(
    "summand",
    [
        k**2 * r**k,
        k * r ** (2 * k + 1),
        (k + 1) / 2**k,
        k * sp.exp(-a * k),
        sp.exp(1 - k / 2),
        p ** (k / 2),
        p ** (a * k),
        (-r) ** k + k * R(-1, 3) ** k,
        (-1) ** k * 2**k / 3**k,
        (p / (1 + p)) ** k - (1 - a) ** (k - 1),
    ],
    ids=str,
)
def test_sums_to_infinity(summand, first):
    closed = summation(summand, k, first, sp.oo)
    assert float(closed.subs(VALUES)) == added_up(summand, VALUES.get(first, first))


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(0, 3), RATIOS), min_size=1, max_size=3), st.integers(-2, 4))
def test_several_ratios(terms, first):
    summand = sum(k**degree * ratio**k for degree, ratio in terms)
    assert float(summation(summand, k, first, sp.oo)) == added_up(summand, first)


def test_terms_with_one_ratio_are_joined():
    assert summation(6**k - 2**k * 3**k + 2**-k, k, 0, sp.oo) == 2
    assert is_zero(summation((sp.sin(a) ** 2 + sp.cos(a) ** 2) ** k, k, 1, m) - m)


@pytest.mark.parametrize(
    "summand",
    [
        sp.S.One,
        k,
        (-1) ** k,
        R(-3, 2) ** k,
        sp.I**k,
        2**-k + (sp.pi / 3) ** k,
        (sp.sin(1) ** 2 + sp.cos(1) ** 2) ** k,
        (1 + p) ** k,
        (-1 - p) ** k,
        (1 + a**2) ** k,
        ((1 + p) / p) ** k,
        sp.exp(p * k),
        2 ** (p * k),
        r**k + r**-k,
        sp.cosh(p) ** k,
        (1 / (1 - sp.exp(-p))) ** k,
        sp.exp(sp.I * a * k),
        (2 * p) ** k + (3 / p) ** k,
        (1 / sp.sin(a)) ** k,
    ],
    ids=str,
)
def test_divergent_sums_are_refused(summand):
    with pytest.raises(ValueError, match="diverges"):
        summation(summand, k, 0, sp.oo)


@pytest.mark.parametrize(
    ("summand", "first"),
    [(r**k / k, 1), (r**k / sp.factorial(k), 0), (r ** (k**2), 0), (k**-k, 1), (2**k, -sp.oo)],
)
def test_what_has_no_closed_sum_here(summand, first):
    with pytest.raises(ValueError, match="cannot sum"):
        summation(summand, k, first, sp.oo)


@pytest.mark.parametrize("ratio", [1000 * p, 1000 / p, p - 100, sp.cosh(p) / 2, r * a * m * p])
def test_a_ratio_that_is_small_somewhere_is_summed(ratio):
    assert is_zero(summation(ratio**k, k, 0, sp.oo) - 1 / (1 - ratio))


@pytest.mark.parametrize(
    ("summand", "last", "cause"),
    [
        (0.5**k, sp.oo, "float 0.5"),
        (k, 2.5, "float 2.5"),
        (sp.Symbol("k", integer=True), 3, "k names two"),
        (p**k, sp.Symbol("p"), "p names two"),
    ],
)
def test_floats_and_namesakes_are_refused(summand, last, cause):
    with pytest.raises(InputError, match=cause):
        summation(summand, k, 0, last)


def test_adjacent_ranges_add_up_although_one_runs_backwards():
    assert summation(k, k, 1, 4) + summation(k, k, 5, 2) == 1 + 2
    index = sp.Dummy("k")
    assert is_zero(summation(index, index, 1, k) - k * (k + 1) / 2)
