"""`--service` and `--notation` on the commands that take them."""

import runpy
import shlex
import subprocess
import sys
from fractions import Fraction as F
from pathlib import Path

import pytest

from queueforms_cli.main import main
from queueforms_toolkit import check, formula

EXAMPLES = Path(__file__).parents[2] / "examples"
WAIT = "mg1.mean_waiting_time"


@pytest.mark.parametrize(
    ("command", "status", "text"),
    [
        (f"show {WAIT} --service deterministic", 0, "  rho/(2*mu*(1 - rho))\n"),
        (f"show {WAIT} --service erlang:k=k --notation k=m,mu=beta --latex", 0, r"2 \beta m"),
        (f"check {WAIT} '3 rho/(4 mu (1 - rho))' --service erlang:k=2", 0, "equal to"),
        (f"check {WAIT} 'rho/(mu (1 - rho))' --service erlang:k=2", 1, "not equal"),
        (
            f"check {WAIT} '5 rho/(4 (1 - rho))' "
            "--service hyperexponential:probabilities=1/2,1/2,rates=2,2/3",
            0,
            "equal to",
        ),
        ("check mm1k.blocking_probability '1/(N + 1)' --case 2 --notation K=N", 0, "equal to"),
        (f"show {WAIT} --service erlang:2", 2, "NAME=VALUE"),
        (f"show {WAIT} --service erlang:k=2,k=3", 2, "given twice"),
        (f"show {WAIT} --service erlang:k=2 --service exponential", 2, "given twice"),
        ("show mm1k.d_v --service exponential", 2, "no service law"),
        ("show mm1k.d_v --notation K", 2, "OLD=NEW"),
        ("show mm1k.d_v --notation K=N --notation K=M", 2, "two names"),
        ("regenerate --notation K=N", 2, "--notation needs --out"),
        ("regenerate --notation Q=N --out x", 2, "unknown symbol 'Q'"),
        ("regenerate --only 'mm1k.d*' --service exponential --out x", 2, "no service law"),
        ("regenerate --only mg1k.exponential_root --service erlang:k=2 --out x", 2, "certain laws"),
    ],
)
def test_statuses(command, status, text, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(shlex.split(command)) == status
    assert text in capsys.readouterr()[status == 2]
    assert not list(tmp_path.iterdir())


def test_from_python():
    assert check(WAIT, "rho/(2 mu (1 - rho))", service="deterministic")
    record = formula(WAIT).with_service("erlang", k="k").with_notation(k="m")
    assert check(record, "(1 + 1/m) rho/(2 mu (1 - rho))")


def test_regenerating_for_a_law_in_a_notation(tmp_path):
    options = f"--only {WAIT} --only mm1k.throughput* --service erlang:k=k --notation k=m --out"
    assert main(["regenerate", *options.split(), str(tmp_path)]) == 0
    macros = (tmp_path / "latex/formulas.tex").read_text(encoding="utf-8")
    assert all(f"{{{name}}}" in macros for name in (WAIT, f"{WAIT}_erlang", "mg1.number_pgf"))
    script = "from custom_formulas.mg1 import *; print(mean_waiting_time_erlang(rho=.5, mu=1, m=2))"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path) == b"0.75\n"
    assert not (tmp_path / "queueforms_generated").exists()


def test_deriving_in_a_notation(tmp_path):
    model = str(EXAMPLES / "machine.toml")
    assert main(["derive", model, "--out", str(tmp_path), "--notation", r"f=\alpha"]) == 0
    assert runpy.run_path(tmp_path / "machine.py")["throughput"](mu=2, alpha=F(1), r=3) == F(3, 2)
    assert r"& $\alpha$ &" in (tmp_path / "machine.tex").read_text(encoding="utf-8")
