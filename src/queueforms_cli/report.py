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
_CURVE_LABELS = {
    "mean_curve": "Mean",
    "variance_curve": "Variance",
    "standard_deviation_curve": "Standard deviation",
}


def summarise(model: Any, start: Start) -> Summary:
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
    return summary


def output_by(at: float, model: Any, start: Start) -> Summary:
    """The curves at one time."""
    validate.nonnegative("--at", at)
    short = f"{at:g}"
    summary = Summary(f"output by time {short if float(short) == at else f'{at:.15g}'}")
    for name, label in _CURVE_LABELS.items():
        method = getattr(model, name, _no_curve)
        summary.add(name, f"{label} of the {summary.title}", partial(method, at, start))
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


def as_table(model: Any, summary: Summary, outputs: dict[float, Summary]) -> str:
    rows = [row for part in (_sample(model), summary, *outputs.values()) for row in part.rows()]
    width = max(len(label) for label, _ in rows)
    return "\n".join(
        [summary.title, *(f"  {label:<{width}}  {in_flags(text)}" for label, text in rows)]
    )


def as_json(model: Any, summary: Summary, outputs: dict[float, Summary]) -> str:
    document = _plain(summary)
    reasons = document.pop("reasons", {})
    if len(outputs) > 1:
        document["at"] = list(outputs)
    for name in _CURVE_LABELS if outputs else ():
        values = [_plain(output.get(name)) for output in outputs.values()]
        document[name] = values if len(values) > 1 else values[0]
        if lacking := [output.reasons[name] for output in outputs.values() if name not in output]:
            reasons[name] = in_flags("; ".join(dict.fromkeys(lacking)))
    if reasons:
        document["reasons"] = reasons
    if (sample := _sample(model)).labels:
        document["service"] = _plain(sample) | _origin(model.service)
    return json.dumps(document, indent=2, allow_nan=False)


def _origin(law: Any) -> dict[str, Any]:
    """What was read, if the times are from a file."""
    names = ("column", "between", "sheet", "source", "skipped", "remarks")
    return {name: getattr(law, name) for name in names} if law.source else {}


def _plain(value: Any) -> Any:
    """JSON has no fractions and no infinity, so those become text."""
    if isinstance(value, Summary):
        reasons = {name: in_flags(why) for name, why in value.reasons.items()}
        values = {name: _plain(value.get(name)) for name in value.labels}
        return values | ({"reasons": reasons} if reasons else {})
    if isinstance(value, tuple):
        return {name: _plain(part) for name, part in value._asdict().items()}  # type: ignore[attr-defined]
    return str(value) if isinstance(value, Fraction) or value in (math.inf, -math.inf) else value
