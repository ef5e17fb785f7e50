"""Checks on arguments. Each returns its value as a Python scalar or a NumPy array."""

import math
import reprlib
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from ..errors import DomainError
from .numbers import Number, exact, is_mpf

# Counts pass through doubles, which hold every whole number up to here.
MAX_WHOLE = 10**15
_SUM_TOLERANCE = 1e-9


def real(name: str, value: Any) -> Number:
    """Real numbers: floats widened to doubles, and ints, Fractions and mpf left exact."""
    if type(value) in (float, int, Fraction) or is_mpf(value):
        return value
    try:
        array = np.asarray(value.filled(np.nan) if hasattr(value, "filled") else value)
    except (TypeError, ValueError):
        array = np.asarray(None)
    if array.dtype.kind in "iuf":
        array = array.astype(float, copy=False) if array.dtype.kind == "f" else array
        return array if array.ndim else array.item()
    if not array.ndim:
        raise DomainError(f"{name} must be a real number, not {reprlib.repr(value)}")
    items = np.array(value, dtype=object)
    for index in np.ndindex(items.shape):
        if np.ndim(items[index]):
            raise DomainError(f"{name} must be a rectangular array of numbers")
        items[index] = real(f"{name}{list(index)}", items[index])
    if any(isinstance(item, Fraction) or is_mpf(item) for item in items.flat):
        return items
    return np.array(items.tolist())


def require(name: str, value: Number, valid: Any, allowed: str, advice: str = "") -> None:
    """Raise for the first element of `value` at which `valid` is false, naming its index."""
    if valid is True or np.all(valid):
        return
    if np.ndim(valid):
        index = np.unravel_index(np.argmin(valid), np.shape(valid))
        if np.ndim(value):
            name = f"{name}{[int(k) for k in index[-np.ndim(value) :]]}"
        value = np.broadcast_to(value, np.shape(valid))[index]
    shown = "a number of over 100 digits" if type(value) is int and abs(value) > 1e100 else value
    raise DomainError(f"{name} must be {allowed}, not {shown}" + (advice and f"; {advice}"))


def positive(name: str, value: Any) -> Number:
    """Positive finite numbers."""
    return _finite(name, value, lambda x: x > 0, "positive and finite")


def nonnegative(name: str, value: Any) -> Number:
    """Finite numbers from zero up."""
    return _finite(name, value, lambda x: x >= 0, "zero or positive, and finite")


def whole(name: str, value: Any, low: int = 0, high: Number = MAX_WHOLE) -> Number:
    """Whole numbers from `low` to `high`, as an int or an int64 array."""
    if type(value) is int is type(high) and low <= value <= high:
        return value
    value = real(name, value)
    same_shape(**{name: value, "its upper limit": high})
    allowed = f"a whole number from {low} to {'the capacity' if np.ndim(high) else f'{high:,}'}"
    with np.errstate(invalid="ignore"):
        require(name, value, (value >= low) & (value <= high) & (value % 1 == 0), allowed)
    return value.astype(np.int64) if isinstance(value, np.ndarray) else int(value)


def single(name: str, value: Number) -> Number:
    """One number, for the methods that do not broadcast over this argument."""
    if np.ndim(value):
        raise DomainError(f"{name} must be one number here, not an array of shape {value.shape}")
    return value


def probabilities(name: str, value: Any) -> Number:
    """A vector of probabilities that sums to one, up to rounding."""
    vector = nonnegative(name, value)
    if np.ndim(vector) != 1:
        raise DomainError(f"{name} must be a list of probabilities, not {reprlib.repr(value)}")
    total = float(exact(vector).sum() if vector.dtype == object else vector.sum())
    if abs(total - 1) > _SUM_TOLERANCE:
        raise DomainError(f"{name} must sum to 1, not {total!r}")
    return vector


def choice(name: str, value: Any, *options: str) -> str:
    """One of a few words."""
    if not (isinstance(value, str) and value in options):
        allowed = ", ".join(map(repr, options))
        raise DomainError(f"{name} must be one of {allowed}, not {reprlib.repr(value)}")
    return value


def same_shape(**arguments: Number) -> tuple[int, ...]:
    """The shape that the arguments broadcast to."""
    # np.shape would take a Pareto law's own `shape` for that of an array.
    shapes = {name: np.asarray(value).shape for name, value in arguments.items()}
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
        raise DomainError(f"the shapes do not broadcast: {listed}") from None


def _finite(name: str, value: Any, above_floor: Callable[[Any], Any], allowed: str) -> Number:
    value = real(name, value)
    # Two reductions clear a valid array without building a mask; NaN fails both.
    plain_array = isinstance(value, np.ndarray) and value.size and value.dtype != object
    if not (plain_array and above_floor(value.min()) and value.max() < math.inf):
        require(name, value, above_floor(value) & (value < math.inf), allowed)
    return value
