"""Conditions, points and values, against plain substitution and brute force."""

from itertools import product

import mpmath
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from queueforms_toolkit import Model, Notation, formula
from queueforms_toolkit.verification.identity import proved
from queueforms_toolkit.verification.points import tour
from queueforms_toolkit.verification.space import Space
from queueforms_toolkit.verification.values import Undefined, evaluate, number

m, n, x, y = sp.symbols("m n x y")
SPACE = Space(
    Model(
        "m",
        "",
        "",
        (
            Notation(m, "m", "", (sp.Integer(0), sp.Integer(2)), integer=True),
            Notation(n, "n", "", (sp.Integer(1), sp.Integer(3)), integer=True),
            Notation(x, "x", "", (sp.Rational(1, 2), sp.Integer(2))),
            Notation(y, "y", "", (sp.Integer(1), sp.Integer(-2))),
        ),
    )
)
HALVES = [sp.Rational(k, 2) for k in range(-4, 6)]
GRID = [
    dict(zip((m, n, x, y), values, strict=True))
    for values in product(map(sp.S, range(4)), map(sp.S, range(1, 4)), HALVES[5:], HALVES[::2])
]
SIDES = st.sampled_from(
    [m, n, x, y, 2 * m, n - 1, x * y, y**2, x / n, 1 - x, *HALVES[2::2], HALVES[5]]
)
COMPARISONS = st.builds(sp.Rel, SIDES, SIDES, st.sampled_from(["<", "<=", "==", "!=", ">=", ">"]))


@settings(max_examples=200)
@given(st.lists(COMPARISONS, max_size=3))
def test_conditions_that_some_point_meets_are_never_called_impossible(conditions):
    if not SPACE.possible(*conditions):
        assert not any(all(c.xreplace(point) for c in conditions) for point in GRID)
    for point in tour(SPACE, conditions):
        assert all(condition.xreplace(point.chosen) for condition in conditions)


@pytest.mark.parametrize(
    "conditions",
    [
        (m < n, n < m + 1),
        (sp.Eq(2 * m, 1),),
        (x * n < 0,),
        (n * x < n, x >= 1),
        (y**2 < 0,),
        (n < 1,),
    ],
)
def test_impossible_conditions_are_recognised(conditions):
    assert not SPACE.possible(*conditions)


def test_a_tour_reaches_the_edges_and_a_point_with_no_round_value():
    points = tour(SPACE, [x <= sp.Rational(51, 100), m < n])
    assert {sp.Rational(51, 100), sp.Rational(101, 200)} <= {point[x] for point in points}
    assert any(point[x].q > 900 for point in points)
    assert min(point[n] - point[m] for point in points) == 1


LEAVES = st.sampled_from([x, y, sp.Integer(2), sp.Rational(-1, 3)])
EXPRESSIONS = st.recursive(
    LEAVES,
    lambda parts: (
        st.builds(sp.Add, parts, parts)
        | st.builds(sp.Mul, parts, parts)
        | st.builds(
            lambda base, k: (base**2) ** k,
            parts,
            st.sampled_from([sp.S.Half, -1, sp.Rational(3, 2)]),
        )
    ),
    max_leaves=5,
).filter(lambda expr: not expr.has(sp.zoo, sp.nan))


@given(EXPRESSIONS)
def test_values_agree_with_sympy(expr):
    point = {x: sp.Rational(3, 7), y: sp.Rational(-5, 11)}
    assert abs(number(evaluate(expr, point)) - expr.xreplace(point).evalf(60)) < 1e-40


@settings(max_examples=150)
@given(EXPRESSIONS)
def test_a_signed_symbol_is_never_taken_as_positive(expr):
    as_if_positive = expr.subs(y, positive := sp.Dummy(positive=True)).subs(positive, y)
    point = {x: sp.Rational(3, 7), y: sp.Rational(-5, 11)}
    if proved(SPACE, expr, as_if_positive):
        assert abs((expr - as_if_positive).xreplace(point).evalf(60)) < 1e-40


@pytest.mark.parametrize(
    "expr", [1 / (x - 2), sp.sqrt(1 - x), sp.Integral(sp.exp(y), (y, x, sp.oo))]
)
def test_what_has_no_real_value(expr):
    with pytest.raises(Undefined):
        evaluate(expr, {x: sp.Integer(2)})


@pytest.mark.parametrize(
    "model",
    [
        formula(name).model
        for name in (
            "mm1k.throughput",
            "renewal.throughput",
            "mg1.mean_idle_period",
            "mg1k.throughput",
        )
    ],
    ids=lambda model: model.name,
)
def test_points_keep_to_the_ranges_and_coordinates_of_their_model(model):
    for point in tour(Space(model), []):
        for symbol, value in point.items():
            if value.is_number:
                assert model.symbols[symbol].range.contains(value), symbol
            if (image := model.coordinates.get(symbol)) is not None and image.free_symbols <= set(
                point
            ):
                assert abs((image.xreplace(point.of(image)) - value).evalf(60)) < 1e-50, symbol


def test_the_second_root_is_that_of_a_real_law():
    K, rho, slope = sp.symbols("K rho slope")
    points = tour(Space.of(formula("mg1k.first_hit_probability")), [sp.Ne(rho, 1)])
    erlang = [point for point in points if "Erlang" in str(point.example)]
    assert erlang
    for point in erlang:
        load = float(point[rho])
        root = min(mpmath.polyroots([load**2, -load * (load + 4), 4]))
        assert float(point[K]) == pytest.approx(root, rel=1e-12)
        assert float(point[slope]) == pytest.approx(load * (1 + load * (1 - root) / 2) ** -3)
