"""Whatever is given as a law, as a ServiceLaw."""

import reprlib
from typing import Any, Protocol, TypeAlias

from .._numerics.numbers import Array, Real
from ..errors import DomainError
from .frozen import from_scipy, is_from_scipy
from .law import MAX_MOMENT, Nodes, ServiceLaw, moment_name
from .rounding import common_step

__all__ = ["MAX_MOMENT", "Array", "Nodes", "ServiceLaw", "as_law", "common_step", "moment_name"]


class FromScipy(Protocol):
    @property
    def cdf(self) -> Any: ...


Law: TypeAlias = ServiceLaw[Real] | FromScipy


def as_law(name: str, law: Any) -> ServiceLaw:
    """The law itself, or one made from a scipy.stats distribution."""
    if isinstance(law, ServiceLaw):
        return law
    if not is_from_scipy(law):
        raise DomainError(
            f"{name} must be a law, such as Exponential(mean=1), Empirical(samples=times) or a "
            f"scipy.stats distribution of one variable, not {reprlib.repr(law)}"
        )
    return from_scipy(name, law)
