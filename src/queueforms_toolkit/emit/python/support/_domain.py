"""Refuses arguments for which a formula was not verified."""

from typing import Any

import numpy as np

_TESTS: dict[str, Any] = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "!=": np.not_equal,
    "multiple of": lambda value, step: value % step == 0,
}


def require(fact: str, left: Any, relation: str, right: Any) -> None:
    """Complex numbers have no order, and pass: a transform is inverted through them."""
    sides = np.asarray(left), np.asarray(right)
    if any(side.dtype.kind not in "iufcO" for side in sides):
        raise TypeError(f"the formula needs numbers with {fact}, not {left!r}")
    if any(side.dtype.kind == "c" for side in sides):
        return
    with np.errstate(all="ignore"):
        holds = np.asarray(np.less(abs(sides[0]), np.inf) & _TESTS[relation](*sides)).astype(bool)
    if not holds.all():
        where = f", which fails at index {np.argwhere(~holds)[0].tolist()}" if holds.ndim else ""
        raise ValueError(f"the formula needs finite values with {fact}{where}")
