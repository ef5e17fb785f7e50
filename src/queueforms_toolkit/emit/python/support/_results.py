"""One result of a chain, where it holds, in the number type of its arguments."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ._ratios import _doubles, _exactly, _in_doubles, _Polynomial, _Ratio, _wide

_TOLERANCE = 5e-13
# Working on this many terms at a time keeps the temporaries small.
_BLOCK = 100_000
_SIGNS = {"<": [-1], "<=": [-1, 0], "==": [0], "!=": [-1, 1], ">=": [0, 1], ">": [1]}
_ROUNDING = Fraction(1, 2**51)


@dataclass(frozen=True)
class _Assumption:
    """It holds if `difference` stands in that relation to zero."""

    text: str
    difference: _Ratio
    relation: str


@dataclass(frozen=True)
class _Result:
    """It fails where one of `nonzero` vanishes."""

    ratio: _Ratio
    nonzero: Sequence[_Polynomial] = ()
    assumptions: Sequence[_Assumption] = ()

    def at(self, given: Mapping[str, Any], rounded: bool) -> tuple[int, int]:
        """A numerator and a denominator. `rounded` lets 0.1 + 0.9 <= 1 pass, as is meant."""
        point = list(map(_fraction, given.values()))
        meant = [point]

        def refusal(reason: str) -> ValueError:
            values = (f"{name} = {_shown(value)}" for name, value in given.items())
            return ValueError(f"at {', '.join(values)}, {reason}")

        for assumed in self.assumptions:
            allowed = _SIGNS[assumed.relation]
            if _sign(assumed.difference, point) not in allowed:
                meant = [point, *_beside(point)]
                if not (rounded and 0 in allowed and _vanishes(assumed.difference, meant)):
                    raise refusal(f"the assumption {assumed.text} does not hold")
        top, bottom = _exactly(self.ratio, point)
        if not bottom:
            raise refusal("the formula has no value: its denominator is zero")
        if any(_vanishes([(part, 1)], meant) for part in self.nonzero):
            raise refusal("the formula need not hold: the chain loses a transition that it needs")
        return top, bottom

    def floats(self, columns: Mapping[str, Any]) -> Any:
        """For flat arrays. An element that doubles cannot vouch for is worked out exactly."""
        values = np.empty(max(map(len, columns.values())))
        step = max(_BLOCK // max(len(polynomial.terms) for polynomial, _ in self.ratio) // 4, 256)
        for start in range(0, len(values), step):
            with np.errstate(all="ignore"):
                block = [column[start : start + step] for column in columns.values()]
                values[start : start + step] = self._attempt(block)
        for k in np.flatnonzero(np.isnan(values)):
            values[k] = _float(*self.at({name: xs[k] for name, xs in columns.items()}, True))
        return values

    def _attempt(self, block: Sequence[Any]) -> Any:
        try:
            doubles = [column.astype(float) for column in block]
        except OverflowError:
            return np.nan
        columns = list(map(_wide, doubles))
        (mantissa, exponent), error = _in_doubles(self.ratio, columns)
        trusted = np.isfinite(mantissa) & (error <= _TOLERANCE)
        for given, double in zip(block, doubles, strict=True):
            trusted = trusted & ((double > 1e-300) | (given == 0))
        tests = [(assumed.difference, assumed.relation) for assumed in self.assumptions]
        tests += [([(part, 1)], "!=") for part in self.nonzero]
        for ratio, relation in tests:
            (side, _), error = _in_doubles(ratio, columns)
            sure = np.isfinite(side) & (error < 0.5)
            trusted = trusted & sure & np.isin(np.sign(side), _SIGNS[relation])
        return np.where(trusted, _doubles(mantissa, exponent) + 0.0, np.nan)


def _sign(ratio: _Ratio, point: Sequence[Fraction]) -> int | None:
    top, bottom = _exactly(ratio, point)
    return (top > 0) - (top < 0) if bottom else None


def _beside(point: list[Fraction]) -> Iterator[list[Fraction]]:
    """The points from which rounding could have led to this one."""
    for k, x in enumerate(point):
        for factor in (1 - _ROUNDING, 1 + _ROUNDING):
            yield [*point[:k], x * factor, *point[k + 1 :]]


def _vanishes(ratio: _Ratio, points: Sequence[Sequence[Fraction]]) -> bool:
    """At one of the points, or between two."""
    signs = {_sign(ratio, point) for point in points}
    return None not in signs and (0 in signs or len(signs) > 1)


def _fraction(x: Any) -> Fraction:
    if hasattr(x, "denominator"):
        return Fraction(int(x.numerator), int(x.denominator))
    if hasattr(x, "_mpf_"):
        sign, mantissa, exponent, _ = x._mpf_
        return int(-mantissa if sign else mantissa) * Fraction(2) ** int(exponent)
    return Fraction(*x.as_integer_ratio())


def _float(top: int, bottom: int) -> float:
    try:
        return top / bottom
    except OverflowError:
        return np.inf if top > 0 else -np.inf


def _shown(x: Any) -> str:
    """Python refuses to print a very long integer."""
    if hasattr(x, "denominator") and max(abs(x.numerator), x.denominator) > 10**30:
        return f"about {_float(x.numerator, x.denominator)}"
    return str(x)
