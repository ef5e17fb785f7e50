"""What a closed form may call, and the error that each function passes on."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ._bounded import Bounded, TooCoarseError, unanimous
from ._precise import nested

# In half units of the last place: NumPy promises four units, and Python's gamma keeps to ten.
_LIBRARY_ERROR, _GAMMA_ERROR = 8, 32
# The inverse of each function's steepest slope where the size of x is between `low` and `high`.
_FLATNESS: dict[str, Callable[[Any, Any, Any], Any]] = {
    "log": lambda lib, low, high: low,
    "sqrt": lambda lib, low, high: 2 * lib.sqrt(low),
    "asin": lambda lib, low, high: (1 - high) * (high < 1),
    "acos": lambda lib, low, high: (1 - high) * (high < 1),
    "atan": lambda lib, low, high: 1 + low * low,
    "asinh": lambda lib, low, high: lib.sqrt(1 + low * low),
    "acosh": lambda lib, low, high: low - 1,
    "atanh": lambda lib, low, high: 1 - high,
    "tanh": lambda lib, low, high: 1 + low * low,
}


class Composite:
    """What a closed form may call that is made of simpler functions, in any arithmetic."""

    abs = staticmethod(abs)
    polynomial = staticmethod(nested)

    def __getattr__(self, name: str) -> Any:
        """Each arithmetic supplies the simpler functions."""
        raise AttributeError(name)

    def one_minus_product(self, a: Any, b: Any) -> Any:
        return 1 - a * b

    def power1p(self, x: Any, exponent: Any) -> Any:
        """(1 + x)**exponent."""
        return self.exp(exponent * self.log1p(x))

    def power1pm1(self, x: Any, exponent: Any) -> Any:
        """(1 + x)**exponent - 1."""
        return self.expm1(exponent * self.log1p(x))

    def exp_difference(self, a: Any, b: Any, gap: Any) -> Any:
        """exp(a) - exp(b), given a - b. The larger is taken out, so that nothing overflows."""
        if unanimous(getattr(gap, "real", gap) > 0):
            return -self.exp(a) * self.expm1(-gap)
        return self.exp(b) * self.expm1(gap)

    def factorial(self, n: Any) -> Any:
        return self.gamma(n + 1)

    def rising(self, x: Any, n: Any) -> Any:
        return self.gamma(x + n) / self.gamma(x)

    def binomial(self, n: Any, k: Any) -> Any:
        return self.rising(n - k + 1, k) / self.factorial(k)

    def min(self, a: Any, b: Any) -> Any:
        return a if a <= b else b

    def max(self, a: Any, b: Any) -> Any:
        return b if a <= b else a


class Bounding(Composite):
    """The error that each function passes on and adds. `lib` is NumPy or mpmath."""

    epsilon: Any
    bounded: Callable[[Any], Bounded]
    rounded: Callable[..., Bounded]
    # A quotient, with no bound at all unless the divisor is positive.
    over: Callable[[Any, Any], Any]

    @property
    def pi(self) -> Bounded:
        return self.rounded(+self.lib.pi, 0.0)

    def __getattr__(self, name: str) -> Any:
        return partial(self.elementary, name)

    def elementary(self, name: str, x: Any) -> Any:
        x, lib = self.bounded(x), self.lib
        function, size = getattr(lib, name), abs(x.value)
        if name in _FLATNESS:
            low = (size - x.error) * (size > x.error)
            error = self.over(x.error, _FLATNESS[name](lib, low, size + x.error))
        elif name == "log1p":
            error = self.over(x.error, abs(1 + x.value) - x.error)
        else:
            # No derivative of exp, sin and their kin exceeds the slope that is given here.
            error = self._growth(x.error)
            if name not in ("sin", "cos"):
                error = error * lib.exp(size if name in ("sinh", "cosh") else x.value)
        return self._from_library(function(x.value), error, name == "exp" or size + x.error != 0)

    def power(self, base: Any, exponent: Any) -> Any:
        base, exponent = self.bounded(base), self.bounded(exponent)
        size = abs(base.value)
        if not unanimous((base.value > 0) | (exponent.error == 0)):
            # Only a whole exponent gives a real value.
            raise TooCoarseError
        drift = (abs(exponent.value) + exponent.error) * self.over(base.error, size - base.error)
        growth = self._growth(drift + abs(self.lib.log(size)) * exponent.error)
        value = base.value**exponent.value
        return self._from_library(value, abs(value) * growth + self._lost(growth), True)

    def gamma(self, x: Any) -> Any:
        x = self.bounded(x)
        to_pole = abs(x.value - self.nearest_whole(x.value) * (x.value < 0))
        digamma = self.lib.log(3 + abs(x.value)) + 1 + self.over(1.0, to_pole - x.error)
        growth = self._growth(digamma * x.error) + _GAMMA_ERROR * self.epsilon
        value = self.plain_gamma(x.value)
        return self.rounded(value, abs(value) * growth + self._lost(growth), True)

    def _growth(self, change: Any) -> Any:
        """At least exp(change) - 1."""
        return self.over(change, 1 - change)

    def _lost(self, growth: Any) -> Any:
        """What a value that underflowed could have grown to."""
        return self.rounded(0.0, 0.0, True).error * growth

    def _from_library(self, value: Any, error: Any, may_underflow: Any) -> Bounded:
        own = _LIBRARY_ERROR * self.epsilon * abs(value)
        return self.rounded(value, error + own, may_underflow)
