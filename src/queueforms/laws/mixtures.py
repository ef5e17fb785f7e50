"""Laws that pick one of several others at random."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from .._numerics import validate
from .._numerics.numbers import Array, Number, exact
from ..errors import DomainError
from .base import as_law
from .families import Exponential
from .law import Nodes, ServiceLaw


class Mixture(ServiceLaw):
    def __init__(self, *, weights: Any, components: Iterable[Any]) -> None:
        weights = validate.probabilities("weights", weights)
        if not isinstance(components, Iterable):
            raise DomainError(f"components must be a list of laws, not {components!r}")
        laws = [as_law(f"components[{k}]", law) for k, law in enumerate(components)]
        self._describe(broadcasts=False, weights=weights, components=laws)
        self._mix(weights, laws)

    def _mix(self, weights: Number, laws: list[ServiceLaw]) -> None:
        first, second = self._parameters
        if len(weights) != len(laws):
            raise DomainError(f"{first} has {len(weights)} entries, but {second} has {len(laws)}")
        if any(law.elements is not law for law in laws):
            raise DomainError(f"each of the {second} must be one law, not an array of them")
        shares = exact(weights) / exact(weights).sum()
        self._parts = [(share, law) for share, law in zip(shares, laws, strict=True) if share]
        self.numbers = (weights, *(number for law in laws for number in law.numbers))

    def _blend(self, quantity: Callable[[ServiceLaw], Array]) -> Array:
        return sum(float(share) * quantity(law) for share, law in self._parts)

    def _moment(self, n: int) -> Number:
        return sum(share * law.exact_moment(n) for share, law in self._parts)

    def transforms(self, s: Array) -> Array:
        return self._blend(lambda law: law.transforms(s))

    def survival(self, x: Array) -> Array:
        return self._blend(lambda law: law.survival(x))

    def density(self, x: Array) -> Array:
        return self._blend(lambda law: law.density(x))

    def nodes(self, cuts: Array = ()) -> Nodes:
        rules = [(float(share), *law.nodes(cuts)) for share, law in self._parts]
        return np.concatenate([x for _, x, _ in rules]), np.concatenate(
            [p * w for p, _, w in rules]
        )

    @property
    def corners(self) -> Array:
        return np.unique(np.concatenate([law.corners for _, law in self._parts]))

    @property
    def atom_mass(self) -> float:
        return self._blend(lambda law: law.atom_mass)

    @property
    def roughness(self) -> float:
        return self._blend(lambda law: law.roughness)

    @property
    def abscissa(self) -> float:
        return min(law.abscissa for _, law in self._parts)

    @property
    def cost(self) -> int:
        return sum(law.cost for _, law in self._parts)


class HyperExponential(Mixture):
    def __init__(self, *, probabilities: Any, rates: Any) -> None:
        weights = validate.probabilities("probabilities", probabilities)
        rates = validate.positive("rates", rates)
        if np.ndim(rates) != 1:
            raise DomainError(f"rates must be a flat list, not {rates}")
        self._describe(broadcasts=False, probabilities=weights, rates=rates)
        self._mix(weights, [Exponential(rate=rate) for rate in rates.tolist()])
