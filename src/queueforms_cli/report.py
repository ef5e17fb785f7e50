"""A queue's quantities as a table or as JSON."""

import json
import math
import re
from fractions import Fraction
from functools import partial
from typing import Any, NoReturn

from queueforms import DomainError, Summary
from queueforms._models.starts import Start, resolve_start
from queueforms._numerics import validate

_SAMPLE_LABELS = {
    "sample_size": "Sample size",
    "mean": "Mean service time",
    "scv": "Its scv",
    "skewness": "Its skewness",
}


def summarise(model: Any, start: Start, at: float | None) -> Summary:
    resolve_start(start, None, getattr(model, "capacity", None))
    counts = hasattr(model, "variance_curve")
    model.throughput()  # If even this fails, the input is at fault and nothing is reported.
    summary = Summary.of(model)
    if counts and start != "stationary":
        label = f"Variance intercept from {start}"
        summary.add("variance_intercept", label, partial(model.variance_intercept, start))
        if hasattr(model, "variance_asymptote") and model.load() == 1:
            label = "Variance: terms in t, sqrt(t), 1"
            summary.add("variance_asymptote", label, partial(model.variance_asymptote, start))
    if at is not None:
        validate.nonnegative("--at", at)
        curves = {
            "mean": "Mean",
            "variance": "Variance",
            "standard_deviation": "Standard deviation",
        }
        for name, label in curves.items():
            method = getattr(model, f"{name}_curve", _no_curve)
            summary.add(
                f"{name}_curve", f"{label} of the output by time {at:g}", partial(method, at, start)
            )
    return summary


def _no_curve(at: float, start: Start) -> NoReturn:
    raise DomainError("output curves are not available for M/G/1/K; mm1k and mg1 have them")


def _sample(model: Any) -> Summary:
    """What was measured, if the service times were."""
    summary, law = Summary("Measured service times"), getattr(model, "service", None)
    if law is not None and hasattr(law, "samples"):
        for name, label in _SAMPLE_LABELS.items():
            size = name == "sample_size"
            summary.add(
                name, label, partial(len, law.samples) if size else partial(getattr, law, name)
            )
    return summary


def in_flags(message: str) -> str:
    """A message of the runtime, in the words of the command line."""
    message = re.sub(r'start="(\w+)"', r"--start \1", message)
    return re.sub(r"^(arrival|service)_rate\b", r"--\1-rate", message)


def as_table(model: Any, summary: Summary) -> str:
    rows = [*_sample(model).rows(), *summary.rows()]
    width = max(len(label) for label, _ in rows)
    return "\n".join(
        [summary.title, *(f"  {label:<{width}}  {in_flags(text)}" for label, text in rows)]
    )


def as_json(model: Any, summary: Summary) -> str:
    document = _plain(summary)
    if (sample := _sample(model)).labels:
        document["service"] = _plain(sample)
    return json.dumps(document, indent=2, allow_nan=False)


def _plain(value: Any) -> Any:
    """JSON has no fractions and no infinity, so those become text."""
    if isinstance(value, Summary):
        reasons = {name: in_flags(why) for name, why in value.reasons.items()}
        values = {name: _plain(value.get(name)) for name in value.labels}
        return values | ({"reasons": reasons} if reasons else {})
    if isinstance(value, tuple):
        return {name: _plain(part) for name, part in value._asdict().items()}  # type: ignore[attr-defined]
    return str(value) if isinstance(value, Fraction) or value in (math.inf, -math.inf) else value
