"""A model's main quantities, as a mapping that prints as a table."""

from collections.abc import Callable, Mapping
from html import escape

import numpy as np

from ._numbers import Number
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

    def __init__(self, title: str, quantities: Mapping[str, Callable[[], Number]]) -> None:
        super().__init__()
        self.title = title
        self.names = tuple(quantities)
        self.reasons: dict[str, str] = {}
        for name, compute in quantities.items():
            try:
                self[name] = compute()
            except DomainError as error:
                self.reasons[name] = str(error)

    @classmethod
    def of(cls, model: object) -> "Summary":
        """Every labelled quantity that the model offers."""
        methods = {name: getattr(model, name) for name in LABELS if hasattr(model, name)}
        return cls(repr(model), methods)

    def rows(self) -> list[tuple[str, str]]:
        """The label and the displayed value of each quantity."""
        return [(LABELS.get(name, name), self._shown(name)) for name in self.names]

    def _shown(self, name: str) -> str:
        if name in self.reasons:
            return f"none: {self.reasons[name]}"
        value = self[name]
        if isinstance(value, np.ndarray):
            return np.array2string(value, precision=6, threshold=6, max_line_width=10**6)
        return f"{value:.6g}" if isinstance(value, float) else str(value)

    def __repr__(self) -> str:
        rows = self.rows()
        width = max(len(label) for label, _ in rows)
        return "\n".join([self.title, *(f"  {label:<{width}}  {text}" for label, text in rows)])

    def _repr_html_(self) -> str:
        body = "".join(
            f'<tr><th style="text-align: left">{escape(label)}</th><td>{escape(text)}</td></tr>'
            for label, text in self.rows()
        )
        return f"<table><caption>{escape(self.title)}</caption>{body}</table>"
