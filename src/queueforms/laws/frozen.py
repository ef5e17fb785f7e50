"""Frozen scipy.stats distributions as laws."""

import math
import warnings
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from .._numerics.numbers import Array, Number, exact
from ..errors import DomainError
from .continuous import Continuous
from .discrete import Atomic
from .families import Exponential, Gamma, LogNormal, Pareto, Uniform
from .law import ServiceLaw

MAX_ATOMS = 1_000_000
# Families that are built in, from the mean and the shape parameters: their moments are then exact.
_BUILT_IN: dict[str, Callable[..., ServiceLaw]] = {
    "expon": lambda mean: Exponential(mean=mean),
    "gamma": lambda mean, a: Gamma(mean=mean, scv=1 / a),
    "erlang": lambda mean, a: Gamma(mean=mean, scv=1 / a),
    "lognorm": lambda mean, s: LogNormal(mean=mean, scv=math.expm1(s * s)),
    "pareto": lambda mean, b: Pareto(mean=mean, shape=b),
}


def from_scipy(name: str, frozen: Any) -> ServiceLaw:
    family, (low, high), mean = frozen.dist.name, frozen.support(), _quietly(frozen.mean)
    if np.ndim(mean) or not (low >= 0 and 0 < mean < math.inf):
        raise DomainError(
            f"{name} must be one law with no negative values and a finite positive mean; this "
            f"{family} starts at {low} and has the mean {mean}"
        )
    if hasattr(frozen, "pmf"):
        return _Discrete(frozen)
    if family == "uniform":
        return Uniform(low=float(low), high=float(high))
    names = [*(frozen.dist.shapes or "").replace(",", " ").split(), "loc"]
    *shapes, shift = (
        (dict(zip(names, frozen.args, strict=False)) | frozen.kwds).get(k, 0) for k in names
    )
    if family in _BUILT_IN and shift == 0:
        return _BUILT_IN[family](float(mean), *map(float, shapes))
    return _Frozen(frozen)


def _quietly(function: Callable[..., Any], *arguments: Any) -> Any:
    """SciPy warns far out in a tail and on divergent moments; both are dealt with here."""
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        return function(*arguments)


class _Frozen(Continuous):
    def __init__(self, frozen: Any) -> None:
        self._frozen = frozen
        self._describe(mean=float(_quietly(frozen.mean)))

    def __repr__(self) -> str:
        return f"scipy.stats.{self._frozen.dist.name}(mean {self.numbers[0]:g})"

    @property
    def _identity(self) -> tuple[Any, ...]:
        """One of SciPy's own families is known by its arguments, and any other only as itself."""
        from scipy import stats

        frozen = self._frozen
        own = type(frozen.dist) is type(getattr(stats, str(frozen.dist.name), None))
        return (repr((frozen.dist.name, frozen.args, frozen.kwds)), 0 if own else id(frozen))

    @property
    def support(self) -> tuple[float, float]:
        low, high = self._frozen.support()
        return float(low), float(high)

    @property
    def _location(self) -> tuple[float, float]:
        return self.numbers[0], float(np.nan_to_num(_quietly(self._frozen.std), nan=math.inf))

    def survival(self, x: Array) -> Array:
        return _quietly(self._frozen.sf, x)

    def density(self, x: Array) -> Array:
        return np.nan_to_num(_quietly(self._frozen.pdf, x), posinf=0.0)

    @cached_property
    def _tail(self) -> tuple[float, float]:
        """Read off far out: the order from which moments diverge, and the exponential decay."""
        if self.support[1] < math.inf:
            return math.inf, math.inf
        points, weights = self.nodes()
        far = points[weights > 1e-250].max() * np.array([0.25, 0.5, 1.0])
        drops = -np.diff(np.log(self.density(far)))
        earlier, later = drops / np.diff(far)
        # A power law drops equally at each doubling; an exponential tail twice as much each time.
        order = drops[1] / math.log(2) - 1 if drops[1] < 1.001 * drops[0] else math.inf
        # Closer to the decay rate than this, E exp(theta X) lies where the density underflows.
        return order, 0.96 * later if later > 0.98 * earlier else 0.0

    @property
    def abscissa(self) -> float:
        return self._tail[1]

    def _moment(self, n: int) -> Number:
        margin = self._tail[0] - n
        if n == 1 or margin < 1e-6:
            return exact(self.numbers[0]) if n == 1 else math.inf
        if margin < 1:
            return exact(float(_quietly(self._frozen.moment, n)))
        points, weights = self.nodes()
        logs = n * np.log(points[weights > 0] / self.numbers[0]) + np.log(weights[weights > 0])
        bits = int(logs.max() / math.log(2))
        return (
            exact(self.numbers[0]) ** n
            * exact(2) ** bits
            * exact(np.exp(logs - bits * math.log(2)).sum())
        )


class _Discrete(Atomic):
    def __init__(self, frozen: Any) -> None:
        low, high = frozen.support()
        values = low + np.arange(min(high - low, MAX_ATOMS) + 1)
        if hasattr(frozen.dist, "xk"):
            values = frozen.dist.xk + (low - frozen.dist.xk[0])
        chances = _quietly(frozen.pmf, values)
        if values[-1] < high and chances[-1] > 1e-300:
            raise DomainError(f"a discrete law may have at most {MAX_ATOMS:,} values")
        self._family, self._atoms = frozen.dist.name, (values[chances > 0], chances[chances > 0])
        self._describe(mean=float(frozen.mean()))

    @property
    def _identity(self) -> tuple[Any, ...]:
        return self._atoms

    def __repr__(self) -> str:
        return f"scipy.stats.{self._family}(mean {self.numbers[0]:g})"
