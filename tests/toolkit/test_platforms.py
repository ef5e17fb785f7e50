"""Windows' habits, and locales that cannot spell a name."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from queueforms_toolkit import InputError, derive
from queueforms_toolkit.pipeline import output

EXAMPLES = Path(__file__).parents[2] / "examples"
ASCII = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


def run(folder, environment, *arguments):
    strict = ["-X", "warn_default_encoding", "-W", "error::EncodingWarning"]
    command = [sys.executable, *strict, "-m", "queueforms_cli", *arguments]
    return subprocess.run(command, cwd=folder, env=os.environ | environment, capture_output=True)


def test_a_timeout_where_a_killed_process_exits_with_one(monkeypatch):
    wait = subprocess.Popen.wait
    monkeypatch.setattr(subprocess.Popen, "wait", lambda *given: min(abs(wait(*given)), 1))
    with pytest.raises(InputError, match="timed out"):
        derive(EXAMPLES / "../tests/models/unreliable_queue.toml", timeout=0.01)


def test_a_worker_that_dies_is_no_timeout(monkeypatch):
    start = subprocess.Popen
    dying = [sys.executable, "-c", "raise SystemExit(7)"]
    monkeypatch.setattr(subprocess, "Popen", lambda _, **pipes: start(dying, **pipes))
    with pytest.raises(InputError, match="stopped early, with exit status 7"):
        derive(EXAMPLES / "machine.toml", timeout=500)


def test_line_ends_are_not_stale_and_what_is_stale_has_a_diff(tmp_path):
    files, path = {"a.tex": "one\ntwo\n"}, tmp_path / "a.tex"
    path.write_bytes(b"one\r\ntwo\r\n")
    assert not list(output.differences(files, tmp_path))
    for stored in (b"one\r\ntwo", b"one\x0ctwo\n", b"one\r\n2\r\n"):
        path.write_bytes(stored)
        (report,) = output.differences(files, tmp_path)
        assert "@@" in report


@pytest.mark.parametrize("environment", [ASCII, {"PYTHONIOENCODING": "cp1252"}], ids=str)
def test_deriving_with_names_that_the_locale_lacks(tmp_path, environment):
    text = (EXAMPLES / "machine.toml").read_text(encoding="utf-8")
    text = text.replace('name = "machine"', "").replace('"down"', '"停止"')
    (tmp_path / "机器.toml").write_text(text, encoding="utf-8")
    command = "derive", "机器.toml", "--out", "é", "--timeout", "500", "--start"
    result = run(tmp_path, environment, *command, "停止")
    assert result.returncode == 0, result.stderr
    assert {path.name for path in (tmp_path / "é").iterdir()} == {"机器.py", "机器.tex"}
    assert ("机器.py".encode() in result.stdout) == (environment is ASCII)
    refused = run(tmp_path, environment, *command, "停")
    assert (refused.returncode, rb"unknown state '\u505c'" in refused.stderr) == (2, True)


def test_other_commands_in_an_ascii_locale(tmp_path):
    assert run(tmp_path, ASCII, "check", "mg1.mean_idle_period", "1/λ").returncode == 0
    (tmp_path / "é.csv").write_text("coût,durée\n7,1\n9,3\n", encoding="utf-8")
    command = "mg1 --arrival-rate 1/8 --service-times é.csv --column durée"
    result = run(tmp_path, ASCII, *command.split())
    assert (result.returncode, b" 0.25" in result.stdout) == (0, True), result.stderr
