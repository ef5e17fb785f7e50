"""A closed form on arrays of doubles, each result with a bound on its error."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ._bounded import Bounded, Branching, MixedCasesError, TooCoarseError
from ._functions import Bounding
from ._precise import nested

TOLERANCE = 5e-13
_EPSILON = 2.0**-53
_UNDERFLOW = 1e-305


class _Doubles(Bounding):
    """Arrays of doubles. An element that has no bound gets an error of inf or NaN."""

    lib, epsilon, nearest_whole = np, _EPSILON, np.rint

    def bounded(self, x: Any) -> Bounded:
        if isinstance(x, Bounded):
            return x
        if isinstance(x, int) and abs(x) <= 2**53:
            return Bounded(np.float64(x), 0.0, self)
        return self.rounded(np.asarray(x, dtype=float), 0.0, np.asarray(x != 0, dtype=bool))

    number = bounded

    def rounded(self, value: Any, error: Any, may_underflow: Any = False) -> Bounded:
        return Bounded(value, error + _EPSILON * abs(value) + _UNDERFLOW * may_underflow, self)

    def over(self, top: Any, bottom: Any) -> Any:
        return top / np.maximum(bottom, 0.0)

    def one_minus_product(self, a: Any, b: Any) -> Any:
        """For two arguments, with the product carried to twice the precision."""
        (a, a_rest), (b, b_rest) = _with_remainder(a), _with_remainder(b)
        (a_high, a_low), (b_high, b_low), product = _halves(a), _halves(b), a * b
        lost = a_high * b_high - product + a_high * b_low + a_low * b_high + a_low * b_low
        value = 1 - product - (lost + a * b_rest + a_rest * b)
        return self.rounded(value, _EPSILON * (abs(value) + 16 * _EPSILON * abs(product)))

    def polynomial(self, table: Any, *variables: Any) -> Any:  # type: ignore[override]
        """Bounding every step of a long one would be slow; its degree and its terms' size do."""
        bounded = [self.bounded(x) for x in variables]
        values, degree = [x.value[()] for x in bounded], _degree(table)
        size = nested(table, *map(abs, values), sign=lambda c: abs(float(c)))
        drift = sum(x.error / abs(x.value) for x in bounded) + 3 * _EPSILON
        in_range = np.all(
            np.broadcast_arrays(*(abs(np.log(abs(x))) * degree < 600 for x in values)), axis=0
        )
        error = np.where(in_range, size * (degree + len(values)) * drift, np.inf)
        return Bounded(nested(table, *values, sign=float), error, self)

    def plain_gamma(self, x: Any) -> Any:
        from math import gamma

        usable = (x > 1e-300) & (x < 171)
        return np.where(usable, np.vectorize(gamma, "d")(np.where(usable, x, 1.0)), np.nan)

    def lambertw(self, x: Any, branch: int = 0) -> Any:
        """NumPy has none."""
        raise TooCoarseError


_DOUBLES = _Doubles()


def pick(columns: Sequence[Any], index: Any) -> list[Any]:
    """The chosen elements of each array; single numbers stay single."""
    return [column[index] if isinstance(column, np.ndarray) else column for column in columns]


def with_error_bound(closed: Callable[..., Any], columns: Sequence[Any]) -> Any:
    """The values, with NaN for those that may be off by more than the tolerance."""
    try:
        found = _DOUBLES.bounded(closed(_DOUBLES, *map(_operand, columns)))
    except MixedCasesError as mixed:
        result = np.empty(mixed.mask.shape)
        for mask in (mixed.mask, ~mixed.mask):
            result[mask] = with_error_bound(closed, pick(columns, mask))
        return result
    except ArithmeticError:
        return np.nan
    trusted = np.isfinite(found.value) & (found.error <= TOLERANCE * abs(found.value))
    return np.where(trusted, found.value + 0.0, np.nan)


def _operand(column: Any) -> Any:
    """Fractions stay exact; anything else is a double with no error."""
    array = np.asarray(column)
    if array.dtype == object and not any(isinstance(item, int | float) for item in array.flat):
        return column.view(Branching) if array.ndim else column
    value = array.astype(float)
    if array.dtype.kind != "f" and np.any(value != array.astype(object)):
        raise OverflowError("a double does not hold this argument")
    return Bounded(value, 0.0, _DOUBLES)


def _degree(table: Any) -> int:
    return 0 if isinstance(table, int) else max(k + _degree(rest) for k, rest in table.items())


def _halves(x: Any) -> tuple[Any, Any]:
    """Veltkamp's split into two parts whose products are exact."""
    scaled = (2.0**27 + 1) * x
    high = scaled - (scaled - x)
    return high, x - high


def _with_remainder(x: Any) -> tuple[Any, Any]:
    if isinstance(x, Bounded):
        return x.value, 0.0
    remainder = np.frompyfunc(lambda fraction: fraction - type(fraction)(float(fraction)), 1, 1)
    return np.asarray(x, dtype=float), np.asarray(remainder(x), dtype=float)
