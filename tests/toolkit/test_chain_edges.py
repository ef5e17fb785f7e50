"""Where a chain's formula stops holding, and what its section and its assumptions know."""

import re
import runpy
import shutil
import subprocess
from fractions import Fraction as F

import pytest
import sympy as sp

from queueforms_toolkit import InputError, derive

a, b, p = sp.symbols("a b p")
SWITCH = """ctmc const double a; const double p; const int K = 2; const double half = a / 2;
const double slip = 0.25; const bool on = true;
module m x : [0..1]; [go] x=0 -> {rate} : (x'=1); [] x=1 -> 1 : (x'=0); endmodule
label "busy" = x>0 | false; // remark
rewards "tries" x=0 : 1 / (1 - p); endrewards
rewards "throughput" [go] true : 5; endrewards"""
QUEUE = """ctmc const double a; const double b;
module m x : [0..2]; [] x<2 -> a : (x'=x+1); [] x>0 -> b : (x'=x-1); endmodule"""


@pytest.fixture
def derived(tmp_path):
    def run(text, *properties, ending=".sm", **options):
        (path := tmp_path / f"model{ending}").write_text(text, encoding="utf-8")
        found = derive(path, tmp_path, properties=properties, **options)
        return found, runpy.run_path(tmp_path / "model.py"), found.files["model.tex"]

    return run


def toml(rate, source="up"):
    move = '[[transition]]\nfrom = "{}"\nto = "{}"\nrate = {}\ncounted = true\n'
    return 'parameters = ["a"]\n' + move.format(source, 0, rate) + move.format(0, source, '"a"')


def test_a_square_rate_vanishes_at_positive_parameters(derived):
    fork = """ctmc const double a; const double b; module m x : [0..2];
        [] x=0 -> (a-b)^2 : (x'=1) + (a-b)^2 : (x'=2); endmodule"""
    found, module, latex = derived(fork, "P=? [ F x=1 ]", "T=? [ F x>0 ]")
    assert module["property_1"](a=1, b=2) == 0.5 == module["property_2"](a=1, b=2)
    for equal in (1.5, F(3, 2), [1.0, 1.5]):
        with pytest.raises(ValueError, match="loses a transition"):
            module["property_1"](a=equal, b=F(3, 2))
    assert re.search(r"For \$(a \\ne b|b \\ne a)\$", latex)
    assert found.formulas["property_2"].expr.subs({a: 3, b: 1}) == sp.Rational(1, 8)


@pytest.mark.parametrize(
    ("rate", "text", "value", "pole"),
    [
        ("a", 'R{"tries"}=? [ S ]', F(-1, 4), {"p": 1}),
        ("a", "1 / (S=? [ x=1 ] - S=? [ x=0 ])", 2, {"a": 1}),
        ("(a - 1)^2", "T=? [ F x=1 ]", F(1, 4), {"a": 1}),
    ],
)
def test_a_pole_is_left_out_of_the_domain(derived, rate, text, value, pole):
    _, module, latex = derived(SWITCH.format(rate=rate), text)
    point = {"a": F(3), "p": F(2)}
    assert module["property_1"](**point) == value
    assert rf"For ${next(iter(pole))} \ne 1$" in latex
    with pytest.raises(ValueError, match="denominator is zero"):
        module["property_1"](**point | pole)


def test_a_long_divisor_is_stated_in_words(derived):
    text = "1 / (S=? [ x=2 ] - S=? [ x=0 ] * (a + b + 1)^5)"
    _, module, latex = derived(QUEUE, text)
    assert module["property_1"](a=F(1), b=F(1)) == F(-3, 242)
    assert "For nonzero rates and divisors," in latex


@pytest.mark.parametrize(
    ("text", "value"),
    [("filter(avg, x, true)", 1), ("filter(count, true)", 3), ('P=? [ F "deadlock" ]', 0)],
)
def test_a_zero_rate_can_cut_states_off(derived, text, value):
    _, module, _ = derived(QUEUE, text)
    assert module["property_1"](a=1, b=1) == value
    with pytest.raises(ValueError, match="loses a transition"):
        module["property_1"](a=0, b=1)


def test_an_extreme_that_is_the_same_for_all_parameters(derived):
    asked = (f"filter({end}, T=? [ F x=2 ], true)" for end in ("max", "min"))
    found, _, _ = derived(QUEUE, *asked, "max(S=? [ x=0 ], S=? [ x=2 ])")
    longest, shortest = (record.expr for record in found.formulas.values())
    assert sp.cancel(longest - (2 / a + b / a**2)) == 0 == shortest
    assert list(found.skipped) == ["property_3"]


def test_assumptions_know_the_constants_of_the_file(derived):
    model = SWITCH.format(rate="1 - K*p")
    _, module, _ = derived(model, "S=? [ x=1 ]", assume=["K*p < 1", "half < slip"])
    assert module["property_1"](a=F(1, 4), p=F(1, 4)) == F(1, 3)
    with pytest.raises(ValueError, match="assumption"):
        module["property_1"](a=1, p=0.25)


def test_the_section_defines_constants_labels_and_rewards(derived):
    asked = 'S=? [ "busy" ]', 'R{"throughput"}=? [ S ]'
    _, _, latex = derived(SWITCH.format(rate="a"), *asked)
    for stated in ("K = 2", r"{half} = \frac{a}{2}", "{slip} = 0.25", r"{on} = \text{true}"):
        assert stated in latex
    plain = re.sub(r"\\char(\d+)\{\}", lambda code: chr(int(code[1])), latex)
    assert r'where \texttt{"busy"} is \texttt{x>0 | false}.' in plain
    assert r'where \texttt{R{"throughput"}} is \texttt{{[}go{]} true : 5}.' in plain


def test_a_count_goes_before_a_reward_of_its_name(derived):
    found, _, _ = derived(SWITCH.format(rate="a"), count=["go"], only=["throughput"])
    assert found.formulas["throughput"].expr == a / (a + 1)


def test_slips_in_the_options(derived):
    with pytest.raises(InputError, match="with --properties"):
        derived(QUEUE, "all.csl")
    with pytest.raises(InputError, match="every weight is zero"):
        derived(SWITCH.format(rate="a"), count={"go": 0})


@pytest.mark.parametrize("written", ["0.12345678901234567890123", "1_000.5", "+2E-3", "1e-30"])
def test_an_unquoted_decimal_is_exact(derived, written):
    found, _, _ = derived(toml(written), ending=".toml", first_passage=[("up", 0)])
    rate = F(written.replace("_", ""))
    assert found.formulas["mean_first_passage_time_up_0"].expr == sp.Rational(1 / rate)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_odd_names_are_typeset(derived, tmp_path):
    greek = SWITCH.format(rate="λ + lam") + " const double λ; const double lam;"
    asked = '"a&=b": S=? [ "busy" ]', 'R{"tries"}=? [ S ]'
    body = derived(toml(2, "A & B"), ending=".toml")[2] + derived(greek, *asked)[2]
    assert "U+" not in body
    paper = "\\documentclass{article}\\usepackage{amsmath}\\begin{document}\n%s\\end{document}"
    (tmp_path / "paper.tex").write_text(paper % body, encoding="utf-8")
    subprocess.run(["pdflatex", "-interaction=batchmode", "paper"], cwd=tmp_path, check=True)
    assert "Font Warning" not in (tmp_path / "paper.log").read_text(errors="replace")
