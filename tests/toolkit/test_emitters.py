"""Anybody's expression is typeset, read back and coded. mpmath in 400 digits is the oracle."""

import math
from contextlib import contextmanager
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp

from queueforms_toolkit import Case, Model, Notation
from queueforms_toolkit.emit.latex.display import display
from queueforms_toolkit.emit.latex.readback import read_back
from queueforms_toolkit.emit.python import compared, documented, imported, package_files
from queueforms_toolkit.emit.python.functions import function
from queueforms_toolkit.proofs.record import Record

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
        *((getattr(sp, name)(a / b), (0.7, 3.1)) for name in ONE_ARGUMENT.split()),
        (sp.asin(a / b) + sp.acos(a / b) ** 2 + sp.atanh(a / b) * sp.acosh(b), (0.7, 3.1)),
        (sp.log(1 + a / b) - a / b, (1e-9, 3.0)),
        (sp.log(b / (a + b)), (1e-19, 3.0)),
        (-sp.log(1 + a * b * s) / b, (0.7, 3.1, 1e-9)),
        ((1 + a * b * s) ** (-1 / b), (0.7, 1e-9, 2.0)),
        ((1 + a * s / k) ** -k, (0.7, 2.0, 10**9)),
        ((a * b) ** n * sp.rf(1 / b, n), (0.7, 1e-9, 100)),
        (a**n * (1 + b) ** (n * (n - 1) / 2), (0.7, 0.1, 100)),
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
