"""What the prover accepts of special functions, and what it must not without a sign."""

import pytest
import sympy as sp

from queueforms_toolkit import Model, Notation
from queueforms_toolkit.verification.identity import proved
from queueforms_toolkit.verification.space import Space

a, b, s, x, n, k = sp.symbols("a b s x n k")
HALF, THIRD = sp.Rational(1, 2), sp.Rational(1, 3)
SAMPLES = {
    **dict.fromkeys((a, s), (HALF, 2, THIRD, 1)),
    b: (3, 4),
    x: (HALF, -HALF, -2),
    **dict.fromkeys((n, k), (1, 0, 2, 5)),
}
NOTATION = tuple(
    Notation(symbol, symbol.name, "a number", tuple(map(sp.S, samples)), integer=symbol in (n, k))
    for symbol, samples in SAMPLES.items()
)
MODEL = Model("mine", "Mine", "", NOTATION)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (sp.log(a**n * b / 4), n * sp.log(a) + sp.log(b) - 2 * sp.log(2)),
        (sp.log(1 + a / b), sp.log(a + b) - sp.log(b)),
        (sp.gamma(a + 2), a * (a + 1) * sp.gamma(a)),
        (sp.factorial(n + 1), (n + 1) * sp.factorial(n)),
        (sp.rf(a, n + 1), a * sp.rf(a + 1, n)),
        (sp.binomial(n + 1, k + 1), sp.binomial(n, k) + sp.binomial(n, k + 1)),
        ((1 + s / b) ** -a, (b / (b + s)) ** a),
        (4**a, 2 ** (2 * a)),
        (sp.cosh(a) ** 2, 1 + sp.sinh(a) ** 2),
        (sp.Abs(a * x) + sp.Max(a, a + b), a * sp.Abs(x) + a + b),
    ],
    ids=str,
)
def test_ordinary_identities_are_proved(left, right):
    assert proved(Space(MODEL), left, right)
    assert not proved(Space(MODEL), left, right + THIRD)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (sp.log(x**2), 2 * sp.log(x)),
        (sp.sqrt((1 - a) ** 2), 1 - a),
        (sp.sqrt(sp.log(a) ** 2), sp.log(a)),
        (sp.sqrt(x * (x - 1)), sp.sqrt(x) * sp.sqrt(x - 1)),
        ((x**2) ** a, x ** (2 * a)),
        ((x**2) ** (n / 2), x**n),
        (sp.sqrt((-1) ** (2 * n)), (-1) ** n),
        (sp.Abs(x**n), x**n),
        (sp.Abs(1 - a), 1 - a),
        (sp.Abs(sp.gamma(x)), sp.gamma(x)),
        (sp.Min(a, b), a),
        (sp.Abs(x - sp.sqrt(x**2)), x - sp.sqrt(x**2)),
        (sp.asin(sp.sin(b)), b),
        (sp.binomial(-n - 1, k), sp.binomial(-n - 1, -n - 1 - k)),
        (sp.Sum(sp.Abs(k), (k, -n, n)), sp.Sum(k, (k, -n, n))),
    ],
    ids=str,
)
def test_what_depends_on_a_sign_is_not_proved(left, right):
    assert not proved(Space(MODEL), left, right)
