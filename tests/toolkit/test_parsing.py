import contextlib

import pytest
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from queueforms_toolkit import InputError, check
from queueforms_toolkit.algebra import is_zero
from queueforms_toolkit.emit.latex.display import display
from queueforms_toolkit.emit.latex.readback import read_back
from queueforms_toolkit.parsing import parse_latex, parse_text
from queueforms_toolkit.record import Case, Model, Notation

a, b, lam = sp.symbols("a b lambda")
NAMES = {"a": a, "b": b, "lambda": lam}
LATEX = {"a": a, "b_1": b, r"\lambda": lam}


def _combined(children):
    def binary(left, sign, right):
        assume(sign != "/" or not is_zero(right[1]))
        values = {"+": sp.Add, "-": lambda x, y: x - y, "*": sp.Mul, "/": lambda x, y: x / y}
        return f"({left[0]}) {sign} ({right[0]})", values[sign](left[1], right[1])

    def raised(base, sign, power):
        return f"({base[0]}){sign}{power}", base[1] ** power

    return st.builds(binary, children, st.sampled_from("+-*/"), children) | st.builds(
        raised, children, st.sampled_from(["^", "**"]), st.integers(1, 2)
    )


LEAVES = st.sampled_from(
    [*NAMES.items(), ("λ", lam), ("3", sp.Integer(3)), ("0.25", sp.Rational(1, 4))]
)
EXPRESSIONS = st.recursive(LEAVES, _combined, max_leaves=7)


@given(EXPRESSIONS)
def test_text_reads_as_the_tree_it_was_written_from(pair):
    assert is_zero(parse_text(pair[0], NAMES) - pair[1])


@given(EXPRESSIONS)
def test_whatever_is_printed_reads_back(pair):
    notation = tuple(
        Notation(s, latex, "", (sp.Rational(2 + k, 7),))
        for k, (latex, s) in enumerate(LATEX.items())
    )
    model, cases = Model("m", "", "", notation), [Case(pair[1])]
    assert read_back(model, "x", cases, display(model, "x", cases)).outcome == "holds"


@settings(max_examples=400)
@given(
    st.lists(
        st.sampled_from([*"ab019+-*/^(){}. e_'", "**", r"\frac", r"\sqrt", "sqrt", "λ", "²"]),
        max_size=12,
    )
)
def test_any_text_is_an_expression_or_a_clear_error(pieces):
    for parse, names in ((parse_text, NAMES), (parse_latex, LATEX)):
        with contextlib.suppress(InputError):
            assert parse("".join(pieces), names).free_symbols <= {a, b, lam}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-a^2", -(a**2)),
        ("2^-1", sp.S.Half),
        ("2^3^2", 512),
        ("a/b/2", a / b / 2),
        ("2a(b − 1)", 2 * a * (b - 1)),
        ("λa²", lam * a**2),
        ("1e-2", sp.Rational(1, 100)),
    ],
)
def test_precedence(text, value):
    assert is_zero(parse_text(text, NAMES) - value)


def test_latex_follows_tex():
    assert (
        parse_latex(r"\frac12 a^23 + \left( b_{1} \right) \cdot \lambda", LATEX)
        == 3 * a**2 / 2 + b * lam
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("9^9^9", "exponent"),
        ("((9^99)^99)^99", "bits"),
        ("((a + b + 1)^99)^99", "exponent|too large"),
        ("1e999999999", "digits"),
        ("(" * 500 + "a" + ")" * 500, "nested"),
        ("a" + "^a" * 500, "nested"),
        ("a+" * 20_000, "characters"),
        ("a.real", "column 2"),
        ("open('file')", "unknown symbol 'open'"),
        ("lamda", "nearest is 'lambda'"),
        ("a/2b", "make the meaning clear"),
        ("1/(a - a)", "divides by zero"),
        ("1,5", "decimal point"),
        ("", "found the end"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        parse_text(text, NAMES)


@pytest.mark.parametrize(
    ("formula_id", "text", "options"),
    [
        ("mm1k.throughput", "λ(1 − ρ^K)/(1 - (lambda/mu)**(K+1))", {}),
        ("mg1.busy_period_moment_2", "(c^2 + 1)/(mu^2 (1 - lam*g1)^3)", {}),
        (
            "mg1.busy_period_moment_3",
            r"b_3 = \frac{g_3(1-\rho)+3\lambda g_{2}^2}{(1-\rho)^5}.",
            {"latex": True},
        ),
        ("mm1k.d_v", "-K(K + 2)/(6 mu (K + 1))", {"case": 2}),
        ("renewal.equilibrium_intercept", "g2^2/(2 g1^4) - g3/(3 g1^3)", {}),
    ],
)
def test_right_claims_are_proved(formula_id, text, options):
    assert check(formula_id, text, **options).text.startswith("equal")


def test_wrong_claims_get_a_witness():
    verdict = check("mg1.busy_period_moment_2", "g2/(1 - rho)^2")
    assert verdict.outcome == "refuted"
    assert "given:   8\n  derived: 16\n  given / derived = 1 - rho" in verdict.text
    assert "does equal case 2" in check("mm1k.blocking_probability", "1/(K + 1)").text
    right_at_small_capacities = "K/2 + (K - 1)(K - 2)(K - 4)(K - 5)"
    assert (
        check("mm1k.mean_number_in_system", right_at_small_capacities, case=2).outcome == "refuted"
    )


def test_a_true_claim_beyond_the_algebra_is_undecided():
    verdict = check("mg1.mean_idle_period", "sqrt(c^2 + 2 c + 1)/(lam (c + 1))")
    assert (verdict.outcome, bool(verdict)) == ("undecided", False)
