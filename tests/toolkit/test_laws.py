"""The derived laws, against SciPy's; and the table through which formulas take them."""

from dataclasses import replace

import pytest
import sympy as sp
from scipy import integrate, stats

from queueforms_derivations.laws import n, shape
from queueforms_derivations.laws.families import FAMILIES, x
from queueforms_derivations.laws.integrals import euler, gauss
from queueforms_toolkit import InputError, VerificationError, formula, verify
from queueforms_toolkit.proofs.basis import Basis, noting

R = sp.Rational
mu, a, b, k, z = sp.symbols("mu a b k z")
# With a usual mean of 3.
SAME = [
    ("exponential", {}, stats.expon(scale=3)),
    ("exponential", {"rate": R(4)}, stats.expon(scale=0.25)),
    ("erlang", {"k": R(6)}, stats.erlang(6, scale=0.5)),
    ("gamma", {"mean": R(1), "scv": R(2, 5)}, stats.gamma(2.5, scale=0.4)),
    ("uniform", {}, stats.uniform(0, 6)),
    ("uniform", {"low": R(1)}, stats.uniform(1, 4)),
    ("uniform", {"high": R(4)}, stats.uniform(2, 2)),
    ("uniform", {"low": R(1), "high": R(2)}, stats.uniform(1, 1)),
    ("lognormal", {"mean": sp.exp(R(1, 2)), "scv": sp.E - 1}, stats.lognorm(1)),
    ("pareto", {"shape": R(6)}, stats.pareto(6, scale=2.5)),
]


@pytest.mark.parametrize(("name", "values", "known"), SAME)
def test_each_family_is_scipys(name, values, known):
    law = FAMILIES[name].law(R(3), **values)
    assert law.conditions == ()
    assert [float(law.moment(order)) for order in range(5)] == pytest.approx(
        [known.moment(order) for order in range(5)], rel=1e-7
    )
    assert tuple(map(float, law.support)) == known.support()
    assert float(law.density.subs(x, known.median())) == pytest.approx(known.pdf(known.median()))
    if name in ("lognormal", "pareto"):
        assert law.transform(z) is None
    else:
        truth, _ = integrate.quad(lambda t: 2.0**-t * known.pdf(t), *known.support())
        assert float(law.transform(sp.log(2))) == pytest.approx(truth, rel=1e-7)


def test_parameters_may_be_symbols():
    erlang = FAMILIES["erlang"].law(1 / mu, k=k)
    assert erlang.moment(3) == (k + 1) * (k + 2) / (k**2 * mu**3)
    constant = FAMILIES["deterministic"].law(1 / mu)
    assert (constant.transform(z), constant.density) == (sp.exp(-z / mu), None)
    assert constant.support == (1 / mu, 1 / mu)
    mixed = FAMILIES["hyperexponential"].law(1 / mu, probabilities=(a, b), rates=(R(1), R(2), k))
    assert sp.cancel(mixed.moment(2) - (2 * a + b / 2 + 2 * (1 - a - b) / k**2)) == 0
    assert mixed.conditions == (1 - a - b > 0,)


def test_conditions():
    pareto = FAMILIES["pareto"].law(1 / mu, shape=a)
    assert (pareto.conditions, pareto.finite(3).canonical) == ((a > 1,), a > 3)
    assert FAMILIES["pareto"].law(1 / mu, shape=R(3)).finite(3) == sp.false
    assert FAMILIES["uniform"].law(R(1), high=R(3)).conditions == (sp.false,)
    assert FAMILIES["uniform"].law(R(1), low=R(1)).conditions == (sp.false,)


def test_what_uses_a_law_rests_on_its_records():
    with noting() as noted:
        FAMILIES["erlang"].law(1 / mu, k=k).transform(z)
    assert {"laws.erlang_transform", "laws.gamma_transform"} <= set(Basis.merged(noted).formulas)


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("erlang", {}, "k is missing; erlang takes k=, mean="),
        ("gamma", {"shape": k}, "unexpected parameter 'shape'"),
        ("exponential", {"mean": a, "rate": b}, "not both"),
        ("hyperexponential", {"probabilities": (a,), "rates": (a, b, k)}, "1 entries"),
        ("hyperexponential", {"probabilities": (a, b), "rates": (k, mu)}, "sum to 1"),
    ],
)
def test_wrong_parameters(name, values, message):
    with pytest.raises(InputError, match=message):
        FAMILIES[name].law(1 / mu, **values)


@pytest.mark.parametrize("domain", [(shape > 1,), (shape > 1, n <= shape), (n < shape,)])
def test_paretos_domain_cannot_be_widened(domain):
    record = formula("laws.pareto_moment")
    unbounded = tuple(replace(item, where=sp.true) for item in record.evidence)
    with pytest.raises(VerificationError, match="numeric check is refuted"):
        verify(replace(record, domain=domain, evidence=unbounded))


@pytest.mark.parametrize(("rule", "integrand"), [(euler, sp.exp(-(x**2))), (gauss, sp.exp(-x))])
def test_a_rule_refuses_an_integrand_of_another_form(rule, integrand):
    with pytest.raises(ValueError, match="not a polynomial"):
        rule(integrand)
