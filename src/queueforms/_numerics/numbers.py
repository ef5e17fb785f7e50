"""The number types of the runtime: the type that goes in comes out."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias, TypeVar

import numpy as np

# An int, float, Fraction or mpmath.mpf, or an array of them.
Number: TypeAlias = Any
Array: TypeAlias = Any

# To a type checker, a model or a law made of plain numbers gives floats, and any other gives Any.
if TYPE_CHECKING:
    import typing_extensions

    Real = typing_extensions.TypeVar("Real", Any, float, default=Any, covariant=True)
else:
    Real = TypeVar("Real", covariant=True)


class Shaped(Protocol):
    """An array, a sparse matrix or a pandas table."""

    @property
    def shape(self) -> Any: ...


def is_mpf(value: object) -> bool:
    """Recognise an mpmath number without importing mpmath."""
    return hasattr(value, "_mpf_")


def number_type(*values: Number) -> type:
    """The type of a result: mpf beats float, float beats Fraction, and ints alone give float."""
    samples = list(_representatives(values))
    if any(map(is_mpf, samples)):
        import mpmath

        return mpmath.mpf
    inexact = any(isinstance(sample, float | np.floating) for sample in samples)
    return Fraction if not inexact and any(isinstance(s, Fraction) for s in samples) else float


def exact(value: Number) -> Number:
    """The value as a Fraction, with no rounding; infinity stays as it is."""
    if type(value) is Fraction:
        return value
    if isinstance(value, np.ndarray):
        return _each(exact, value, object)
    if abs(value) == math.inf:
        return float(value)
    if is_mpf(value):
        sign, mantissa, exponent, _ = value._mpf_
        return (-1) ** sign * int(mantissa) * Fraction(2) ** int(exponent)
    return Fraction(value.item() if isinstance(value, np.generic) else value)


def convert(value: Number, kind: type) -> Number:
    """Round the value once, to the given result type; past the range of floats it is infinite."""
    if isinstance(value, np.ndarray):
        if kind is float and value.dtype != object:
            return value.astype(float, copy=False)
        return _each(lambda item: convert(item, kind), value, float if kind is float else object)
    if kind is Fraction:
        return exact(value)
    if kind is not float and isinstance(value, Fraction):
        import mpmath

        return mpmath.fdiv(value.numerator, value.denominator)
    try:
        return kind(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def _each(function: Callable[[Any], Any], values: Number, dtype: type) -> Number:
    return np.array([function(item) for item in values.ravel().tolist()], dtype).reshape(
        values.shape
    )


def _representatives(values: tuple[Number, ...]) -> Iterator[Any]:
    for value in values:
        if not isinstance(value, np.ndarray):
            yield value
        elif value.dtype == object:
            yield from value.flat
        else:
            yield value.dtype.type()
