"""Whatever is given as a law, as a ServiceLaw."""

import reprlib
from typing import Any

from .._numerics.numbers import Array
from ..errors import DomainError
from .frozen import from_scipy
from .law import MAX_MOMENT, Nodes, ServiceLaw, moment_name
from .rounding import common_step

__all__ = ["MAX_MOMENT", "Array", "Nodes", "ServiceLaw", "as_law", "common_step", "moment_name"]


def as_law(name: str, law: Any) -> ServiceLaw:
    """The law itself, or one made from a frozen scipy.stats distribution."""
    if isinstance(law, ServiceLaw):
        return law
    if not (hasattr(law, "dist") and hasattr(law, "kwds")):
        raise DomainError(
            f"{name} must be a law, such as Exponential(mean=1) or a frozen scipy.stats "
            f"distribution, not {reprlib.repr(law)}"
        )
    return from_scipy(name, law)
