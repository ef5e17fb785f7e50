"""The examples in the README and in docs/ run, and print what they show."""

import doctest
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from queueforms_cli.main import main
from queueforms_toolkit import derive

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    pattern = re.compile(rf"```{language}\n(.*?)```", re.DOTALL)
    return [block for page in PAGES for block in pattern.findall(page.read_text(encoding="utf-8"))]


@pytest.mark.parametrize("block", [b for b in blocks("python") if b.startswith(">>>")], ids=len)
def test_python_examples(block, monkeypatch):
    monkeypatch.chdir(ROOT)
    example = doctest.DocTestParser().get_doctest(block, {}, "manual", None, 0)
    assert doctest.DocTestRunner().run(example) == (0, block.count(">>>"))


def test_console_examples(capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    transcripts = "".join(blocks("console")).split("$ queueforms ")[1:]
    assert len(transcripts) >= 4
    for example in transcripts:
        command, _, printed = example.partition("\n")
        main(shlex.split(command))
        assert capsys.readouterr().out == printed


def test_commands(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "times.csv").write_text("job,seconds\n1,0.5\n2,1.25\n")
    monkeypatch.chdir(tmp_path)
    commands = re.findall(
        r"^queueforms ((?:mm1k|mg1k?|derive|regenerate --from) .*)",
        "".join(blocks("sh")).replace("\\\n", ""),
        re.MULTILINE,
    )
    assert len(commands) >= 5
    assert not [command for command in commands if main(shlex.split(command))]


def test_the_tutorial_is_the_example():
    assert (ROOT / "examples/vacations.py").read_text(encoding="utf-8") in blocks("python")


def test_the_model_file(tmp_path):
    (tmp_path / "model.toml").write_text(*blocks("toml"))
    throughput = derive(tmp_path / "model.toml").formulas["throughput"].expr
    assert str(throughput) == "2*lambda*mu/(lambda + 2*mu)"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="TeX is not installed")
@pytest.mark.parametrize(("formula_id", "status"), [("mm1k.d_v", 0), ("mm1k.d_x", 1)])
def test_the_paper(tmp_path, formula_id, status):
    shutil.copytree(ROOT / "generated/latex", tmp_path, dirs_exist_ok=True)
    (body,) = (block for block in blocks("latex") if "mm1k.d_v" in block)
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}" + body.replace("mm1k.d_v", formula_id)
    )
    run = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "paper"], cwd=tmp_path, capture_output=True
    )
    assert (run.returncode, b"Unknown formula id" in run.stdout) == (status, bool(status))


def test_links():
    for page in PAGES:
        prose = re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))
        for target in re.findall(r"\]\(([^)#]+)", prose):
            assert (page.parent / target).exists(), (page, target)
