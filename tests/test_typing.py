"""What a user's mypy makes of the runtime."""

import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
PROGRAM = """
from fractions import Fraction
from typing import Any, assert_type

import numpy as np

import queueforms as qf

law = qf.LogNormal(mean=1, scv=2.5)
finite, desk, buffer = qf.MM1K(0.9, 1, 10), qf.MG1(0.5, law), qf.MG1K(0.5, law, 10)
assert_type(law.scv, float)
assert_type(qf.Uniform(low=0, high=1).high, float)
assert_type(qf.smallest_capacity(0.5, law), int)
assert_type(qf.smallest_capacity([0.5], law), Any)
print(qf.Erlang(k=2, mean=1).k, qf.HyperExponential(probabilities=[1], rates=[2]).rates)
assert_type(finite.blocking_probability(), float)
assert_type(finite.variance_curve(10, "empty"), float)
assert_type(desk.variance_intercept(start=3), float)
assert_type(desk.mean_waiting_time("ps"), float)
assert_type(buffer.past_service_pdf(0.5, hit="subsequent"), float)
assert_type(qf.Renewal(qf.Empirical(samples=[1.5, 2])).variance_rate(), float)
assert_type(qf.MAP([[-1.0]], [[1.0]]).throughput(), float)
assert_type(qf.MG1(0.5, qf.Exponential(rate=2)).load(), float)

assert_type(qf.MM1K(np.ones(3), 1, 10).throughput(), Any)
assert_type(qf.MG1(0.5, qf.Exponential(mean=[1, 2])).load(), Any)
assert_type(qf.MG1K(0.5, qf.Gamma(mean=1, scv=np.array([1, 2])), 3).load(), Any)
assert_type(qf.MM1K(0.5, 1, np.array([1, 2])).load(), Any)
assert_type(qf.MM1K(0.5, [1, 2], range(1, 3)).load(), Any)
assert_type(qf.MM1K(Fraction(1), 1, 10).throughput(), Any)
assert_type(finite.variance_curve([1, 2]), Any)
assert_type(finite.variance_intercept(np.arange(3)), Any)
assert_type(finite.variance_intercept([0, 1]), Any)
qf.MAP(-np.eye(1), np.eye(1)).variance_intercept(np.int64(0))
qf.Mixture(weights=np.ones(2) / 2, components=[law, qf.Deterministic(value=1)])


def plain(queue: qf.MM1K, service: qf.ServiceLaw) -> None: ...


plain(finite, law)
finite.variance_intercept(start="emtpy")  # refused
desk.variance_curve(5, "emtpy")  # refused
qf.MAP([[-1]], [[1]]).variance_intercept("emtpy")  # refused
qf.Renewal(law).variance_intercept("empty")  # refused
desk.mean_waiting_time("lifo")  # refused
buffer.overflow_probability(method="exakt")  # refused
text: str = finite.throughput()  # refused
qf.MG1(0.5, 2.0)  # refused
desk.arival_rate = 3  # refused
qf.MMIK  # refused
"""


def test_mypy_knows_the_types_and_the_words(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM, encoding="utf-8")
    command = [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", "program.py"]
    paths = os.pathsep.join(str(ROOT / folder) for folder in ("src", "generated"))
    environment = os.environ | {"MYPYPATH": paths}
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    refused = {int(line) for line in re.findall(r"program.py:(\d+): error", run.stdout)}
    lines = enumerate(PROGRAM.split("\n"), 1)
    assert refused == {k for k, line in lines if line.endswith("# refused")}, run.stdout
