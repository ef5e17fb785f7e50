"""One view of whatever SciPy calls a distribution, in the old style or the new."""

import copy
import math
import threading
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .._numerics import validate
from .._numerics.numbers import Array
from .._numerics.values import owned
from ..errors import DomainError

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
    # Whether SciPy works out its constants in float32.
    single: bool = False


def described(name: str, mean: float | None = None) -> str:
    """A name of the new style has its parameters already."""
    return name if mean is None or ")" in name else f"{name}(mean {mean:g})"


def quietly(function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """SciPy warns far out in a tail and on divergent moments; the callers check for both."""
    with _FILTERS, warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", RuntimeWarning)
        warnings.filterwarnings("ignore", module="scipy")
        return function(*arguments, **options)


@dataclass(frozen=True)
class Member:
    """An old-style family with its arguments as doubles.

    SciPy's own freezing makes the family anew, which loses whatever a subclass keeps in itself.
    """

    family: Any
    shapes: tuple[Any, ...]
    loc: float
    scale: float

    @classmethod
    def of(cls, law: Any) -> "Member":
        if not hasattr(law, "dist"):
            if law.numargs:
                example = f"{law.name}({law.shapes})"
                raise DomainError(f"{law.name} needs its parameters, as in {example}")
            return cls(copy.deepcopy(law), (), 0.0, 1.0)
        names = (law.dist.shapes or "").replace(",", " ").split()
        given = dict(zip([*names, "loc", "scale"], law.args, strict=False)) | law.kwds
        shapes = tuple(owned(validate.real(name, given[name])) for name in names)
        loc = validate.real("loc", given.get("loc", 0), is_time=True)
        scale = validate.real("scale", given.get("scale", 1), is_time=True)
        if np.ndim(loc) or np.ndim(scale) or np.ndim(law.dist.support(*shapes)[0]):
            raise DomainError(f"it must be one law, but this {law.dist.name} has arrays of them")
        return cls(law.dist, shapes, float(loc), float(scale))

    @property
    def discrete(self) -> bool:
        return hasattr(self.family, "pmf")

    def call(self, method: str, *arguments: Any) -> Any:
        # Subtracting a fractional shift again would miss some of the whole numbers.
        placed = {} if self.discrete else {"loc": self.loc, "scale": self.scale}
        return quietly(getattr(self.family, method), *arguments, *self.shapes, **placed)

    def moment(self, n: int) -> float | None:
        family = self.family
        listed = quietly(family._stats, *family._parse_args(*map(np.asarray, self.shapes))[0])
        known = n <= len(listed) and all(value is not None for value in listed[:n])
        return float(self.call("moment", n)) if known or _overrides(family, "_munp") else None


def old_style(member: Member) -> Distribution:
    family, kind = member.family, "pmf" if member.discrete else "pdf"
    support = _floats(member.call("support"))
    if support[1] == math.inf and not (member.discrete or _overrides(family, "_pdf")):
        raise DomainError(
            f"{type(family).__name__} needs a _pdf: the differences of its _cdf that SciPy takes "
            "in place of one are only noise in the tail"
        )
    return Distribution(
        f"scipy.stats.{family.name}",
        support,
        partial(member.call, kind),
        partial(member.call, f"log{kind}"),
        partial(member.call, "sf"),
        partial(member.call, "ppf"),
        member.moment,
        tabulates=_overrides(family, "_cdf") or _overrides(family, "_sf"),
        discrete=member.discrete,
        shift=member.loc * member.discrete,
    )


def _overrides(family: Any, hook: str) -> bool:
    """Whether the family gives a formula through one of SciPy's hooks for subclasses."""
    home = next(kind for kind in type(family).__mro__ if hook in vars(kind))
    return home.__name__ not in ("rv_generic", "rv_continuous", "rv_discrete")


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
        single=validate.is_single(quietly(variable.median)),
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
