"""PRISM's expressions, against its manual and against a plain evaluation of random trees."""

import math
import operator
from fractions import Fraction
from typing import NamedTuple

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from queueforms_toolkit.errors import InputError
from queueforms_toolkit.prism import read_prism

mu = sp.Symbol("mu")
N, MU = 3, Fraction(1009, 997)


@pytest.fixture(scope="module")
def value(tmp_path_factory):
    path = tmp_path_factory.mktemp("prism") / "model.sm"
    path.write_text(f"ctmc rate mu; module m n : [0..5] init {N}; up : bool init true; endmodule")
    return lambda text: read_prism(path, {}, [text], []).measures[0].values[0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("22/7", Fraction(22, 7)),
        ("0.1+.2", Fraction(3, 10)),
        ("2.5e-3", Fraction(1, 400)),
        ("-2^2", 4),
        ("2^3^2", 64),
        ("2^-1.0", Fraction(1, 2)),
        ("12/2/3*5", 10),
        ("7-2-1", 4),
        ("round(-1.5)+10*round(2.5)", 29),
        ("mod(-1, 5)", 4),
        ("func(floor, 13.5)+func(max, 1, 7, 2)+min(1)", 21),
        ("pow(9.0, 0.5)", 3),
        ("pow(8/27, -2/3)", Fraction(9, 4)),
        ("log(1000, 10)", 3),
        ("log(1/8, 4)", Fraction(-3, 2)),
        ("log(1, 7)", 0),
        ("floor(log(999, 10))", 2),
        ("ceil(log(2^200+1, 2))", 201),
        ("floor(1000*pow(2, 0.5))", 1414),
        ("floor(1000*(pow(2, 0.5)-2)^2)", 343),
        ("max(pow(2, 0.5), 2)", 2),
        ("pow(2, 0.5)<1.4143 ? 1 : 0", 1),
        ("false => false => false ? 1 : 0", 1),
        ("!n=4 ? 1 : 0", 1),
        ("true | true & false ? 1 : 0", 1),
        ("n=3 | 1/(n-3)>0 ? 1 : 1/0", 1),
        ("n!=3 & mu>0 ? 1 : n=2 ? 2 : 3", 3),
        ("floor(mu/mu)", 1),
        ("+".join(["n"] * 3000), 9000),
    ],
    ids=lambda part: str(part)[:30],
)
def test_examples(value, text, expected):
    assert value(text) == expected


class Term(NamedTuple):
    """`level` is the rank of its operator in the manual's list; `value` computes on demand."""

    text: str
    level: int
    value: object

    def within(self, level):
        return self.text if self.level <= level else f"({self.text})"


BINARY = {
    "*": (3, operator.mul),
    "/": (3, lambda a, b: Fraction(a) / b),
    "+": (4, operator.add),
    "-": (4, operator.sub),
    "<": (5, operator.lt),
    "<=": (5, operator.le),
    ">": (5, operator.gt),
    ">=": (5, operator.ge),
    "=": (6, operator.eq),
    "!=": (6, operator.ne),
    "<=>": (10, operator.eq),
}
LAZY = {
    "&": (8, lambda a, b: a() and b()),
    "|": (9, lambda a, b: a() or b()),
    "=>": (11, lambda a, b: not a() or b()),
}
FUNCTIONS = {
    "floor": math.floor,
    "ceil": math.ceil,
    "round": lambda x: math.floor(x + Fraction(1, 2)),
    "min": min,
    "max": max,
}


def leaf(text, value):
    return Term(text, 0, lambda: value)


def binary(sign, a, b):
    level, apply = LAZY.get(sign) or BINARY[sign]
    left, right = (level - 1, level) if sign == "=>" else (level, level - 1)
    text = f"{a.within(left)} {sign} {b.within(right)}"
    if sign in LAZY:
        return Term(text, level, lambda: apply(a.value, b.value))
    return Term(text, level, lambda: apply(a.value(), b.value()))


def call(name, *args):
    text = f"{name}({', '.join(arg.text for arg in args)})"
    return Term(text, 0, lambda: FUNCTIONS[name](*(arg.value() for arg in args)))


def choice(condition, a, b):
    text = f"{condition.within(11)} ? {a.within(11)} : {b.text}"
    return Term(text, 12, lambda: a.value() if condition.value() else b.value())


def one_of(words):
    return st.sampled_from(words.split())


def arithmetic(parts):
    return st.one_of(
        st.builds(binary, one_of("* / + -"), parts, parts),
        st.builds(lambda a: Term(f"-{a.within(1)}", 1, lambda: -a.value()), parts),
        st.builds(lambda a: Term(f"{a.within(2)}^2", 2, lambda: a.value() ** 2), parts),
    )


def logic(parts):
    return st.one_of(
        st.builds(binary, one_of("& | => <=> = !="), parts, parts),
        st.builds(lambda a: Term(f"!{a.within(7)}", 7, lambda: not a.value()), parts),
    )


def functions(parts):
    return st.one_of(
        arithmetic(parts),
        st.builds(call, one_of("floor ceil round"), parts),
        st.builds(call, one_of("min max"), parts, parts),
    )


LEAVES = one_of("0 1 2 7 0.1 2.5 3e-1 n").map(lambda t: leaf(t, N if t == "n" else Fraction(t)))
NUMBERS = st.recursive(LEAVES, functions, max_leaves=6)
COMPARISONS = st.builds(binary, one_of("< <= > >= = !="), NUMBERS, NUMBERS)
TRUTHS = st.sampled_from([leaf("up", True), leaf("false", False)])
CONDITIONS = st.recursive(TRUTHS | COMPARISONS, logic, max_leaves=6)
CHOICES = st.recursive(
    NUMBERS, lambda part: st.builds(choice, CONDITIONS, part, part), max_leaves=3
)
RATES = st.recursive(LEAVES | st.just(leaf("mu", MU)), arithmetic, max_leaves=8)


@settings(max_examples=300, derandomize=True, deadline=None)
@given(term=st.builds(choice, CONDITIONS, CHOICES, CHOICES) | RATES)
def test_random_expressions(value, term):
    try:
        expected = term.value()
    except ZeroDivisionError:
        with pytest.raises(InputError, match="divides by zero"):
            value(term.text)
    else:
        found = value(term.text)
        assert found.subs(mu, MU) == expected
        assert not found.args or found == found.func(*found.args)


@settings(max_examples=50, derandomize=True, deadline=None)
@given(number=st.integers(1, 10**30), base=st.integers(2, 12))
def test_roots_and_logarithms_round_exactly(value, number, base):
    assert value(f"floor(pow({number}, 0.5))") == math.isqrt(number)
    digits = value(f"floor(log({number}, {base}))")
    assert base**digits <= number < base ** (digits + 1)
