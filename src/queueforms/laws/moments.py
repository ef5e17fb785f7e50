"""A law known only by its first moments."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, NoReturn

import numpy as np

from .._numerics import validate
from .._numerics.numbers import Array, Number, Real, exact
from ..errors import DomainError
from .law import ServiceLaw, moment_name

_SOURCES = {3: "skewness", 4: "kurtosis"}


class Moments(ServiceLaw[Real]):
    """A law known by its moments alone. `kurtosis` is the plain one, 9 for an exponential law."""

    kurtosis: Real

    def __init__(
        self, *, mean: Real, scv: Real, skewness: Real | None = None, kurtosis: Real | None = None
    ) -> None:
        given = {"mean": validate.duration("mean", mean), "scv": validate.nonnegative("scv", scv)}
        for name, value in (("skewness", skewness), ("kurtosis", kurtosis)):
            if value is not None:
                given[name] = validate.real(name, value)
                validate.require(name, given[name], abs(given[name]) < math.inf, "finite")
        if skewness is None and kurtosis is not None:
            raise DomainError("kurtosis needs skewness as well")
        self._describe(**given)
        if self.elements is not self:
            self.numbers += tuple(
                n for law in self.elements.flat for n in law.numbers[len(given) :]
            )
        elif skewness is not None and given["scv"]:
            self._check_feasible(*map(exact, list(given.values())[1:]))

    def _check_feasible(self, scv: Fraction, skewness: Fraction, kurtosis: Any = math.inf) -> None:
        c = _square_root(scv)
        if c * c != scv and skewness:
            self.numbers += (math.sqrt(scv),)  # The third moment is irrational.
        limits = {
            "skewness": (skewness > c - 1 / c, c - 1 / c),
            "kurtosis": (kurtosis >= skewness**2 + 1, skewness**2 + 1),
        }
        for name, (feasible, floor) in limits.items():
            if not feasible:
                raise DomainError(
                    f"no positive variable has these moments: {name} must be above "
                    f"{float(floor):.6g} here, not {self._parameters[name]}"
                )

    def _moment(self, n: int) -> Number:
        mean, scv, *shape = map(exact, self._parameters.values())
        if not scv:
            return mean**n
        if n > 2 + len(shape):
            advice = f"give its {_SOURCES[n]}" if n in _SOURCES else "use a full law"
            raise DomainError(f"the {moment_name(n)} of {self} is not known; {advice}")
        standard = [1, 0, 1, *shape]
        scales = [scv ** (k // 2) * _square_root(scv) ** (k % 2) for k in range(n + 1)]
        return mean**n * sum(math.comb(n, k) * standard[k] * scales[k] for k in range(n + 1))

    def _unknown(self, *arguments: Any, **named: Any) -> NoReturn:
        raise DomainError(f"this needs a whole distribution, and {self} gives only moments")

    transforms = survival = density = nodes = _unknown

    @property
    def abscissa(self) -> float:
        self._unknown()

    @property
    def corners(self) -> Array:
        if self._parameters["scv"]:
            self._unknown()
        return np.array([float(self._parameters["mean"])])

    @property
    def atom_mass(self) -> float:
        return float(not self._parameters["scv"])


def _square_root(value: Fraction) -> Fraction:
    """Exact for a square, and otherwise to far more digits than the value has."""
    top, bottom = value.as_integer_ratio()
    bits = 1024 + 4 * (top * bottom).bit_length()
    return Fraction(math.isqrt(top * bottom << 2 * bits), bottom << bits)
