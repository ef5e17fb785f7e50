"""The law for a SciPy distribution: an exact one where there is one."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from queueforms_generated import laws as formulas

from .._numerics import validate
from ..errors import DomainError
from .blend import Blend
from .density import FromDensity
from .distribution import Distribution, Member, new_style, old_style
from .families import Exponential, Gamma, LogNormal, Pareto, Uniform
from .histogram import Histogram
from .law import ServiceLaw
from .whole import MAX_ATOMS, FromMasses, Tabulated

__all__ = ["MAX_ATOMS", "from_scipy", "is_from_scipy"]

# Families that are built in, from the mean and the shape parameters: their moments are then exact.
_BUILT_IN: dict[str, Callable[..., ServiceLaw]] = {
    "expon": lambda mean: Exponential(mean=mean),
    "gamma": lambda mean, a: Gamma(mean=mean, scv=formulas.gamma_scv(a)),
    "erlang": lambda mean, a: Gamma(mean=mean, scv=formulas.gamma_scv(a)),
    "lognorm": lambda mean, s: LogNormal(mean=mean, scv=formulas.lognormal_scv(s)),
    "pareto": lambda mean, b: Pareto(mean=mean, shape=b),
}


def is_from_scipy(law: Any) -> bool:
    return hasattr(law, "support") and hasattr(law, "cdf")


def from_scipy(name: str, law: Any) -> ServiceLaw:
    try:
        converted = _converted(law)
        if not 0 < converted.exact_moment(1) < math.inf:
            raise DomainError(f"it needs a finite positive mean, which {converted} lacks")
    except DomainError as error:
        raise DomainError(f"{name}: {error}") from None
    return converted


def _converted(law: Any) -> ServiceLaw:
    if isinstance(law, type):
        raise DomainError(f"{law.__name__} is a family of laws; call it with its parameters")
    if hasattr(law, "freeze") or hasattr(law, "dist"):
        return _from_old_style(Member.of(law))
    if hasattr(law, "components"):
        return Blend(np.array(law.weights, float), list(map(_converted, law.components)))
    return _numerical(new_style(law))


def _from_old_style(member: Member) -> ServiceLaw:
    from scipy import stats

    family = member.family
    if hasattr(family, "xk"):
        values = np.asarray(validate.real("values", family.xk, is_time=True) + member.loc, float)
        chances = np.asarray(family.pk, float)
        _require_nonnegative(family.name, values[chances > 0].min())
        return Tabulated(f"scipy.stats.{family.name}", values, chances)
    given = old_style(member)
    if math.isnan(given.support[0]):
        return _numerical(given)
    if isinstance(family, stats.rv_histogram):
        return _histogram(member)
    if type(family) is type(stats.uniform) and member.loc >= 0:
        return Uniform(low=given.support[0], high=given.support[1])
    standard = family.name in _BUILT_IN and type(family) is type(getattr(stats, family.name))
    if standard and member.loc == 0 and (mean := float(member.call("mean"))) < math.inf:
        return _BUILT_IN[family.name](mean, *map(float, member.shapes))
    return _numerical(given)


def _histogram(member: Member) -> Histogram:
    edges = member.loc + member.scale * np.asarray(member.family._hbins, float)
    masses = member.call("pdf", (edges[:-1] + edges[1:]) / 2) * np.diff(edges)
    if not (np.all(masses >= 0) and masses.any()):
        raise DomainError("a histogram needs rising edges, and counts that are not negative")
    first, last = np.flatnonzero(masses)[[0, -1]]
    _require_nonnegative("the histogram", edges[first])
    return Histogram(edges[first : last + 2], masses[first : last + 1])


def _numerical(given: Distribution) -> ServiceLaw:
    low, high = given.support
    if math.isnan(low):
        raise DomainError(f"{given.name} must be one law, with parameters that its family allows")
    if given.discrete:
        _require_nonnegative(given.name, low + given.shift)
        return FromMasses(given)
    # A bound of zero that is given in standard units comes back with a rounding error.
    if low < 0 and given.survival(0.0) >= 1 - 1e-12 * (low > -math.inf):
        low = 0.0
    _require_nonnegative(given.name, low)
    return FromDensity(replace(given, support=(low, high)))


def _require_nonnegative(name: str, low: float) -> None:
    if low < 0:
        raise DomainError(
            f"a time cannot be negative, but {name} starts at {low:g}; cut it off at zero, as "
            "scipy.stats.truncnorm and scipy.stats.truncate(X, lb=0) do, or use Gamma(mean=, scv=)"
        )
