import gzip
import io
import json
import sys

import pytest

from queueforms_cli.main import main


@pytest.fixture
def run(capsys):
    def run(command, *more, status=0):
        assert main([*command.split(), *map(str, more)]) == status
        return capsys.readouterr()

    return run


def strict(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def test_exact_json(run):
    answer = strict(
        run(
            "mm1k --arrival-rate 3/2 --service-rate 2.5 --capacity 4 --exact --json --start empty"
        ).out
    )
    assert answer["variance_rate"] == "3227571240/2992209121"
    assert answer["variance_intercept"] == "-1101684254010/4311773343361"


def test_the_table_is_aligned_and_has_the_curve(run):
    _, *lines = run("mg1 --arrival-rate 0.6 --service erlang:k=2,mean=1 --at 5").out.splitlines()
    assert len({line.rindex("  ") for line in lines}) == 1
    assert lines[-1].split()[-1] == f"{2.47496393015**0.5:.6g}"


def test_what_does_not_exist_is_shown_with_the_reason(run):
    answer = strict(run("mg1 --arrival-rate 2 --service erlang:k=2,mean=1 --json").out)
    assert (answer["throughput"], answer["variance_rate"], answer["variance_intercept"]) == (
        1,
        0.5,
        None,
    )
    assert "--start empty" in answer["reasons"]["variance_intercept"]
    answer = strict(run("mg1 --arrival-rate 1 --service erlang:k=2,mean=1 --start 0 --json").out)
    assert answer["variance_asymptote"]["sqrt_coefficient"] == pytest.approx(-0.380024175924)
    answer = strict(run("mg1 --arrival-rate 0.5 --service pareto:mean=1,shape=1.5 --json").out)
    assert answer["mean_waiting_time"] == "inf"


@pytest.mark.parametrize(
    "law",
    ["HyperExponential:probabilities=1/2,1/2,rates=2,2/3", "phase-type:alpha=.5,.5,T=-2,0,0,-2/3"],
)
def test_laws_with_lists(run, law):
    answer = strict(run("mg1k --arrival-rate 0.8 --capacity 10 --json --service", law).out)
    assert answer["overflow_probability"] == pytest.approx(0.03618, abs=1e-5)


def test_measured_times_from_standard_input(run, monkeypatch):
    text = "My times\n\njob;Seconds\n" + "a;1,0\n" * 19 + "b;\nc;21\n"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    out, err = run("mg1 --arrival-rate 1/4 --service-times - --exact --json")
    sample = strict(out)["service"]
    assert (sample["sample_size"], sample["mean"], sample["scv"]) == (20, "2", "19/4")
    assert all(words in err for words in ("1 empty cell", "1 title line", "third moment"))


def test_the_output_names_what_was_read_and_the_remarks(run, monkeypatch):
    log = gzip.compress(b"id,start,end\n7,23:59:30,00:01:00\n8,09:00:00,09:00:00\n")
    command = "mg1 --arrival-rate 0.01 --service-times - --between 2 END"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(log)))
    out, err = run(command)
    assert "columns 'start' to 'end'" in out
    assert err.count("1 of the 2 times is zero") == 1
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(log)))
    sample = strict(run(command, "--json").out)["service"]
    assert (sample["mean"], sample["between"], sample["sheet"]) == (45, ["start", "end"], None)
    assert "zero" in sample["remarks"][0]


def test_every_time_is_given(run):
    # In the steady state the output of M/M/1 is a Poisson process.
    command = "mg1 --arrival-rate 1/2 --service exponential:mean=1 --at 10"
    one = strict(run(command, "--json").out)
    assert (one["variance_curve"], "at" in one) == (pytest.approx(5), False)
    both = strict(run(command, "--at", 100, "--json").out)
    assert (both["at"], both["variance_curve"]) == ([10, 100], pytest.approx([5, 50]))
    means = [line for line in run(command, "--at", 100).out.splitlines() if "Mean of" in line]
    assert [line.split()[-2:] for line in means] == [["10", "5"], ["100", "50"]]
    none = strict(run(command.replace("mg1", "mg1k"), "--at=2", "--capacity=3", "--json").out)
    assert none["mean_curve"] == [None, None]
    assert "not available" in none["reasons"]["mean_curve"]


def test_the_plot_marks_every_time(run, tmp_path):
    path = tmp_path / "picture.svg"
    run("mm1k --arrival-rate 1 --service-rate 1 --capacity 2 --at 100 --at 10 --plot", path)
    assert "at 100, 10" in path.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "command",
    [
        "mm1k --arrival-rate 0.95 --service-rate 1 --capacity 40",
        "mg1 --arrival-rate 1 --service gamma:mean=1,scv=2 --start empty",
        "mg1k --arrival-rate 0.8 --service deterministic:value=1 --capacity 20",
    ],
)
def test_plots(run, tmp_path, command):
    run(command, "--plot", tmp_path / "picture.png")
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")


def test_a_plot_without_matplotlib_names_the_extra(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert (
        "[plot]"
        in run("mm1k --arrival-rate 1 --service-rate 1 --capacity 2 --plot a.png", status=2).err
    )


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("mm1k --arrival-rate -1 --service-rate 1 --capacity 2", "--arrival-rate must be positive"),
        ("mm1k --arrival-rate 1/0 --service-rate 1 --capacity 2", "not a number"),
        ("mm1k --arrival-rate 1e999999999 --service-rate 1 --capacity 2", "not a number"),
        ("mm1k --arrival-rate 1 --service-rate 1 --capacity 2.5", "whole number"),
        ("mm1k --arrival-rate 1 --service-rate 1 --capacity 2 --start 3", "start"),
        ("mm1k --arrival-rate 1 --service-rate 1 --capacity 2 --at -1", "--at"),
        ("mm1k --arrival-rate 1 --service-rate 1 --capacity 2 --plot a.doc", "png"),
        ("mg1 --arrival-rate 1 --service lognorm:mean=1", "nearest is 'lognormal'"),
        ("mg1 --arrival-rate 1 --service weibull:shape=2", "the laws are exponential, "),
        ("mm1k --arrival-rate 1 --service-rate 1 --capacity 2 --capacity 3", "given twice"),
        ("mg1 --arrival-rate 1 --service-times a.csv --column a --column b", "given twice"),
        ("mg1 --arrival-rate 1 --service-times a.csv --service-times b.csv", "given twice"),
        ("mg1 --arrival-rate 1 --service erlang:k=1,mean=1 --between a b", "--service-times"),
        ("mg1 --arrival-rate 1 --service gamma:mean=1", "missing"),
        ("mg1 --arrival-rate 1 --service gamma:mean=1,5,scv=1", "unexpected '5'"),
        ("mg1 --arrival-rate 1 --service-times absent.csv", "absent.csv: cannot read"),
        ("mg1k --arrival-rate 1 --service moments:mean=1,scv=1 --capacity 2", "whole distribution"),
        ("", "COMMAND"),
    ],
)
def test_bad_input_is_one_line_and_status_2(run, command, message):
    out, err = run(command, status=2)
    assert (out, err.count("\n")) == ("", 1)
    assert message in err


@pytest.mark.parametrize(
    ("command", "text"),
    [("--version", "queueforms 0."), ("--help", "examples:"), ("mg1 -h", "example:")],
)
def test_help_and_version(capsys, command, text):
    with pytest.raises(SystemExit, match="0"):
        main(command.split())
    assert text in capsys.readouterr().out
