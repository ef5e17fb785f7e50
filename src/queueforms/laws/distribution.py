"""One view of whatever SciPy calls a distribution, in the old style or the new."""

import math
import threading
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .._numerics.numbers import Array

# The warnings filters are shared by all threads.
_FILTERS = threading.RLock()


@dataclass(frozen=True)
class Distribution:
    """A discrete one has its mass function as `density`, on whole numbers, and is then shifted.

    `moment(n)` is None, and `tabulates` false, where SciPy has no formula and would integrate: its
    quadrature can be far off without saying so.
    """

    name: str
    support: tuple[float, float]
    density: Callable[[Array], Array]
    log_density: Callable[[Array], Array]
    survival: Callable[[Array], Array]
    quantile: Callable[[Array], Array]
    moment: Callable[[int], float | None]
    tabulates: bool
    discrete: bool
    shift: float = 0.0


def described(name: str, mean: float | None = None) -> str:
    """A name of the new style has its parameters already."""
    return name if mean is None or ")" in name else f"{name}(mean {mean:g})"


def quietly(function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """SciPy warns far out in a tail and on divergent moments; the callers check for both."""
    with _FILTERS, warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", RuntimeWarning)
        warnings.filterwarnings("ignore", module="scipy")
        return function(*arguments, **options)


def arguments_of(frozen: Any) -> tuple[list[Any], float, float]:
    """The shape parameters, the location and the scale of an old-style distribution."""
    shapes = (frozen.dist.shapes or "").replace(",", " ").split()
    given = dict(zip([*shapes, "loc", "scale"], frozen.args, strict=False)) | frozen.kwds
    return [given[name] for name in shapes], float(given.get("loc", 0)), given.get("scale", 1)


def old_style(frozen: Any) -> Distribution:
    discrete = hasattr(frozen.dist, "pmf")
    name, (shapes, shift, _) = frozen.dist.name, arguments_of(frozen)
    if discrete:
        # Subtracting a fractional shift again would miss some of the whole numbers.
        frozen = frozen.dist(*shapes)
    density, log_density = (frozen.pmf, frozen.logpmf) if discrete else (frozen.pdf, frozen.logpdf)
    return Distribution(
        f"scipy.stats.{name}",
        _floats(frozen.support()),
        _quiet(density),
        _quiet(log_density),
        _quiet(frozen.sf),
        _quiet(frozen.ppf),
        _quiet(_old_moment, frozen),
        tabulates=_overrides(frozen.dist, "_cdf") or _overrides(frozen.dist, "_sf"),
        discrete=discrete,
        shift=shift * discrete,
    )


def _overrides(family: Any, hook: str) -> bool:
    """Whether the family gives a formula through one of SciPy's hooks for subclasses."""
    home = next(kind for kind in type(family).__mro__ if hook in vars(kind))
    return home.__name__ not in ("rv_generic", "rv_continuous", "rv_discrete")


def _old_moment(frozen: Any, n: int) -> float | None:
    family, shapes = frozen.dist, arguments_of(frozen)[0]
    listed = family._stats(*family._parse_args(*map(np.asarray, shapes))[0])
    known = n <= len(listed) and all(value is not None for value in listed[:n])
    return float(frozen.moment(n)) if known or _overrides(family, "_munp") else None


def new_style(variable: Any) -> Distribution:
    discrete = any(kind.__name__ == "DiscreteDistribution" for kind in type(variable).__mro__)
    return Distribution(
        str(variable)[:100],
        _floats(variable.support()),
        _quiet(variable.pmf if discrete else variable.pdf),
        _quiet(variable.logpmf if discrete else variable.logpdf),
        _quiet(variable.ccdf),
        _quiet(variable.icdf),
        _quiet(_new_moment, variable),
        tabulates=any(_has_formula(variable, name) for name in ("cdf", "ccdf")),
        discrete=discrete,
    )


def _has_formula(variable: Any, name: str) -> bool:
    try:
        quietly(getattr(variable, name), variable.median(), method="formula")
    except NotImplementedError:
        return False
    return True


def _new_moment(variable: Any, n: int) -> float | None:
    try:
        return float(variable.moment(n, method="formula"))
    except NotImplementedError:
        return None


def _quiet(function: Callable[..., Any], *arguments: Any) -> Callable[..., Any]:
    return partial(quietly, function, *arguments)


def _floats(ends: Any) -> tuple[float, float]:
    low, high = ends
    return (math.nan, math.nan) if np.ndim(low) else (float(low), float(high))
