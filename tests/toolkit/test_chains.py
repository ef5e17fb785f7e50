import runpy
import shutil
import subprocess
import tomllib
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pytest
import sympy as sp

import queueforms as qf
from queueforms_toolkit import InputError, VerificationError, derive
from queueforms_toolkit.chains.symbolic import SymbolicChain, Vector

EXAMPLES = Path(__file__).parents[2] / "examples"
MODELS = Path(__file__).parents[1] / "models"
MACHINE = (EXAMPLES / "machine.toml").read_text()


def saved(folder, text, encoding="utf-8"):
    (path := folder / "model.toml").write_bytes(text.encode(encoding))
    return path


def chain_text(parameters, *transitions):
    tables = (
        f'[[transition]]\nfrom = "{a}"\nto = "{b}"\nrate = "{rate}"\n'
        f"counted = {str(bool(counted)).lower()}"
        for a, b, rate, *counted in transitions
    )
    return "\n".join([f"parameters = {parameters}", *tables])


def as_map(path, values):
    """The same chain with numbers, read without the toolkit. Its rates are products."""
    transitions = tomllib.loads(path.read_text())["transition"]
    states = list(dict.fromkeys(t[end] for t in transitions for end in ("from", "to")))
    D = np.zeros((2, len(states), len(states)), object)
    for t in transitions:
        rate = np.prod([values.get(factor) or F(factor) for factor in t["rate"].split("*")])
        i, j = states.index(t["from"]), states.index(t["to"])
        D[int(t.get("counted", False)), i, j] += rate
        D[0, i, i] -= rate
    return qf.MAP(*D), states


@pytest.mark.parametrize(
    "path", sorted([*EXAMPLES.glob("*.toml"), *MODELS.glob("*.toml")]), ids=lambda path: path.stem
)
def test_examples_against_the_runtime(path, tmp_path):
    names = tomllib.loads(path.read_text())["parameters"]
    values = dict(zip(names, (F(7, 3), F(5, 4), F(1, 9), F(6)), strict=False))
    process, states = as_map(path, values)
    pair, small = (states[-1], states[0]), len(states) < 10
    derive(path, tmp_path, first_passage=[pair], deviation=[pair], starts=pair[:small])
    module = runpy.run_path(tmp_path / f"{path.stem}.py")
    given = {name + "_" * (name == "lambda"): value for name, value in values.items()}
    for name in ("throughput", "variance_rate", "variance_intercept"):
        assert module[name](**given) == getattr(process, name)()
        for scale in (1.0, 1e9):
            floats = {key: np.full(2, scale * value) for key, value in given.items()}
            truth = float(getattr(process, name)()) * (1 if "intercept" in name else scale)
            assert module[name](**floats) == pytest.approx([truth] * 2, rel=1e-12, abs=0)
    last = len(states) - 1
    assert module["stationary_probability"](pair[0], **given) == process.stationary_probability(
        last
    )
    assert module["mean_first_passage_time"](*pair, **given) == process.mean_first_passage_time(
        last, 0
    )
    assert module["deviation"](*pair, **given) == process.deviation(last, 0)
    if small:
        assert module["variance_intercept"](start=pair[0], **given) == process.variance_intercept(
            last
        )
    assert ("too long to print" in (tmp_path / f"{path.stem}.tex").read_text()) != small


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_the_machine_has_its_reference_formulas(tmp_path, encoding):
    text = MACHINE.replace("version = 1\n", "").replace("\n", "\r\n")
    formulas = derive(saved(tmp_path, text, encoding)).formulas
    mu, f, r = sp.symbols("mu f r")
    assert (
        sp.cancel(
            formulas["variance_rate"].expr - mu * r * ((f + r) ** 2 + 2 * f * mu) / (f + r) ** 3
        )
        == 0
    )
    assert formulas["variance_intercept"].expr == -2 * f * mu**2 * r / (f + r) ** 4


def test_reserved_names_and_repeated_transitions(tmp_path):
    names = ["lambda", "gamma", "beta", "S", "N", "E", "I", "xp", "start", "evaluate", "é_x", "e"]
    text = chain_text(names, *((0, 0, f"{k}*{name}", True) for k, name in enumerate(names, 1)))
    derive(saved(tmp_path, text), tmp_path)
    given = dict.fromkeys(["lambda_", *names[1:]], 1)
    assert runpy.run_path(tmp_path / "model.py")["variance_rate"](**given) == 78


def test_rational_rates_and_a_start_up_state(tmp_path):
    text = chain_text(
        ["a", "b"], ("new", "on", "a/(a + b)"), ("on", "on", "(a^2 - a*b + b^2)/3", True)
    )
    derive(saved(tmp_path, text), tmp_path, starts=["new"])
    intercept = runpy.run_path(tmp_path / "model.py")["variance_intercept"]
    # A Poisson process of rate 1 after an exponential delay of mean 3.
    assert intercept("new", a=F(1), b=2) == 3**2 - 3
    with pytest.raises(ValueError, match="b must be positive"):
        intercept(a=1, b=[1, -1])
    with pytest.raises(InputError, match="infinite"):
        derive(tmp_path / "model.toml", first_passage=[("on", "new")])


def test_names_stay_text(tmp_path):
    odd = 'a_b 50% \\end{x} """ \'é中\n$&#~^/..'
    quoted = odd.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
    text = MACHINE.replace('"machine"', f'"{quoted}"').replace('"down"', f'"{quoted}"')
    code, latex = derive(saved(tmp_path, text), tmp_path / "out").files
    module = runpy.run_path(tmp_path / "out" / code)
    assert (module["NAME"], module["STATES"]) == (odd, ("up", odd))
    written = (tmp_path / "out" / latex).read_text(encoding="utf-8")
    assert r"a\_b 50\% \textbackslash{}end\{x\}" in written
    if shutil.which("pdflatex"):
        preamble = r"\documentclass{article}\usepackage{amsmath}\begin{document}"
        paper = preamble + written + r"\end{document}"
        (tmp_path / "paper.tex").write_text(paper, encoding="utf-8")
        subprocess.run(["pdflatex", "-interaction=batchmode", "paper"], cwd=tmp_path, check=True)


def test_a_file_of_someone_else_is_never_overwritten(tmp_path):
    derive(EXAMPLES / "machine.toml", tmp_path)
    derive(EXAMPLES / "machine.toml", tmp_path)
    (tmp_path / "machine.tex").write_text("mine")
    with pytest.raises(InputError, match="not generated"):
        derive(EXAMPLES / "machine.toml", tmp_path)
    assert (tmp_path / "machine.tex").read_text() == "mine"


def test_a_wrong_solution_is_not_written(tmp_path, monkeypatch):
    real = SymbolicChain.deviated
    monkeypatch.setattr(
        SymbolicChain, "deviated", lambda *a: Vector(real(*a).tops, -real(*a).bottom)
    )
    with pytest.raises(VerificationError, match="machine"):
        derive(EXAMPLES / "machine.toml", tmp_path)
    assert not list(tmp_path.iterdir())


def test_timeout(tmp_path):
    assert (
        derive(EXAMPLES / "machine.toml", timeout=200).files
        == derive(EXAMPLES / "machine.toml").files
    )
    with pytest.raises(InputError, match="timed out"):
        derive(MODELS / "unreliable_queue.toml", tmp_path, timeout=0.01)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name = ", "bad TOML"),
        ("a = " + "[" * 5000, "nested too deeply"),
        (MACHINE.replace("version = 1", "version = 2"), "reads version 1"),
        (MACHINE.replace("version = 1", 'version = "1"'), "without quotes"),
        (MACHINE.replace("version = 1", "version =\xa01"), "line 3.*special space"),
        (MACHINE.replace('"up"', "“up”"), "“up”.*write quotes"),
        (f"```toml\n{MACHINE}```", "Markdown fence"),
        (
            MACHINE.replace("counted", "countd"),
            "transition 1: unknown key 'countd'; the nearest is 'counted'",
        ),
        (
            MACHINE.replace('rate = "mu"', 'rate = "muu"'),
            "unknown symbol 'muu'; the nearest is 'mu'",
        ),
        (
            MACHINE.replace('rate = "f"', 'rate = "f - r"'),
            "transition 2: .*can be negative: it is -1",
        ),
        (MACHINE.replace('rate = "f"', 'rate = "1/(f - r)^2"'), "infinite"),
        (MACHINE.replace('rate = "f"', 'rate = "f^r"'), "whole numbers"),
        (MACHINE.replace('rate = "f"', 'rate = "9^9^9"'), "exponent"),
        (MACHINE.replace('rate = "f"', ""), "'rate' is missing"),
        (MACHINE.replace("true", "false"), "none is counted"),
        (MACHINE.replace("true", '"yes"'), "true or false"),
        (chain_text(["a"], (0, 0, "a", True), (1, 1, "a")), r"closed class.*\['0'\] and \['1'\]"),
        (chain_text(["lambda", "lambda_"], (0, 0, 1, True)), "the same name"),
        (chain_text(["a b"], (0, 0, 1, True)), "must be a letter"),
        (chain_text([], *((k, k + 1, 1, True) for k in range(99))), "limit of 64"),
        (chain_text([f"p{k}" for k in range(13)], (0, 0, 1, True)), "limit is 12"),
        ("#" * 2_000_000, "larger than the limit"),
    ],
    ids=range(22),
)
def test_bad_files(tmp_path, text, message):
    with pytest.raises(InputError, match=f"model.toml: .*{message}") as caught:
        derive(saved(tmp_path, text), tmp_path / "out")
    assert "\n" not in str(caught.value)
    assert not (tmp_path / "out").exists()
