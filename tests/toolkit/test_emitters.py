"""Anybody's expression is typeset, read back and coded. mpmath in 400 digits is the oracle."""

import math
import operator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from itertools import product
from operator import add, mul, sub

import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from queueforms_toolkit import Case, InputError, Model, Notation
from queueforms_toolkit.emit.latex.display import display
from queueforms_toolkit.emit.latex.entries import entry
from queueforms_toolkit.emit.latex.readback import read_back
from queueforms_toolkit.emit.python import compared, documented, imported, package_files
from queueforms_toolkit.emit.python.functions import function
from queueforms_toolkit.proofs.record import Record
from queueforms_toolkit.verification.finished import value_at

a, b, s, x, n, k = sp.symbols("a b s x n k")
HALF, THIRD = sp.Rational(1, 2), sp.Rational(1, 3)


def real(symbol, latex=None, meaning="a rate", samples=(HALF, 2, THIRD, 1)):
    return Notation(symbol, latex or symbol.name, meaning, samples=tuple(map(sp.S, samples)))


def count(symbol):
    return Notation(symbol, symbol.name, "a count", tuple(map(sp.S, (1, 0, 2, 5))), integer=True)


NOTATION = (real(a), real(b, samples=(3, 4)), real(s), real(x, samples=(HALF, -HALF, -2)))
MODEL = Model("mine", "Mine", "", (*NOTATION, count(n), count(k)))


def record_of(cases, arguments=None, model=MODEL, title="Mine", **others):
    cases = tuple(cases) if isinstance(cases, list) else (Case(cases),)
    used = set().union(*(case.expr.free_symbols for case in cases))
    arguments = arguments or tuple(symbol for symbol in model.symbols if symbol in used)
    return Record(
        model=model,
        name="f",
        title=title,
        lhs="F",
        cases=cases,
        steps=(),
        arguments=arguments,
        **others,
    )


@contextmanager
def coded(*arguments, **others):
    """The generated function, once it has passed the checks of a regeneration."""
    item = function(record_of(*arguments, **others))
    with imported(package_files([item])) as module:
        call = module(item.record.model.name).f
        checks = [*item.checks, compared(item, call), documented(item, call)]
        assert [check for check in checks if check.outcome != "holds"] == []
        yield call


def typeset(expr, model=MODEL):
    text = display(model, "F", [Case(expr)])
    check = read_back(model, "F", [Case(expr)], text)
    assert check.outcome == "holds", (text, check.witness)
    return text.removeprefix("\\begin{aligned}\nF &= ").removesuffix("\n\\end{aligned}")


def truth(expr, *values, arguments=None, digits=400):
    arguments = arguments or [symbol for symbol in MODEL.symbols if expr.has(symbol)]
    with mpmath.workdps(digits):
        return sp.lambdify(arguments, expr, "mpmath")(*map(mpmath.mpmathify, values))


def is_close(value, expected, tolerance=1e-12):
    return abs(value - expected) <= tolerance * abs(expected)


UNIFORM = (sp.exp(-s * a) - sp.exp(-s * b)) / (s * (b - a))
ONE_ARGUMENT = "sin cos tan cot sec csc sinh cosh tanh coth sech csch atan asinh log gamma"


@pytest.mark.parametrize(
    ("expr", "point"),
    [
        (sp.Add(*(getattr(sp, name)(a / b) for name in ONE_ARGUMENT.split())), (0.7, 3.1)),
        (sp.asin(a / b) + sp.acos(a / b) ** 2 + sp.atanh(a / b) * sp.acosh(b), (0.7, 3.1)),
        (sp.log(1 + a / b) - a / b, (1e-9, 3.0)),
        (sp.log(b / (a + b)), (1e-19, 3.0)),
        (-sp.log(1 + a * b * s) / b, (0.7, 3.1, 1e-9)),
        ((1 + a * b * s) ** (-1 / b), (0.7, 1e-9, 2.0)),
        ((1 + a * s / k) ** -k, (0.7, 2.0, 10**9)),
        ((a * b) ** n * sp.rf(1 / b, n), (0.7, 1e-9, 100)),
        (a**n * (1 + b) ** (n * (n - 1) / 2), (0.7, 0.1, 100)),
        (3 * 2**n + sp.cosh(a**n / a), (0.7, 5)),
        (sp.rf(sp.exp(a), n) * sp.exp(-a * n), (500.0, 3)),
        (1 - sp.cos(a), (1e-7,)),
        (sp.sin(a * b), (1e15, math.pi)),
        (a**n * sp.exp(-a) / sp.factorial(n), (1e9, 10**9)),
        (sp.binomial(n, k) * a**k * (1 + a) ** -n, (0.25, 10**9, 2 * 10**8)),
        (sp.rf(a, n) / b**n, (1e8, 1e8, 40)),
        (sp.gamma(1 + n / a) / sp.gamma(1 + 1 / a) ** n, (0.3, 4)),
        (sp.gamma(x - a / 7), (0.7, -3.3)),
        ((1 + s / b) ** -a, (1e9, 3.0, 1e-9)),
        (b**a * (b + s) ** -a, (1e9, 3.0, 1e-9)),
        (1 - (b / (b + s)) ** a, (2.5, 3.0, 1e-19)),
        (UNIFORM, (1.0, 3.0, 1e-13)),
        (UNIFORM, (1.0, 3000.0, 700.0)),
        ((a + b) ** sp.Rational(-2, 3) * a ** (1 / b) * 2**n, (0.7, 3.1, 5)),
        ((-1) ** n * x ** (n + 1), (-0.3, 7)),
        (sp.sqrt(x**2) + sp.Abs(x - a) * sp.Min(a, b, 1) / sp.Max(x, a), (0.7, 3.1, -0.3)),
        (sp.pi / sp.E + sp.E * a + sp.exp(a / (a + b) - 1), (0.7, 3.1)),
        (sp.exp(-sp.exp(-a)) * a ** (b**2), (0.7, 3.1)),
    ],
    ids=str,
)
def test_it_is_typeset_and_has_twelve_digits(expr, point):
    typeset(expr)
    expected = truth(expr, *point)
    with coded(expr) as call:
        assert is_close(call(*point), expected)
        assert is_close(call(*(np.full(2, value) for value in point))[1], expected)
        with mpmath.workdps(50):
            assert is_close(call(*map(mpmath.mpf, point)), expected, 1e-49)


def test_rational_values_are_exact():
    third = Fraction(1, 3)
    with coded(sp.binomial(x, k)) as call:
        for top in range(-4, 7):
            for low in range(-2, 9):
                assert call(Fraction(top), low) == sp.binomial(top, low)
                assert is_close(call(float(top), low), int(sp.binomial(top, low)))
        assert call(Fraction(10**9), 10**9 - 2) == math.comb(10**9, 2)
    with coded(sp.rf(x, n) * sp.factorial(n)) as call:
        assert call(third, 3) == third * (third + 1) * (third + 2) * 6
        assert [call(Fraction(-3), m) for m in (2, 3, 4)] == [12, -36, 0]
        with pytest.raises(ValueError, match="pass floats"):
            call(third, 10**9)
    with coded((1 + a) ** b) as call:
        assert call(Fraction(19, 8), 2 * third) == Fraction(9, 4)
        assert call(third, third) == pytest.approx((4 / 3) ** (1 / 3), rel=1e-15)


@pytest.mark.parametrize(
    "expr",
    [
        (1 + s / b) ** -a,
        1 - (b / (b + s)) ** a,
        b**a * (b + s) ** -a,
        1 - sp.exp(-s * a / b),
        UNIFORM,
        sp.log(1 + s * a / b),
        sp.gamma(a + s / 1000) * sp.sqrt(b + s) * sp.tanh(s),
    ],
    ids=str,
)
def test_complex_arguments(expr):
    points = np.array([1e-14 + 3e-14j, 1e-7j, 0.3 - 2j, 400 + 9j, -0.5 + 1j])
    with coded(expr) as call:
        for value, point in zip(call(1.5, Fraction(7), points), points, strict=True):
            expected = truth(expr, 1.5, 7, point)
            assert is_close(value, expected)
            assert is_close(call(1.5, 7, complex(point)), expected)
            assert is_close(call(1.5, 7, mpmath.mpc(point)), expected)


def test_complex_arrays_take_their_cases():
    model = Model("mine", "Mine", "", (*NOTATION[:2], real(s, samples=(1, 0))))
    with coded([Case(UNIFORM, sp.Ne(s, 0)), Case(sp.S.One, sp.Eq(s, 0))], model=model) as call:
        values = call(np.array([[1.0], [2.0]]), 3.0, np.array([0, 1j]))
    assert values[:, 0].tolist() == [1, 1]
    assert is_close(values[1, 1], truth(UNIFORM, 2, 3, 1j))


def trees(leaves):
    def grown(parts):
        unary = (sp.exp, sp.sin, sp.cos, sp.tanh, sp.atan, sp.Abs, lambda u: sp.log(1 + u**2))
        unary += (lambda u: sp.gamma(1 + u**2), lambda u: sp.sqrt(2 + sp.sin(u)), lambda u: u**2)
        binary = (add, sub, mul, lambda u, v: u / (1 + v**2), sp.Max, lambda u, v: (a + b) ** u * v)
        return st.builds(operator.call, st.sampled_from(unary), parts) | st.builds(
            operator.call, st.sampled_from(binary), parts, parts
        )

    atoms = (a, b, x, 1 - a, a / b, sp.factorial(n), a**n, sp.binomial(n + 2, 2), sp.pi, THIRD)
    return st.recursive(st.sampled_from(atoms), grown, max_leaves=leaves)


@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(trees(5), st.sampled_from([(0.3, 1.7, -0.6, 2), (1 - 2**-40, 1e-9, 1e-8, 3)]))
def test_random_expressions(expr, point):
    arguments = (a, b, x, n)
    typeset(expr)
    item = function(record_of(expr, arguments))
    assert {check.outcome for check in item.checks} == {"holds"}
    with imported(package_files([item])) as module:
        value = module("mine").f(*point)
    expected = truth(expr, *point, arguments=arguments)
    assert value == float(expected) or is_close(value, expected)


lam, mu, rho, K = sp.symbols("lam mu rho K")


def queue(size=K, load=rho, rate=mu):
    notation = (real(lam, r"\lambda"), real(rate, r"\mu"), real(load, r"\rho"), count(n))
    return Model(
        "mine",
        "Mine",
        "",
        (*notation, replace(count(size), latex="K"), real(a)),
        coordinates={lam: load * rate},
        definitions={load: lam / rate},
    )


def by_load(general, balanced, load=rho):
    return [Case(general, sp.Ne(load, 1)), Case(balanced, sp.Eq(load, 1))]


GEOMETRIC = (1 - rho ** (K + 1)) / (1 - rho)
LOADS = (1e-5, 0.7, 1 - 1e-9, 1 - 2**-52, 1 + 1e-13, 1 + 3e-9, 1.3)


@pytest.mark.parametrize(
    ("cases", "others", "domain"),
    [
        (by_load(1 / GEOMETRIC, 1 / (K + 1)), (K,), ()),
        (by_load(lam / GEOMETRIC, lam / (K + 1)), (K,), (K >= 0,)),
        (by_load(1 / (a + GEOMETRIC), 1 / (a + K + 1)), (K, a), (K >= 0,)),
        (by_load(1 / (1 + GEOMETRIC), 1 / (K + 2)), (K,), (K >= 0,)),
        (by_load(sp.log(GEOMETRIC), sp.log(K + 1)), (K,), (K >= 1,)),
        (by_load(sp.log(rho) / (rho - 1), sp.S.One), (), ()),
        (by_load((rho - 1) ** 2 / (rho + 1), sp.S.Zero), (K,), (K >= 0,)),
        (by_load(K + rho, K + 1), (K,), (K >= 0,)),
        (by_load(1 + rho, sp.S(2)), (K,), (K >= 0,)),
        (by_load(rho**n / GEOMETRIC, 1 / (K + 1)), (K, n), (K >= 1, n >= 0)),
        ([Case(1 / GEOMETRIC)], (K,), (sp.Ne(rho, 1),)),
        ([Case(1 / GEOMETRIC, rho < 1), Case(rho / GEOMETRIC, rho > 1)], (K,), ()),
        ([Case(1 - rho, rho < 1), Case(sp.S.Zero, sp.Eq(rho, 1)), Case(mu, rho > 1)], (), ()),
        ([Case(((a / mu) ** K - rho**K) / (a / mu - rho))], (K, a), (sp.Ne(a, lam),)),
    ],
    ids=lambda value: str(value[0].expr) if isinstance(value, list) else "",
)
def test_formulas_in_a_load_keep_their_digits(cases, others, domain):
    arguments = (lam, mu, *others)
    with coded(cases, arguments, model=queue(), domain=domain) as call:
        for load, size in product(LOADS, (3, 10**9)):
            values = (3 * load, 3.0, *({K: size, a: 3 - 7e-9, n: 2}[symbol] for symbol in others))
            (case,) = (case for case in cases if case.condition.subs(rho, load))
            expected = truth(case.expr.subs(rho, lam / mu), *values, arguments=arguments, digits=99)
            value = call(*values)
            assert value == float(expected) or is_close(value, expected), values


def test_a_load_may_be_an_argument():
    cases = by_load(1 / GEOMETRIC, 1 / (K + 1))
    for arguments in ((rho, K), (lam, mu, rho, K)):
        with coded(cases, arguments, model=queue(), domain=(K >= 0,)) as call:
            rates = (7.0, 7.0)[: len(arguments) - 2]
            values = call(*rates, np.array([1, 1 - 1e-12]), 10**9)
        assert is_close(values[0], 1 / (10**9 + 1))
        assert is_close(values[1], truth(1 / GEOMETRIC, 1 - 1e-12, 10**9, arguments=(rho, K)))


def test_conditions_are_decided_exactly():
    """The double nearest to 1/3 is below it, though three times it rounds to one."""
    cases = [Case(sp.S(5), rho >= THIRD), Case(sp.pi, rho < THIRD)]
    with coded(cases, (lam, mu), model=queue()) as call:
        rates = np.array([1 / 3, 1, 0.1]), np.array([1, 3, 1])
        assert call(*rates).tolist() == [math.pi, 5, math.pi]
        assert call(np.array([THIRD.p / Fraction(3), Fraction(0)]), 1.0).tolist() == [5, math.pi]
        assert call(Fraction(1), 3) == 5


def test_no_number_is_better_than_a_wrong_one():
    with coded(1 / GEOMETRIC, (rho, K), queue()) as call, pytest.raises(ZeroDivisionError):
        call(1.0, 5)
    with coded(sp.sqrt(b - a) + sp.log(a)) as call, pytest.raises(ValueError, match="no real"):
        call(2.0, 1.0)
    # It is near one for every large n, though any two precisions would agree on zero.
    hidden = (sp.exp(a**n) - sp.cos(a**n)) / a**n
    with coded(hidden) as call, pytest.raises(ArithmeticError, match="cancels"):
        call(0.5, 10**9)


NAMES = "lambda xp np require Number part_1 evaluate N k' λ s x e n1 r tail _f 2nd given_2 K^*"


@pytest.mark.parametrize(("place", "name"), list(enumerate(NAMES.split())))
def test_a_symbol_may_have_any_name(place, name):
    symbols = [K, rho, mu]
    symbols[place % 3] = sp.Symbol(name)
    size, load, rate = symbols
    cases = by_load(rate * (1 - load) / (1 - load ** (size + 1)), rate / (size + 1), load)
    item = function(record_of(cases, (lam, rate, size), queue(*symbols), domain=(size >= 0,)))
    with imported(package_files([item])) as module:
        assert module("mine").f(1.0, 2.0, 2) == pytest.approx(8 / 7, rel=1e-14)
        assert module("mine").f(Fraction(1), 2, 2) == Fraction(8, 7)
    assert item.pieces


def test_names_that_python_allows_stay_keywords():
    symbols = [sp.Symbol(name) for name in ("lambda", "lambda_", "λ", "k'", "ϕ", "φ")]
    model = Model("mine", "Mine", "", tuple(real(symbol) for symbol in symbols))
    item = function(record_of(sp.Add(*symbols), model=model))
    assert item.arguments == ["lambda__", "lambda_", "λ", "k_prime", "φ_", "φ"]


def test_text_stays_text_in_the_docstring():
    text = 'The "so-called" \'rate\' """ + 1/0 + """"'
    model = Model("mine", text, "", (real(a, meaning=f"{text} \0 C:\\"),))
    with coded(a, model=model, title=text, assumptions=text) as call:
        assert " ".join(call.__doc__.split()).count(text) == 3


@pytest.mark.parametrize(
    ("expr", "advice"),
    [
        (sp.erf(a), "erf.*write it with"),
        (sp.Function("G")(a), r"G\(a\).*give its value a symbol"),
        (sp.Piecewise((a, a < 1), (1, True)), "Piecewise.*Case"),
        (sp.Sum(a**k, (k, 0, sp.oo)), "Sum.*algebra.summation"),
        (a * 0.5, "0.5.*fraction"),
        (a * sp.I, "code I"),
        (sp.LambertW(a, 2), "LambertW"),
        (sp.floor(a), "floor"),
        (a + sp.Symbol("stray"), "stray.*(Notation|arguments)"),
    ],
    ids=str,
)
def test_what_no_emitter_knows_is_refused_with_advice(expr, advice):
    for emit in (entry, function):
        with pytest.raises(InputError, match=f"^mine.f: .*{advice}"):
            emit(record_of(expr, (a,)))


def test_finite_sums_are_printed_but_not_coded():
    head = sp.Sum(a**k / sp.factorial(k), (k, 0, n - 1))
    assert typeset(head) == r"\sum_{k=0}^{n - 1} \frac{a^k}{k!}"
    typeset(1 / (head + a**n / (sp.factorial(n) * (1 - a / b))))
    typeset(b * head**2 - head * sp.Sum(1 - k, (k, 1, n)) / sp.exp(a))
    assert value_at(head, {a: sp.S(2), n: sp.S(4)}) == sp.Rational(19, 3)
    with pytest.raises(InputError, match=r"mine\.f: no code is written for Sum.*leave out"):
        function(record_of(head))


SPELLINGS = r"""\lambda_1 \mathbb{E}[V] E[V^2] \bar{v} \rho' \mathrm{CV} v_{2} K^* N(t) c_s^2
\sigma^2_a \mu^{(1)} P(W>0) P(N=0) e \pi \Gamma W_0 \Psi_1 \kappa"""


def spelled_formula(latex):
    model = Model("mine", "Mine", "", (real(a, latex), real(b), count(n)))
    return model, a**2 / (1 + a**n) + sp.pi * sp.gamma(a) * sp.exp(b) * b**a - sp.LambertW(a)


@pytest.mark.parametrize("latex", SPELLINGS.split())
def test_symbols_as_users_write_them(latex):
    model, expr = spelled_formula(latex)
    raised = latex.endswith(("'", "*", "^2", "_a", ")}"))
    assert (f"({latex})^2" if raised else f"{latex}^2") in typeset(expr, model)
    cases = [Case(a, a < 1), Case(sp.expand((a + b + n + 1) ** 5) + 1, a >= 1)]
    assert read_back(model, "F", cases, display(model, "F", cases)).outcome == "holds"
