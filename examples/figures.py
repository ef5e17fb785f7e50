"""Draws the figures of the source papers, and two of our own. Run by `make figures`."""

import sys
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import queueforms as qf

sys.path.append(str(Path(__file__).parents[1] / "benchmarks"))
from baselines import printed_intercept

CAPACITIES = (10, 40, 100, 400)
LOADS = np.linspace(0.5, 1.5, 2001)


def by_capacity(figure: Figure, quantity: Callable[[qf.MM1K], Any], label: str) -> None:
    for axes, capacity in zip(figure.subplots(2, 2, sharex=True).flat, CAPACITIES, strict=True):
        axes.plot(LOADS, quantity(qf.MM1K(LOADS, 1, capacity)))
        axes.set_title(f"K = {capacity}")
    figure.supxlabel(r"$\lambda$, with $\mu = 1$")
    figure.supylabel(label)


def hknt_1(figure: Figure) -> None:
    by_capacity(figure, qf.MM1K.variance_intercept, r"stationary intercept $\bar b_e$")


def hknt_2(figure: Figure) -> None:
    for axes, load in zip(figure.subplots(1, 3), (0.8, 1, 1.2), strict=True):
        for capacity, marker in ((20, "*"), (200, ".")):
            states = np.arange(capacity + 1)
            scaled = qf.MM1K(load, 1, capacity).variance_intercept(states) / capacity**2
            axes.plot(states / capacity, scaled, marker, markersize=4, label=f"K = {capacity}")
        axes.set(title=rf"$\lambda = {load}$", xlabel="i / K")
    axes.legend()
    figure.supylabel(r"$\bar b_i / K^2$, from the corrected Proposition 3")


def hknt_3(figure: Figure) -> None:
    label = r"$\bar b_\alpha - \bar b_e$, from the corrected Proposition 3"
    by_capacity(figure, lambda q: q.variance_intercept("event") - q.variance_intercept(), label)


def hknt_4(figure: Figure) -> None:
    by_capacity(figure, qf.MM1K.departure_queue_covariance, "limit of Cov(D(t), Q(t))")


def hknt_5(figure: Figure) -> None:
    queue, times = qf.MG1(0.85, qf.LogNormal(mean=1, scv=2)), np.arange(0, 801, 5)
    axes = figure.add_subplot(
        xlabel="t", ylabel="Var D(t)", title=r"Log-normal service, $c^2 = 2$, $\rho = 0.85$"
    )
    axes.plot(times, queue.variance_curve(times), label="variance curve")
    axes.plot(
        times, queue.variance_rate() * times + queue.variance_intercept(), "--", label="asymptote"
    )
    axes.legend()


def remaining_service(figure: Figure, service: Any, longest: float) -> None:
    times = np.linspace(0, longest, 60, endpoint=False)
    for row, hit in zip(figure.subplots(2, 2, sharex=True), ("first", "subsequent"), strict=True):
        for axes, load in zip(row, (0.8, 1.2), strict=True):
            queue = qf.MG1K(load, service, 10)
            for method, style in (("exact", "-"), ("asymptotic", "--")):
                axes.plot(
                    times, queue.remaining_service_pdf(times, hit, method), style, label=method
                )
            axes.set(title=rf"{hit} hit, $\rho = {load}$")
            axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
    axes.legend()
    figure.supxlabel("remaining service when the buffer of 10 fills")
    figure.supylabel("density")


def bno_2(figure: Figure) -> None:
    remaining_service(figure, qf.Deterministic(value=1), 1)


def bno_3(figure: Figure) -> None:
    remaining_service(figure, qf.HyperExponential(probabilities=[0.5, 0.5], rates=[2, 2 / 3]), 6)


def bravo(figure: Figure) -> None:
    axes = figure.add_subplot(
        xlabel="load",
        ylabel="variance rate / throughput",
        title="Balancing reduces the variance of outputs",
    )
    for capacity in CAPACITIES:
        queue = qf.MM1K(LOADS, 1, capacity)
        axes.plot(LOADS, queue.variance_rate() / queue.throughput(), label=f"K = {capacity}")
    axes.axhline(2 / 3, color="gray", linestyle=":", label="2/3")
    axes.legend()


def error_near_balance(figure: Figure) -> None:
    loads = 1 - np.geomspace(1e-8, 0.5, 200)
    exact = qf.MM1K([Fraction(load) for load in loads], 1, 10).variance_intercept()
    axes = figure.add_subplot(
        xlabel=r"$1 - \rho$", ylabel="relative error", title="The intercept of M/M/1/10 in doubles"
    )
    found = {
        "the formula as printed": printed_intercept(loads, 10),
        "queueforms": qf.MM1K(loads, 1, 10).variance_intercept(),
    }
    for label, values in found.items():
        errors = [
            float(abs(Fraction(v) / truth - 1)) for v, truth in zip(values, exact, strict=True)
        ]
        axes.loglog(1 - loads, errors, ".", markersize=4, label=label)
    axes.axhline(1e-12, color="gray", linestyle=":", label="twelve digits")
    axes.legend()


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for draw in (hknt_1, hknt_2, hknt_3, hknt_4, hknt_5, bno_2, bno_3, bravo, error_near_balance):
        figure = Figure(figsize=(7, 4.2), layout="constrained")
        draw(figure)
        figure.savefig(path := folder / f"{draw.__name__}.png", dpi=100)
        print(path)
