"""Time and correct digits beside line-solver and pyqueueing, in an environment of its own."""

import math
import warnings
from collections.abc import Callable
from fractions import Fraction
from importlib.metadata import version

import numpy as np
import pyqueueing
from line_solver.api import mam, mc, qsys

import queueforms as qf
from baselines import banded_process
from timing import Task, best, heading, ratio, report


def truths(load: float, capacity: int) -> dict[str, Fraction]:
    """By adding up the definitions in exact integers."""
    top, bottom = load.as_integer_ratio()
    weights = [top**n * bottom ** (capacity - n) for n in range(capacity + 1)]
    passage, rise = Fraction(0), Fraction(0)
    for _ in range(capacity):
        rise = (1 + rise) / Fraction(load)
        passage += rise
    return {
        "mean number": Fraction(sum(n * w for n, w in enumerate(weights)), sum(weights)),
        "blocking": Fraction(weights[-1], sum(weights)),
        "passage 0 to K": passage,
    }


def contenders(load: float, K: int) -> dict[str, tuple[Task | None, ...]]:
    """queueforms, line-solver and pyqueueing; None where a library has no such function."""
    generator = sum(banded_process(K + 1, (load,))).toarray()
    return {
        "mean number": (
            lambda: qf.MM1K(load, 1.0, K).mean_number_in_system(),
            lambda: np.ravel(mc.ctmc_solve(generator)) @ np.arange(K + 1),
            lambda: pyqueueing.MM1K(load, 1.0, K).mean_system_size(),
        ),
        "blocking": (
            lambda: qf.MM1K(load, 1.0, K).blocking_probability(),
            lambda: qsys.qsys_mm1k_loss(load, 1.0, K)[0],
            lambda: pyqueueing.MM1K(load, 1.0, K).prob_block(),
        ),
        "passage 0 to K": (
            lambda: qf.MM1K(load, 1.0, K).mean_first_passage_time(0, K),
            lambda: np.ravel(mc.ctmc_hitting_time(generator, [K]))[0],
            None,
        ),
    }


def cell(task: Task | None, truth: Fraction) -> str:
    if task is None:
        return "not offered"
    try:
        error = abs(Fraction(float(task())) / truth - 1)
    except (ArithmeticError, ValueError):
        return "fails"
    digits = int(-math.log10(min(max(error, 1e-15), 1)))
    return f"{digits} digits, {best(task, repeats=9)[0] * 1e6:,.1f} µs"


def digits_and_times() -> None:
    names = (f"{name} {version(name)}" for name in ("line-solver", "pyqueueing"))
    print("\n### Beside other libraries\n")
    print(f"| M/M/1/K | queueforms | {' | '.join(names)} |\n|---|---|---|---|")
    for shown, load, capacity in (
        ("0.8", 0.8, 10),
        ("1 - 1e-9", 1 - 1e-9, 10),
        ("0.8", 0.8, 1000),
        ("2", 2.0, 2000),
    ):
        exact = truths(load, capacity)
        for name, tasks in contenders(load, capacity).items():
            cells = " | ".join(cell(task, exact[name]) for task in tasks)
            print(f"| {name}, load {shown}, K = {capacity} | {cells} |", flush=True)


def larger_tasks() -> None:
    heading("line-solver's time over ours")
    D0, D1 = (matrix.toarray() for matrix in banded_process(1001, (0.8,)))
    routes: dict[str, Callable[[], qf.MM1K | qf.MAP]] = {
        "`MM1K`": lambda: qf.MM1K(0.8, 1.0, 1000),
        "a dense `MAP`": lambda: qf.MAP(D0, D1),
    }
    for name, model in routes.items():
        found = ratio(
            lambda: mam.map_count_var(D0, D1, np.array([10.0])),
            lambda model=model: model().variance_curve(10),
        )
        report(f"Variance at t = 10 of the 1001-state queue, through {name}", found, at_least=10)

    # line-solver takes a density, so it gets a narrow one in place of the constant.
    def narrow(x: float) -> float:
        return math.exp(-((x - 1) ** 2) / 2e-4) / math.sqrt(2e-4 * math.pi)

    found = ratio(
        lambda: qsys.qsys_mg1k_loss(0.8, narrow, 1000, 1.2),
        lambda: qf.MG1K(0.8, qf.Deterministic(value=1), 1000).blocking_probability(),
    )
    report("Blocking in M/D/1/1000", found, at_least=5)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    digits_and_times()
    larger_tasks()
