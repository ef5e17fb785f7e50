"""Products of powers of integer polynomials, at numbers that are not negative.

No size is too large: exact values use integers alone, and doubles carry their exponents apart.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

# Mantissas and binary exponents.
_Wide: TypeAlias = tuple[Any, Any]

_EPSILON = 2.0**-53
# The exponent of zero, which is below that of every other number.
_NOTHING = -(2**32)


class _Polynomial:
    """A term is its coefficient, and then its power of each parameter."""

    def __init__(self, terms: Sequence[tuple[int, ...]]) -> None:
        self.terms = terms

    @cached_property
    def powers(self) -> Any:
        return np.array([term[1:] for term in self.terms], dtype=np.int64)

    @cached_property
    def degrees(self) -> list[int]:
        return [int(degree) for degree in self.powers.max(axis=0)]

    @cached_property
    def coefficients(self) -> _Wide:
        exponents = [term[0].bit_length() for term in self.terms]
        mantissas = [term[0] / (1 << k) for term, k in zip(self.terms, exponents, strict=True)]
        return np.array(mantissas)[:, None], np.array(exponents, dtype=np.int64)[:, None]

    @cached_property
    def table(self) -> Any:
        """By powers of the first parameter, the table of the rest."""
        root: dict[int, Any] = {}
        for coefficient, *powers in sorted(self.terms, key=lambda term: term[1:], reverse=True):
            *path, last = 0, *powers
            level = root
            for power in path:
                level = level.setdefault(power, {})
            level[last] = coefficient
        return root[0]

    def exactly(self, point: Sequence[Fraction]) -> tuple[int, int]:
        """A numerator and a positive denominator. To cancel them would take far longer."""

        def horner(table: Any, place: int) -> int:
            if place == len(point):
                return int(table)
            top, bottom = point[place].as_integer_ratio()
            total, scale, above = 0, 1, self.degrees[place]
            for power, rest in table.items():
                scale *= bottom ** (above - power)
                total = total * top ** (above - power) + horner(rest, place + 1) * scale
                above = power
            return int(total * top**above)

        common = 1
        for x, degree in zip(point, self.degrees, strict=True):
            common *= x.denominator**degree
        return horner(self.table, 0), common

    def in_doubles(self, columns: Sequence[_Wide]) -> tuple[_Wide, Any]:
        """The values, and a bound on their relative error that allows for rounded arguments."""
        mantissas, exponents = self.coefficients
        for column, powers, degree in zip(columns, self.powers.T, self.degrees, strict=True):
            if degree:
                raised, scales = _powers(column, degree)
                mantissas, exponents = mantissas * raised[powers], exponents + scales[powers]
        largest = exponents.max(axis=0)
        terms = _doubles(mantissas, exponents - largest)
        value, size = _pairwise(terms), _pairwise(abs(terms))
        roundings = 2 * int(self.powers.sum(axis=1).max()) + len(terms).bit_length() + 2
        error = np.where(size == 0, 0.0, roundings * _EPSILON * size / abs(value))
        return _wide(value, largest), error


# Each polynomial with its power, which is negative in the denominator.
_Ratio: TypeAlias = Sequence[tuple[_Polynomial, int]]


def _exactly(ratio: _Ratio, point: Sequence[Fraction]) -> tuple[int, int]:
    """A numerator and a denominator, which is zero where there is no value."""
    top = bottom = 1
    for polynomial, power in ratio:
        above, below = polynomial.exactly(point)[:: 1 if power > 0 else -1]
        top, bottom = top * above ** abs(power), bottom * below ** abs(power)
    return (-top, -bottom) if bottom < 0 else (top, bottom)


def _in_doubles(ratio: _Ratio, columns: Sequence[_Wide]) -> tuple[_Wide, Any]:
    """The values, which are not finite where there are none, and their relative error."""
    mantissa, exponent, error = np.ones(1), np.zeros(1, dtype=np.int64), np.zeros(1)
    for polynomial, power in ratio:
        (base, scale), own = polynomial.in_doubles(columns)
        for _ in range(abs(power)):
            mantissa, carry = np.frexp(mantissa * base if power > 0 else mantissa / base)
            exponent = exponent + carry
        exponent, error = exponent + power * scale, error + abs(power) * (own + _EPSILON)
    return (mantissa, exponent), error


def _wide(value: Any, scale: Any = 0) -> _Wide:
    mantissa, exponent = np.frexp(value)
    return mantissa, np.where(mantissa == 0, _NOTHING, exponent.astype(np.int64) + scale)


def _doubles(mantissa: Any, exponent: Any) -> Any:
    return np.ldexp(mantissa, np.clip(exponent, -1_200, 1_200).astype(np.intc))


def _powers(column: _Wide, degree: int) -> _Wide:
    """A row for each power from zero to the degree."""
    mantissas = np.ones((degree + 1, len(column[0])))
    exponents = np.zeros(mantissas.shape, dtype=np.int64)
    for k in range(degree):
        mantissas[k + 1], carry = np.frexp(mantissas[k] * column[0])
        exponents[k + 1] = exponents[k] + column[1] + carry
    return mantissas, exponents


def _pairwise(rows: Any) -> Any:
    """Their sum, in which each is rounded only as often as their number has bits."""
    while len(rows) > 1:
        half = len(rows) // 2
        paired = rows[:half] + rows[half : 2 * half]
        rows = np.concatenate([paired, rows[-1:]]) if len(rows) % 2 else paired
    return rows[0]
