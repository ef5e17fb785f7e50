"""A model's main quantities, as a mapping that prints as a table."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ._numerics.isolation import isolated
from ._numerics.numbers import Number
from .errors import DomainError

LABELS = {
    "load": "Load",
    "throughput": "Throughput",
    "mean_number_in_system": "Mean number in system",
    "mean_number_waiting": "Mean number waiting",
    "mean_waiting_time": "Mean waiting time",
    "mean_sojourn_time": "Mean sojourn time",
    "blocking_probability": "Blocking probability",
    "overflow_probability": "Overflow probability per busy period",
    "variance_rate": "Variance rate of the output",
    "variance_intercept": "Variance intercept",
}


class Summary(dict[str, Number]):
    """Values by method name. A quantity that does not exist is in `reasons` instead."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self.title = title
        self.labels: dict[str, str] = {}
        self.reasons: dict[str, str] = {}

    @classmethod
    def of(cls, model: object) -> "Summary":
        """Every labelled quantity that the model offers."""
        summary = cls(repr(model))
        for name, label in LABELS.items():
            if hasattr(model, name):
                summary.add(name, label, getattr(model, name))
        return summary

    def add(self, name: str, label: str, compute: Callable[[], Number]) -> None:
        """Add or replace a quantity."""
        self.labels[name] = label
        self.pop(name, None)
        self.reasons.pop(name, None)
        try:
            self[name] = compute()
        except DomainError as error:
            self.reasons[name] = str(error)

    def rows(self) -> list[tuple[str, str]]:
        """The label and the displayed value of each quantity."""
        return [(label, self._shown(name)) for name, label in self.labels.items()]

    @isolated
    def _shown(self, name: str) -> str:
        if name in self.reasons:
            return f"none: {self.reasons[name]}"
        value = self[name]
        if isinstance(value, np.ndarray):
            options: Any = {"precision": 6, "threshold": 6, "formatter": {"object": _number}}
            return np.array2string(value, max_line_width=10**6, **options)
        parts = value if isinstance(value, tuple) else [value]
        return ", ".join(map(_number, parts))

    def __repr__(self) -> str:
        rows = self.rows()
        width = max(len(label) for label, _ in rows)
        return "\n".join([self.title, *(f"  {label:<{width}}  {text}" for label, text in rows)])

    def _repr_html_(self) -> str:
        from html import escape

        body = "".join(
            f'<tr><th style="text-align: left">{escape(label)}</th><td>{escape(text)}</td></tr>'
            for label, text in self.rows()
        )
        return f"<table><caption>{escape(self.title)}</caption>{body}</table>"


def _number(value: Number) -> str:
    if isinstance(value, float):
        return f"{value:.6g}"
    try:
        return str(value)
    except ValueError:
        # Python refuses to write out a very long fraction, whose value may not fit a float either.
        from decimal import Context

        return f"about {Context(prec=6).divide(value.numerator, value.denominator):g}"
