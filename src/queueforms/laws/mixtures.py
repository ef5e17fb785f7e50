"""Laws that pick one of several others at random."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from .._numerics import validate
from .._numerics.numbers import Array, Real
from ..errors import DomainError
from .base import Law, ServiceLaw, as_law
from .blend import Blend
from .families import Exponential


class Mixture(Blend[Real]):
    """One of the laws `components`, drawn with the probabilities `weights`."""

    weights: Array
    components: tuple[ServiceLaw, ...]

    def __init__(self, *, weights: Iterable[Real], components: Iterable[Law]) -> None:
        weights = validate.probabilities("weights", weights)
        if not isinstance(components, Iterable):
            raise DomainError(f"components must be a list of laws, not {components!r}")
        laws = [as_law(f"components[{k}]", law) for k, law in enumerate(components)]
        super().__init__(weights, laws)


class HyperExponential(Mixture[Real]):
    """An exponential time, whose rate is one of `rates` with the given `probabilities`."""

    probabilities: Array
    rates: Array

    def __init__(self, *, probabilities: Iterable[Real], rates: Iterable[Real]) -> None:
        weights = validate.probabilities("probabilities", probabilities)
        rates = validate.positive("rates", rates)
        if np.ndim(rates) != 1:
            raise DomainError(f"rates must be a flat list, not {rates}")
        self._describe(broadcasts=False, probabilities=weights, rates=rates)
        self._mix(weights, [Exponential(rate=rate) for rate in rates.tolist()])
