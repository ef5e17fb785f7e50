import contextlib

import pytest
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from queueforms_toolkit import InputError
from queueforms_toolkit.algebra import is_zero
from queueforms_toolkit.emit.latex.display import display
from queueforms_toolkit.emit.latex.readback import read_back
from queueforms_toolkit.parsing import parse_latex, parse_text
from queueforms_toolkit.proofs.model import Model, Notation
from queueforms_toolkit.proofs.proof import Case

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
        ("λᵃ⁺¹b", lam ** (a + 1) * b),
        ("a⁻¹", 1 / a),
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
        ("λₐ", "unknown symbol"),
        ("1,5", "decimal point"),
        ("", "found the end"),
        ("1000000!", "factorial may hold"),
        ("(a!)!", "may not hold an exponential"),
        ("2^(a!)", "may not hold another"),
        ("(a + 1)^((a + 99)^2)", "exponent may be at most"),
        ("binomial(a)", "two arguments"),
        ("log(0)", "divides by zero"),
        ("max(sqrt(-1), a)", "no real value"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        parse_text(text, NAMES)


@pytest.mark.parametrize(
    "text",
    [
        r"a{b_1 + 1}",
        r"{a + 1}^2",
        r"-{a + 1}",
        r"1/{a b_1}",
        r"{a b_1}^2",
        r"a \quad 2",
        r"a \\ (3)",
        "$a$ $a$",
        r"a - \\ - 1",
        r"2\frac12",
        r"a^(b_1 + 1)",
    ],
)
def test_latex_that_prints_as_something_else_is_refused(text):
    with pytest.raises(InputError, match=r"braces|operator|before this fraction"):
        parse_latex(text, LATEX)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (r"{a + 1}", a + 1),
        (r"2{(a + 1)}^2", 2 * (a + 1) ** 2),
        (r"a{\frac{1}{a + 1}}", a / (a + 1)),
        (r"a \\ &\quad + 1", a + 1),
    ],
)
def test_harmless_braces_and_breaks(text, value):
    assert parse_latex(text, LATEX) == value


@pytest.mark.parametrize(
    ("text", "latex", "value"),
    [
        ("ln(1 + a)/a!", r"\frac{\ln(1 + a)}{a!}", sp.log(1 + a) / sp.factorial(a)),
        ("2 sin(a)^2", r"2 \sin^2 a", 2 * sp.sin(a) ** 2),
        ("binomial(a, 2) gamma(a)", r"\binom{a}{2} \Gamma(a)", sp.binomial(a, 2) * sp.gamma(a)),
        ("rf(2, a) abs(a - 1)", r"(2)_a \lvert a - 1 \rvert", sp.rf(2, a) * sp.Abs(a - 1)),
        ("min(a, 1)^(1/a)", r"\min(a, 1)^{1/a}", sp.Min(a, 1) ** (1 / a)),
    ],
)
def test_functions(text, latex, value):
    assert parse_text(text, NAMES) == parse_latex(latex, LATEX) == value


@pytest.mark.parametrize("text", [r"\log 2a", r"\log a^2", r"\sin^{-1}(a)", "a!!"])
def test_a_function_of_doubtful_reach_is_refused(text):
    with pytest.raises(InputError, match=r"brackets|operator"):
        parse_latex(text, LATEX)


@pytest.mark.parametrize("pair", [(r"\bar n", r"\bar{n}"), ("K^*", "K^{*}"), ("v_2", "v_{2}")])
def test_braces_around_one_letter_do_not_matter(pair):
    for spelling, text in (pair, pair[::-1]):
        assert parse_latex(f"2 {text}", {spelling: a}) == 2 * a
