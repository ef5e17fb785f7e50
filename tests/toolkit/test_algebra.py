import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from queueforms_toolkit.algebra import (
    LimitError,
    RationalFunction,
    Series,
    SeriesError,
    is_zero,
    lhopital,
    limit,
    limit_at_infinity,
    solve_recurrence,
    solve_series,
    summation,
)

x, y, k, n = sp.symbols("x y k n")
s = Series.variable(8)
SMALL = st.integers(-3, 3)


@given(st.integers(0, 3), SMALL, SMALL, st.integers(0, 6))
def test_sums_agree_with_adding_up(degree, power, first, length):
    summand = (k + 2) ** degree * x ** (power * k) + k
    closed = summation(summand, k, first, n).subs({n: first + length - 1, x: sp.Rational(2, 3)})
    assert closed == sum(
        summand.subs({k: j, x: sp.Rational(2, 3)}) for j in range(first, first + length)
    )


@pytest.mark.parametrize("summand", [1 / (k + 1), x ** (k**2), 1 / (1 + x**k)])
def test_other_sums_are_refused(summand):
    with pytest.raises(ValueError, match="cannot sum"):
        summation(summand, k, 0, n)


def test_recurrence():
    assert is_zero(solve_recurrence(sp.Integer(2), sp.Integer(1), k, 0, 0) - (2**k - 1))


@given(st.lists(st.tuples(SMALL, st.integers(0, 3), st.integers(0, 3)), min_size=1, max_size=6))
def test_polynomials_come_back_as_sympy_writes_them(terms):
    polynomial = sp.Add(*(c * x**a * y**b for c, a, b in terms))
    assert RationalFunction.of(polynomial).expanded == polynomial
    assert sp.expand(RationalFunction.of(polynomial / 6).expr) == polynomial / 6


def test_equality_knows_powers_and_roots():
    assert is_zero((1 / x) ** n * x ** (n + 1) - x)
    assert is_zero((sp.sqrt(1 + x) - 1) * (sp.sqrt(1 + x) + 1) - x)
    assert not is_zero(x**n - x ** (n + 1))
    assert not is_zero(sp.sqrt((1 - x) ** 2) - (1 - x))


def test_series_agree_with_sympy():
    expr = sp.exp(x) * (1 + 2 * x) ** y / (x - x**2)
    found, truth = Series.of(expr, {x: s}), sp.series(expr, x, 0, 3).removeO().expand()
    assert all(is_zero(found[power] - truth.coeff(x, power)) for power in range(-1, 3))
    with pytest.raises(SeriesError, match="too short"):
        found[7]


def test_an_implicit_series_gives_the_catalan_numbers():
    found = solve_series(lambda c: c - 1 - s * c * c, [1], 6)
    assert [found[power] for power in range(6)] == [1, 1, 2, 5, 14, 42]


def test_lhopital_records_each_application():
    found = lhopital(s.exp() - 1 - s - s * s / 2, s**3)
    assert found.values == ((0, 0), (0, 0), (0, 0), (1, 6))
    assert (found.applications, found.value) == (3, sp.Rational(1, 6))
    assert limit((1 - x**n) / (1 - x), x, sp.Integer(1)).value == n


@pytest.mark.parametrize(
    ("top", "bottom", "message"),
    [
        (s + 1, s, "not indeterminate"),
        (s, s + 2, "not indeterminate"),
        (s, s * s, "infinite"),
        (Series({}, 3), Series({}, 3), "too short"),
        (Series({}, 2), s**3, "too short"),
    ],
)
def test_lhopital_refuses(top, bottom, message):
    with pytest.raises(LimitError, match=message):
        lhopital(top, bottom)


def test_limits_at_infinity():
    assert limit_at_infinity((2 * n + n**5 * x**n) / (3 * n + 1), n, x) == sp.Rational(2, 3)
    with pytest.raises(LimitError, match="infinite"):
        limit_at_infinity(n, n, x)


def test_large_numbers_in_exponents_and_factors():
    slow, fast = sp.exp(123 * x / 1000), sp.exp(-(10**9) * x)
    assert is_zero((slow - fast) * (slow + fast) - slow**2 + fast**2)
    assert is_zero((sp.exp(9 * x) + 1) ** 2 - sp.exp(18 * x) - 2 * sp.exp(9 * x) - 1)
    product = (x - 3 * 10**19) * (x - 6 * 10**19) / 7
    assert sp.expand(RationalFunction.of(product).expr - product) == 0
