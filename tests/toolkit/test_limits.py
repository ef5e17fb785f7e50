"""`limit` against SymPy's own, against mpmath, and on what it must refuse."""

import itertools
import pickle
import re
import shutil
import subprocess
from fractions import Fraction

import mpmath
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import (
    acos,
    acosh,
    asin,
    asinh,
    atan,
    atanh,
    cos,
    cosh,
    cot,
    exp,
    log,
    oo,
    pi,
    sec,
    sin,
    sinh,
    sqrt,
    tan,
    tanh,
)

from queueforms_toolkit import Model, Notation, Proof, Reference, Satisfies, derivation
from queueforms_toolkit.algebra import LimitError, Series, is_zero, lhopital, limit
from queueforms_toolkit.algebra.limits.bounds import deduced_sign
from queueforms_toolkit.algebra.limits.denominators import over_least_denominator

x, a, b, n, lam, mu, rho, g1, g2, g3 = sp.symbols("x a b n lam mu rho g1 g2 g3")
p, q = sp.symbols("p q", positive=True)
X = sp.Symbol("x", positive=True)
G, B = sp.Function("G"), sp.Function("B")
R, MOMENTS = sp.Rational, {G: (g1, g2, g3)}
PGF = (1 - lam * g1) * (1 - x) * G(lam - lam * x) / (G(lam - lam * x) - x)

# The expression, the point, and the applications that it takes by hand, where that is clear.
TEXTBOOK = [
    ((x**2 - 1) / (x - 1), 1, 1),
    ((x**3 - 3 * x + 2) / (x**3 - x**2 - x + 1), 1, 2),
    (sin(x) / x, 0, 1),
    ((1 - cos(x)) / x**2, 0, 2),
    ((tan(x) - x) / (x - sin(x)), 0, 3),
    ((exp(x) - 1 - x) / x**2, 0, 2),
    (log(x) / (x - 1), 1, 1),
    ((p**x - q**x) / x, 0, 1),
    ((x**n - p**n) / (x - p), p, 1),
    ((sin(x) - sin(a)) / (x - a), a, 1),
    ((sqrt(p + x) - sqrt(p)) / x, 0, 1),
    ((sp.cbrt(x) - 2) / (sqrt(x + 1) - 3), 8, 1),
    ((asin(x) - atan(x)) / x**3, 0, 3),
    ((acos(x) - pi / 3) / (2 * x - 1), R(1, 2), 1),
    ((sinh(x) - x) / (x - tanh(x)), 0, 3),
    ((cosh(x) - 1) / (asinh(x) * atanh(x)), 0, 2),
    ((x**x - x) / (1 - x + log(x)), 1, 2),
    (((1 + x) ** (1 / x) - sp.E) / x, 0, 1),
    (sqrt(x) / sin(sqrt(x)), 0, 1),
    (x ** R(3, 2) / (1 - cos(x ** R(3, 4))), 0, 2),
    (acos(x) / sqrt(1 - x), 1, None),
    (acosh(x) / sqrt(x - 1), 1, None),
    (x * log(x), 0, 1),
    (x**p * log(x), 0, 1),
    (x * log(x) ** 2, 0, 2),
    (x * cot(x), 0, 1),
    (log(sin(x)) / log(x), 0, 2),
    (1 / x - 1 / sin(x), 0, 2),
    (x / (x - 1) - 1 / log(x), 1, 2),
    (sec(x) - tan(x), pi / 2, 1),
    (x**x, 0, 1),
    (cos(x) ** (1 / x**2), 0, 2),
    (exp(-1 / x**2) / x**3, 0, 2),
    ((1 + a / x) ** x, oo, 1),
    (x ** (1 / x), oo, 1),
    (x**2 / exp(x), oo, 2),
    (x**p / exp(x), oo, None),
    (log(x) / x, oo, 1),
    (log(log(x)) / log(x), oo, 1),
    ((3 * x**2 - x) / (x**2 + 5), -oo, 2),
    (x * exp(x), -oo, 1),
    (x * (pi / 2 - atan(x)), oo, None),
    (x * log((x + 1) / (x - 1)), oo, None),
    (sqrt(x**2 + x) - x, oo, None),
    (sqrt(x**2 + 1) / x, -oo, None),
    (sinh(x) / cosh(x), -oo, None),
    ((2**x + 3**x) / (3 ** (x + 1) - 1), oo, None),
    (exp(x + exp(-x)) - exp(x), oo, None),
    (exp(x) / x**3, oo, 3),
    (x - log(x), oo, None),
    (sin(x) / x**3, 0, 1),
    (-p / x**2, 0, 0),
    (log(x), 0, 0),
    ((x + 1) / (x + 2), 0, 0),
    (x**2 / abs(x), 0, None),
    (x * sin(1 / x), 0, 0),
    ((x + sin(x)) / x, oo, 0),
]


def same(found, truth):
    return found == truth or sp.simplify(found - truth) == 0


@pytest.mark.parametrize(("expr", "point", "applications"), TEXTBOOK, ids=str)
def test_textbook_limits_agree_with_sympy(expr, point, applications):
    found = limit(expr, x, point)
    assert same(found.value, sp.limit(expr, x, point, found.side or "+"))
    assert applications in (None, found.applications)


ELEMENTARY = st.sampled_from([sin, tan, sinh, atan, asin, lambda u: log(1 + u), sp.Id])
TERMS = st.tuples(st.integers(-2, 2), ELEMENTARY, ELEMENTARY, st.integers(1, 2))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(TERMS, min_size=1, max_size=3), ELEMENTARY, st.integers(1, 3))
def test_the_values_are_the_derivatives_of_the_quotient_as_written(terms, below, power):
    top = sum(c * f(g(k * x)) for c, f, g, k in terms) + x**4
    bottom = below(x) ** power
    found = limit(sp.Mul(top, 1 / bottom, evaluate=False), x, 0, side="+")
    for pair in found.values:
        assert pair == (top.subs(x, 0), bottom.subs(x, 0))
        top, bottom = top.diff(x), bottom.diff(x)
    top, bottom = found.values[-1]
    assert found.value == (top / bottom if bottom else sp.sign(top) * oo)


def daley(service, busy, rate, load):
    """b*(x), whose limit at zero is the stationary intercept of M/G/1 departures."""
    arrivals = service(rate - rate * busy)
    pgf = (1 - load) * (1 - busy) * arrivals / (arrivals - busy)
    fresh = 1 - x * pgf / (x + rate - rate * busy)
    return 2 * rate / x * (service(x) / (1 - service(x)) * fresh - rate / x)


def test_daleys_transform_gives_the_published_coefficient():
    """Hautphenne, Kerner, Nazarathy and Taylor, Prop. 6."""
    c, gamma = sp.symbols("c gamma")
    second, third = 1 + c**2, gamma * c**3 + 3 * c**2 + 1
    idle = 1 - rho
    busy = (1 / idle, second / idle**3, third / idle**4 + 3 * rho * second**2 / idle**5)
    moments = {G: (1, second, third), B: busy}
    found = limit(daley(G, B(x), rho, rho), x, 0, moments=moments)
    printed = (3 * c**4 - 4 * gamma * c**3 + 6 * c**2 - 1) * rho**3 + (6 * c**2 - 6) * rho
    printed += (4 * gamma * c**3 - 12 * c**2 + 4) * rho**2
    assert is_zero(found.value - printed / 6 * rho / idle**2)
    assert max(map(len, found.steps)) < 500
    with pytest.raises(LimitError, match=r"3 moments of G \(2 given\)"):
        limit(daley(G, B(x), rho, rho), x, 0, moments={**moments, G: (1, second)})


ROOT = (lam + mu + x - sqrt((lam + mu + x) ** 2 - 4 * lam * mu)) / (2 * lam)
HARD = [
    # SymPy's `limit` does not finish this one in a minute.
    daley(lambda s: exp(-s / mu), ROOT, lam, lam / mu) * x,
    (sin(tan(lam * x)) - tan(sin(lam * x))) / (asin(atan(mu * x)) - atan(asin(mu * x))),
]


@pytest.mark.parametrize("expr", HARD, ids=range(len(HARD)))
def test_hard_limits_agree_with_mpmath(expr):
    found = limit(expr, x, 0, assume=[lam > 0, mu > lam]).value.subs({lam: 3, mu: 5})
    with mpmath.workdps(400):
        near = sp.lambdify((x, lam, mu), expr, "mpmath")(*map(mpmath.mpf, ("1e-30", 3, 5)))
    assert float(found) == pytest.approx(float(near), rel=1e-14, abs=1e-20)


def test_transforms():
    assert limit((1 - G(x)) / x, x, 0, moments={G: (g1,)}).value == g1
    assert limit((G(x) - 1 + g1 * x) / x, x, 0, moments={G: (g1,)}).value == 0
    assert limit(((1 - G(x)) / x).diff(x, 2), x, 0, moments=MOMENTS).value == g3 / 3
    assert limit(log(G(x)).diff(x, 2), x, 0, moments=MOMENTS).value.expand() == g2 - g1**2
    assert limit((G(x) - G(a)) / (x - a), x, a, moments=MOMENTS).value == G(a).diff(a)
    assert limit(G(a / x) ** x, x, oo, moments=MOMENTS).value == exp(-a * g1)
    mean = limit(PGF.diff(x), x, 1, moments=MOMENTS)
    assert is_zero(mean.value - lam * g1 - lam**2 * g2 / (2 * (1 - lam * g1)))
    assert mean.assumptions == (sp.Ne(1 - lam * g1, 0),)


@pytest.mark.parametrize(
    "zero",
    [
        sin(a) ** 2 + cos(a) ** 2 - 1,
        log(4) - 2 * log(2),
        sp.Pow(8, R(1, 2), evaluate=False) - 2 * sqrt(2),
        sqrt(3 + 2 * sqrt(2)) - 1 - sqrt(2),
        log(p * q) - log(p) - log(q),
        sinh(a) + cosh(a) - exp(a),
        sp.gamma(p + 1) - p * sp.gamma(p),
    ],
    ids=str,
)
def test_a_zero_that_does_not_look_so(zero):
    assert limit(sin(x) / (zero + 2 * x), x, 0).value == R(1, 2)
    assert limit((zero * x + x**2) / (1 - cos(x)), x, 0).value == 2
    with pytest.raises(LimitError, match="divides by"):
        limit(x / zero, x, 0)


def test_a_number_that_is_almost_zero():
    assert limit(x / (cos(R(1, 10**60)) - 1 + x), x, 0).value == 0


def test_sides():
    assert [limit(abs(x) / x, x, 0, side=side).value for side in "+-"] == [1, -1]
    assert [limit(exp(1 / x), x, 0, side=side).value for side in "+-"] == [oo, 0]
    assert limit(sqrt(1 - cos(x)) / x, x, 0, side="-").value == -sqrt(2) / 2
    assert [limit(e, x, 0).side for e in (x * log(x), sqrt(-x), sin(x) / x)] == ["+", "-", None]
    assert limit(1 / p, p, 0).value == oo


def test_signs_of_symbols():
    assert limit(sqrt(a**2 + x), x, 0).value == abs(a)
    assert limit(sqrt(a * b + x), x, 0).value.subs({a: -2, b: -8}) == 4
    assert limit(log(a * b + x), x, 0).value.subs({a: -1, b: -1}) == 0
    assert limit(sin(a * x) / sin(b * x), x, 0).assumptions == (sp.Ne(b, 0),)
    assert limit((a**x - 1) / x, x, 0).assumptions == (a > 0,)
    assert limit(a / x**2, x, 0, assume=a < 0).value == -oo
    assert limit(x + x**p, x, 0).value == 0
    blocking = rho**x * (1 - rho) / (1 - rho ** (x + 1))
    assert limit(blocking, x, oo, assume=(rho > 0) & (rho < 1)).value == 0
    assert is_zero(limit(blocking, x, oo, assume=rho > 1).value - (1 - 1 / rho))


@pytest.mark.parametrize(
    ("expr", "facts", "value"),
    [
        (G(lam) ** x, [G(lam) > 0, G(lam) < 1], 0),
        (G(lam) ** x, [log(G(lam)) < 0], 0),
        (exp(-((sqrt(mu) - sqrt(lam)) ** 2) * x), [lam > 0, lam < mu], 0),
        (x * (sqrt(lam) - sqrt(mu)), [lam > 0, lam < mu], -oo),
        (exp((a - n) * x), [a < b, b <= n], 0),
        (exp((a - n) * x), [a < b, b < lam, lam < mu, mu < n], 0),
        (x * (1 - rho * a), [rho > 0, rho < 1, a > 0, a < 1], oo),
        (x**2 * (1 - G(1 / x)), [], oo),
    ],
    ids=str,
)
def test_inequalities_are_combined(expr, facts, value):
    assert limit(expr, x, oo, assume=facts, moments=MOMENTS).value == value


MONOMIALS = st.sampled_from([1, a, b, n, a * b, a**2, b * n])
POLYNOMIALS = st.lists(st.tuples(st.sampled_from([1, -1, 2]), MONOMIALS), min_size=1, max_size=3)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(POLYNOMIALS, min_size=3, max_size=3), MONOMIALS, st.booleans())
def test_a_deduced_sign_holds_wherever_the_bounds_do(polynomials, weight, strict):
    first, second, third = (sp.Add(*(c * m for c, m in terms)) for terms in polynomials)
    expr = sp.expand(weight * first + second)
    sign = deduced_sign(expr, [(first, strict), (second, False), (third, True)])
    at = sp.lambdify((a, b, n), (first, second, third, expr), "math")
    for point in itertools.product((-3, -1, -0.5, 0, 0.5, 1, 3), repeat=3):
        u, v, w, value = at(*point)
        if sign and (u > 0 if strict else u >= 0) and v >= 0 and w > 0:
            assert sign * value > 0


def test_an_assumption_is_dropped_only_if_the_value_holds_without_it():
    found = limit(sqrt(x**2 + a * x) - x, x, oo)
    assert (found.value, found.assumptions) == (a / 2, ())
    assert "The case $a = 0$" in found.steps[-1]
    assert limit(log(a * x) - log(x), x, 0).assumptions == (a > 0,)
    # At a = 0 the first has another limit, and the others are undefined.
    for expr in (x / (x + a), x / (x + 1 / a), a * x**2 / (1 - G(a * x))):
        assert limit(expr, x, 0, moments=MOMENTS).assumptions == (sp.Ne(a, 0),)


@pytest.mark.parametrize("k", [x, sp.Symbol("k", integer=True, positive=True)])
def test_alternating_terms_that_vanish(k):
    assert limit(R(-1, 2) ** k, k, oo).value == limit((-1) ** k / k, k, oo).value == 0
    assert limit((k + (-1) ** k) / (2 * k) + k / (-3) ** k, k, oo).value == R(1, 2)
    assert limit((-p) ** k, k, oo, assume=p < 1).value == 0


def test_the_quotient_can_be_checked():
    mean, arrivals = limit(PGF.diff(x), x, 1, moments=MOMENTS), G(lam - lam * x)
    assert (mean.denominator, mean.applications) == ((arrivals - x) ** 2, 2)
    assert sp.simplify(mean.numerator / mean.denominator - PGF.diff(x)) == 0
    for text in (" ".join(mean.steps), mean.latex()):
        assert r"D(x) = \left(- x + G\left(- \lambda x + \lambda\right)\right)^{2}" in text
        assert "N(x) =" in text
    assert r"f(x) \text{ is the given expression}" in mean.latex()
    second = limit(PGF.diff(x, 2), x, 1, moments=MOMENTS)
    assert "N(x) = D(x) f(x)" in " ".join(second.steps)
    written = limit((x**2 - 1) / (x - 1), x, 1)
    assert (written.numerator, written.denominator) == (x**2 - 1, x - 1)
    assert limit(1 / (1 - x) + log(x) / (x - 1) ** 2, x, 1).applications == 2


DIVISORS = st.sampled_from([x - 1, 1 - x, x, sqrt(x), exp(x), sp.Integer(-6), 1 + 1 / x, a * x])


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.tuples(DIVISORS, DIVISORS, st.integers(-1, 3)), min_size=2, max_size=4))
def test_a_common_denominator_keeps_the_value(terms):
    expr = sum(1 / first / second**power for first, second, power in terms)
    top, bottom = over_least_denominator(expr)
    for point in ({x: 0.3, a: -2}, {x: -2.5, a: 3}):
        assert complex((top / bottom).subs(point)) == pytest.approx(complex(expr.subs(point)))


REFUSED = [
    (1 / x, 0, {}, "two sides differ"),
    (atan(1 / x), 0, {}, "two sides differ"),
    (sqrt(x**2) / x, 0, {}, "two sides differ"),
    (a / x**2, 0, {}, "sign of a"),
    (exp(a * x), oo, {}, "sign of a"),
    (x**a, 0, {}, "sign of a"),
    ((1 - ROOT) / x, 0, {}, "sign of lam - mu"),
    (x / (atan(p) + atan(1 / p) - pi / 2 + x), 0, {}, "cannot decide whether"),
    (log(x - 2), 1, {}, "branch cut"),
    (sqrt(x), 0, {"side": "-"}, "branch cut"),
    (asin(x), 2, {}, "branch cut"),
    (sqrt(sp.I * x - 1), 0, {}, "branch cut"),
    (sin(1 / x), 0, {}, "oscillates"),
    (x * cos(x), oo, {}, "oscillates"),
    (tan(x) / x, oo, {}, "oscillates"),
    ((-1) ** x, oo, {}, "oscillates"),
    (exp(sp.I * x), oo, {}, "oscillates"),
    (sin(0.5 * x) / x, 0, {}, "float 0.5"),
    (x, 0.5, {}, "float 0.5"),
    (sp.floor(x), 1, {}, "floor is not supported"),
    (G(x), 0, {}, "G is undefined"),
    (G(x), oo, {"moments": MOMENTS}, "infinity"),
    (PGF.diff(x, 2), 1, {"moments": {G: (g1,)}}, r"needs 3 moments of G \(1 given\)"),
    ((G(x) - 1 + g1 * x) / x ** R(3, 2), 0, {"moments": {G: (g1,)}}, "needs 2 moments"),
    (G(x), 0, {"moments": {"G": (g1,)}}, "moments must be like"),
    ("x + 1", 0, {}, "SymPy expression"),
    (x, x + 1, {}, "depends on the variable"),
    (x, oo, {"side": "+"}, "cannot approach"),
    (x, 0, {"side": "left"}, "side must be"),
    (x, 0, {"assume": "a > 0"}, "inequalities"),
    (x, 0, {"assume": [a > 0, a < 0]}, "contradicts"),
    ((a + b + n + x) ** 10**6, 0, {}, "too large"),
    (x ** (10**12), 3, {}, "too large"),
    (sin(X) / X, 0, {}, r"Symbol\('x'\) and Symbol\('x', positive=True\)"),
    (sp.Dummy("x"), 0, {}, "x names two"),
    (x, X, {}, "x names two"),
    (a * x, oo, {"assume": sp.Symbol("a", real=True) > 0}, "a names two"),
    (g1 * G(x), 0, {"moments": {G: (sp.Symbol("g1", positive=True),)}}, "g1 names two"),
    (sp.Function("G", real=True)(x), 0, {"moments": MOMENTS}, "G names two"),
    (sp.Symbol("G") * G(x), 0, {"moments": MOMENTS}, "G names two"),
    (G(x), 0, {"moments": {G: (1, -2)}}, "is -2, and not positive"),
    (G(x), 0, {"moments": MOMENTS, "assume": g1 < 0}, "contradicts"),
    (x, 0, {"assume": [a < b, b < n, n < a]}, "contradicts"),
    (x * (1 - rho * a), oo, {"assume": [rho < 1, a < 1]}, "sign of"),
    (x * (n - a), oo, {"assume": [a <= b, b <= n]}, "sign of"),
    (x * (sqrt(mu) - sqrt(lam)), oo, {"assume": [lam > 0, mu > 0]}, "sign of"),
    ((-2) ** x / x, oo, {}, "oscillates"),
    (R(-1, 2) ** x, -oo, {}, "oscillates"),
    (R(-1, 2) ** (sp.I * x), oo, {}, "oscillates"),
]


@pytest.mark.parametrize(("expr", "point", "options", "cause"), REFUSED, ids=range(len(REFUSED)))
def test_refusals_name_their_cause(expr, point, options, cause):
    with pytest.raises(LimitError, match=cause):
        limit(expr, x, point, **options)


def test_plain_numbers_and_pickling():
    found = limit((4 * x**2 - 1) / (2 * x - 1), x, Fraction(1, 2))
    assert (found.value, limit(1 / x, x, float("inf")).value) == (2, 0)
    assert pickle.loads(pickle.dumps(found)).steps == found.steps


def test_the_chain_as_latex():
    to = r"\lim_{\lambda \to 1}"
    found = limit((lam**2 - 1) / (lam - 1), lam, 1)
    chain = rf"{to} \frac{{\lambda^{{2}} - 1}}{{\lambda - 1}} = {to} \frac{{2 \lambda}}{{1}} = 2"
    assert found.latex() == chain
    assert found.latex({lam: "r"}) == chain.replace(r"\lambda", "r")
    s = Series.variable(3)
    assert lhopital(s.exp() - 1, s).latex() == (
        r"\lim_{s \to 0} \frac{N(s)}{D(s)} = \lim_{s \to 0} \frac{N'(s)}{D'(s)} = 1"
    )


def test_the_steps_go_into_a_proof():
    model = Model("slopes", "Slopes", "Of powers.", (Notation(a, r"\theta", "base", (R(2), R(3))),))

    @derivation(model, "Slope of the square", "S")
    def slope():
        found = limit((x**2 - a**2) / (x - a), x, a, names=model.symbols)
        return Proof.of(
            found.value,
            *found.steps,
            Satisfies("it is the derivative", lambda S: [(S, (a**2).diff(a))]),
            Reference("a central difference", lambda at: ((at[a] + 1) ** 2 - (at[a] - 1) ** 2) / 2),
        )

    assert slope().expr == 2 * a
    assert r"$x \to \theta$" in slope().steps[0].text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="TeX is not installed")
def test_the_steps_compile_and_the_chains_fit_the_page(tmp_path):
    odd = sum(sp.Symbol(name) for name in ("50%", r"\input{x}", "λ", "x_bar", "beth", "a_b_c", "é"))
    results = [limit(expr, x, point) for expr, point, _ in TEXTBOOK]
    results += [limit(e, x, 1, moments=MOMENTS, names={G: "G^*"}) for e in (PGF, PGF.diff(x))]
    results += [limit(sin(odd * x) / x, x, 0), limit((x**50 - 1) ** 9 / log(x) ** 9, x, 1)]
    results += [limit(PGF.diff(x, order), x, 1, moments=MOMENTS) for order in (0, 1, 2)]
    for name in (r"\tilde{G}^*", r"\hat G'", r"\bar{G}_1^{*}", r"\starred"):
        expr = (G(a**2 * x) - 1 + g1 * a**2 * x - g2 * a**4 * x**2 / 2) / x**3
        results.append(limit(expr, x, 0, moments=MOMENTS, names={G: name, a: r"\tilde{a}^*"}))
    assert not any(re.search(r"\\begin|\\\[|\$\$", step) for r in results for step in r.steps)
    text = "\n\n".join(" ".join((*r.steps, rf"\[{r.latex()}\]")) for r in results)
    assert not re.search(r"\\input|_scale|_slow|Transform", text)
    text = r"\newcommand{\starred}{\tilde{G}^*}" + text
    (tmp_path / "steps.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{text}\end{{document}}",
        encoding="utf-8",
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "steps"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True)
    assert run.returncode == 0, run.stdout[-600:]
    assert not re.search(rb"too wide\) detected", run.stdout)
