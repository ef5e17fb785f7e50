"""What `derive` finds for PRISM models, against Storm's exact mode and against closed forms."""

import runpy
import signal
import subprocess
import sys
from fractions import Fraction as F
from pathlib import Path

import pytest
import sympy as sp

from queueforms_cli.main import main
from queueforms_toolkit import InputError, VerificationError, check, derive, load
from queueforms_toolkit.chains import linear
from queueforms_toolkit.chains.linear import LinearSystem

ROOT = Path(__file__).parents[2]
PRODUCTION = ROOT / "tests/models/production.sm"
QUEUE, TANDEM, LINE, MACHINE = (
    ROOT / "examples" / name
    for name in ("queue_with_breakdowns.sm", "tandem.sm", "two_machine_line.sm", "machine.toml")
)
# From stormpy 2.0 in exact arithmetic: the model, its sizes, its rates, and each property's value.
STORM = [
    (
        PRODUCTION,
        {},
        {"make": F(3), "wear": F(1, 4), "jam": F(1, 8)},
        {
            "S=? [ age=4 ]": "4/15",
            'R{"patched"}=? [ S ]': "4/15",
            "P=? [ F age=3 ]": "1/3",
            'P=? [ held<2 U "dead" ]': "111/2975",
            "P=? [ X held=1 ]": "12/13",
            "P=? [ G age!=3 ]": "2/3",
            'T=? [ F "dead" ]': "20/3",
            'R{"profit"}=? [ F "dead" ]': "64060912/1142505",
            'R{"profit"}=? [ F "dead" & held=0 ]': "70761464/1142505",
            # Nothing is earned after that.
            'R{"profit"}=? [ C ]': "70761464/1142505",
        },
    ),
    (
        QUEUE,
        {"K": 3},
        {"lambda": F(1), "mu": F(2), "f": F(1), "r": F(3)},
        {"R=? [ S ]": "853/798", 'T=? [ F "full" ]': "1153/149", 'S=? [ "full" ]': "113/798"},
    ),
    (
        TANDEM,
        {"c": 3},
        {"lambda": F(3, 2)},
        {
            "R=? [ S ]": "144019015660346065912655127/85548256406598811688818246",
            "T=? [ F n2=3 ]": "358261653134677171/18450699086041845",
        },
    ),
    (LINE, {}, {"mu1": F(2), "mu2": F(3)}, {"R=? [ S ]": "327670/175099"}),
]
WALK = """ctmc const double up; const double down;
module ring x : [0..2];
  [forward] true -> up : (x' = mod(x + 1, 3));
  [back] true -> down : (x' = mod(x + 2, 3));
endmodule"""


def saved(folder, text, name="model.sm"):
    (path := folder / name).write_text(text, encoding="utf-8")
    return path


def keywords(values):
    return {name + "_" * (name == "lambda"): value for name, value in values.items()}


@pytest.mark.parametrize(("model", "sizes", "rates", "expected"), STORM, ids=range(len(STORM)))
def test_the_module_gives_storms_values(tmp_path, model, sizes, rates, expected):
    derive(model, tmp_path, constants=sizes, properties=list(expected))
    module = runpy.run_path(tmp_path / f"{model.stem}.py")
    found = [module[f"property_{k + 1}"](**keywords(rates)) for k in range(len(expected))]
    assert found == list(map(F, expected.values()))


@pytest.mark.parametrize("sparse", [0, 10**9], ids=["dense", "sparse"])
@pytest.mark.parametrize("left_open", [0, 1])
@pytest.mark.parametrize(("model", "sizes", "rates", "expected"), STORM[:3], ids=range(3))
def test_every_method_gives_storms_values(
    monkeypatch, model, sizes, rates, expected, left_open, sparse
):
    monkeypatch.setattr(linear, "_SPARSE", sparse - 1)
    fixed = dict(list(rates.items())[left_open:])
    formulas = derive(model, constants=sizes | fixed, properties=list(expected)).formulas
    point = {sp.Symbol(name): sp.Rational(value) for name, value in rates.items()}
    found = [record.expr.xreplace(point) for record in formulas.values()]
    assert found == list(map(sp.Rational, expected.values()))


def test_a_long_chain_with_a_huge_mean_time(tmp_path):
    text = """ctmc module queue n : [0..400];
        [] n < 400 -> 1 : (n' = n + 1); [] n > 0 -> 2 : (n' = n - 1); endmodule"""
    formulas = derive(saved(tmp_path, text), properties=["T=? [ F n=400 ]", "S=? [ n=400 ]"])
    time, share = (record.expr for record in formulas.formulas.values())
    assert (time, share) == (2**401 - 402, sp.Rational(1, 2**401 - 1))


def test_a_net_current_is_a_difference_of_poisson_counts(tmp_path):
    count = {"forward": 0.5, "back": "-3"}
    formulas = derive(saved(tmp_path, WALK), count=count, starts=[1]).formulas
    up, down = sp.symbols("up down")
    expected = [up / 2 - 3 * down, up / 4 + 9 * down, 0, 0]
    assert [sp.expand(record.expr) for record in formulas.values()] == expected


def test_arrivals_less_departures_are_the_change_in_the_queue():
    constants = {"K": 3, "lambda": 1, "mu": 2, "f": 1, "r": 3}
    moments = [f"S=? [ n={n} ]" for n in range(4)]
    formulas = derive(
        QUEUE,
        constants=constants,
        count={"arrive": 1, "depart": -1},
        starts=["n=0, up=true"],
        properties=moments,
    ).formulas
    law = [formulas[f"property_{n + 1}"].expr for n in range(4)]
    variance = sum(n * n * p for n, p in enumerate(law)) - sp.Rational(853, 798) ** 2
    assert formulas["throughput"].expr == formulas["variance_rate"].expr == 0
    assert formulas["variance_intercept"].expr == 2 * variance
    assert formulas["variance_intercept_0_true"].expr == variance


def test_what_has_no_rational_answer_is_named_and_skipped(tmp_path, capsys):
    asked = ['"soon": P=? [ F<=2 "dead" ]', '"never": T=? [ F age=3 ]', '"jams": P=? [ F age=3 ]']
    arguments = ["derive", str(PRODUCTION), "--out", str(tmp_path), "--count", "sell"]
    assert main([*arguments, *(f"--property={text}" for text in asked)]) == 0
    printed = capsys.readouterr().out
    assert "skipped soon" in printed and "skipped never" in printed and "infinite" in printed
    assert "no variance_rate or variance_intercept is derived" in printed
    module = runpy.run_path(tmp_path / "production.py")
    assert module["jams"](make=1, wear=1, jam=3) == 0.75
    assert module["throughput"](make=1, wear=1, jam=3) == 0
    with pytest.raises(InputError, match=r"nothing .* rational answer"):
        derive(PRODUCTION, properties=asked[:2])


@pytest.mark.parametrize(
    ("model", "options", "names"),
    [
        (MACHINE, {"only": "throughput"}, ["throughput"]),
        (
            MACHINE,
            {"only": ["*_up", "variance_rate"]},
            ["stationary_probability_up", "variance_rate"],
        ),
        (LINE, {"count": "finish", "only": ["throughput", "stock"]}, ["throughput", "stock"]),
        (LINE, {"count": "finish", "properties": '"n": R=? [ S ]', "only": "n"}, ["n"]),
        (LINE, {"first_passage": [(0, 2)]}, ["mean_first_passage_time_0_2"]),
        (
            LINE,
            {"constants": {"B": 0}},
            [*(f"stationary_probability_{n}" for n in range(3)), "stock", "starved", "blocked"],
        ),
    ],
)
def test_what_is_derived(model, options, names):
    assert list(derive(model, **options).formulas) == names


def test_a_throughput_needs_one_solution(monkeypatch):
    calls, solve = [], LinearSystem.solve
    monkeypatch.setattr(LinearSystem, "solve", lambda *given: calls.append(1) or solve(*given))
    derive(MACHINE, only="throughput")
    assert len(calls) == 1


def test_a_wrong_solution_is_refused(monkeypatch):
    solve = LinearSystem.solve

    def slipped(*given):
        tops, bottom = solve(*given)
        return [*tops[:-1], tops[-1] + 1], bottom

    monkeypatch.setattr(LinearSystem, "solve", slipped)
    for text in ("R=? [ S ]", 'T=? [ F "full" ]', 'P=? [ up U "full" ]'):
        with pytest.raises(VerificationError, match="symbolic check is refuted"):
            derive(QUEUE, constants={"K": 2}, properties=text)


COIN = """parameters = ["p", "mu"]
[[transition]]
from = "trying"
to = "done"
rate = "(1 - p)*mu"
[[transition]]
from = "trying"
to = "resting"
rate = "p*mu"
[[transition]]
from = "resting"
to = "trying"
rate = 1
"""


def test_a_passage_needs_no_count_and_an_assumption_is_validated(tmp_path):
    path, passage = saved(tmp_path, COIN, "coin.toml"), [("trying", "done")]
    with pytest.raises(InputError, match="add --assume 'p < 1'"):
        derive(path, first_passage=passage)
    derive(path, tmp_path, first_passage=passage, assume=["0 < p < 1"])
    time = runpy.run_path(tmp_path / "coin.py")["mean_first_passage_time"]
    assert time("trying", "done", p=F(1, 4), mu=2) == (F(1, 2) + F(1, 4)) / F(3, 4)
    with pytest.raises(ValueError, match="p < 1"):
        time("trying", "done", p=2, mu=2)
    fixed = derive(path, first_passage=passage, constants={"p": 0.25, "mu": 2}).formulas
    assert fixed["mean_first_passage_time_trying_done"].expr == 1


@pytest.mark.parametrize(
    ("rate", "assume", "accepted"),
    [
        ("1 - p*q", "0 < p < 1, 0 < q <= 1", True),
        ("1 - p - q", "p + q < 1", True),
        ("q - p", "p < q < 1.001 p", True),
        ("p - 3", "p >= 3", True),
        ("(1 - p)^3 / (q - 2)", ["p < 1", "q > 2"], True),
        ("1 - p - q", "p < 1 and q < 1", False),
        ("p - q", "p < q", False),
        ("1/(2 - p)", "p < 3", False),
    ],
)
def test_the_sign_of_a_rate_under_assumptions(tmp_path, rate, assume, accepted):
    text = f"""ctmc const double p; const double q;
        module m done : bool; [] !done -> {rate} : (done' = true); endmodule"""
    options = {"assume": assume, "properties": "T=? [ F done ]"}
    if not accepted:
        with pytest.raises(InputError, match=r"2.*negative"):
            derive(saved(tmp_path, text), **options)
        return
    (record,) = derive(saved(tmp_path, text), **options).formulas.values()
    assert check(record, f"1/({rate})")


def test_a_zero_rate_that_changes_the_answer_is_refused(tmp_path):
    derive(saved(tmp_path, WALK), tmp_path, properties=['"share": S=? [ x=0 ]'])
    share = runpy.run_path(tmp_path / "model.py")["share"]
    assert share(up=0, down=F(2)) == F(1, 3)
    # The chain never leaves its start, so 1/3 would be wrong.
    with pytest.raises(ValueError):
        share(up=0, down=0)


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (LINE, {"count": "finnish"}, "no action 'finnish' to count; the nearest is 'finish'"),
        (LINE, {"count": {"finish": "mu1"}}, "the weight of finish must be a number"),
        (LINE, {"count": "scrap"}, "no transition is counted"),
        (LINE, {"only": "stok"}, "the nearest is 'stock'"),
        (LINE, {"only": "deviation"}, "give its states with --deviation"),
        (LINE, {"assume": "mu1 < mu2 < mu1"}, "no positive values"),
        (LINE, {"assume": "mu1 = 2"}, "write inequalities"),
        (LINE, {"assume": "nu < 2"}, "unknown symbol 'nu'"),
        (LINE, {"count": "pass", "properties": '"throughput": S=? [ true ]'}, "another name"),
        (PRODUCTION, {"count": "sell", "only": "variance_rate"}, "more than one closed class"),
        (MACHINE, {"properties": "S=? [ true ]"}, "for PRISM models"),
        (MACHINE, {"constants": {"nu": 1}}, "the nearest is 'mu'"),
    ],
)
def test_bad_requests(tmp_path, model, options, message):
    with pytest.raises(InputError, match=f"{model.name}: .*{message}"):
        derive(model, tmp_path, **options)
    assert not list(tmp_path.iterdir())


def test_the_other_commands_take_a_prism_model(tmp_path, capsys):
    (tmp_path / "asked.csl").write_text('"wait": T=? [ F "full" ]\n', encoding="utf-8")
    source = ["--from", str(QUEUE), "--const", "K=1,f=0", f"--properties={tmp_path}/asked.csl"]
    assert main(["check", *source, "queue_with_breakdowns.wait", "1/lambda"]) == 0
    assert main(["regenerate", *source, "--out", str(tmp_path / "out")]) == 0
    assert "queue_with_breakdowns.wait" in (tmp_path / "out/latex/formulas.tex").read_text()
    assert main(["list", "--const", "K=1"]) == 2
    assert list(load(LINE, only="stock")) == ["two_machine_line.stock"]


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
def test_ctrl_c_stops_long_work_and_writes_nothing(tmp_path):
    options = ["--const", "K=60", "--count", "depart", "--out", str(tmp_path / "out")]
    with subprocess.Popen(
        [sys.executable, "-m", "queueforms_cli", "derive", str(QUEUE), *options],
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        assert process.stdout.readline().startswith(b"122 states")
        assert b"elimination step" in process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
    assert not (tmp_path / "out").exists()
