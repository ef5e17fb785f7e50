"""A closed form at one point: exactly for fractions, or in as many digits as it takes."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import reduce
from typing import Any

import numpy as np

from ._bounded import Bounded, TooCoarseError
from ._functions import Bounding
from ._precise import DOUBLE_BITS, Rationals, context_of, is_whole, precision

# The precisions to try, as multiples of that of the result.
_MULTIPLES = (3, 9, 32, 128)
# Up to this many factors, a product is better than a quotient of gamma functions.
_FEW_FACTORS = 100
# Whatever is below two to this power is zero as a double.
_VANISHING = -1_076


class _Precise(Bounding):
    """Fractions as long as the values are rational, and from there mpmath with an error bound."""

    def __init__(self, exact: Rationals, mp: Any = None) -> None:
        self.exact, self.number, self.mp = exact, exact.number, mp
        if mp is not None:
            self.epsilon = mp.ldexp(1, -mp.prec)
            self.nearest_whole, self.plain_gamma = mp.nint, mp.gamma

    @property
    def lib(self) -> Any:
        if self.mp is None:
            raise TooCoarseError
        return self.mp

    def bounded(self, x: Any) -> Bounded:
        if isinstance(x, Bounded):
            return x
        value = self.lib.number(x)
        if not hasattr(x, "denominator") or (is_whole(x) and int(value) == x):
            return Bounded(value, self.lib.zero, self)
        return self.rounded(value, 0)

    def rounded(self, value: Any, error: Any, may_underflow: Any = False) -> Bounded:
        if value.imag:
            raise ValueError("the formula has no real value at these arguments")
        return Bounded(value, error + self.epsilon * abs(value), self)

    def over(self, top: Any, bottom: Any) -> Any:
        if top and bottom <= 0:
            raise TooCoarseError
        return top and top / bottom

    def _either(self, name: str, *operands: Any) -> Any:
        """The exact value if there is one, and otherwise the bounded one."""
        rational = not any(isinstance(x, Bounded) for x in operands)
        found = getattr(self.exact, name)(*operands) if rational else None
        return getattr(super(), name)(*operands) if found is None else found

    def elementary(self, name: str, x: Any) -> Any:
        return self._either("elementary", name, x)

    def power(self, base: Any, exponent: Any) -> Any:
        if not isinstance(base, Bounded) and base < 0 and not is_whole(exponent):
            raise ValueError("the formula has no real value at these arguments")
        if not isinstance(base, Bounded) and base == 0 and exponent > 0:
            return base
        return self._either("power", base, exponent)

    def gamma(self, x: Any) -> Any:
        return self._either("gamma", x)

    def rising(self, x: Any, n: Any) -> Any:
        if is_whole(x) and is_whole(n) and x <= 0:
            # Both gammas have poles, or the product has a zero among its factors.
            return x * 0 if x + n > 0 else (1 - 2 * (n % 2)) * self.rising(1 - x - n, n)
        if isinstance(x, Bounded) and is_whole(n) and 0 <= n <= _FEW_FACTORS:
            return reduce(lambda product, k: product * (x + k), range(int(n)), self.number(1))
        return self._either("rising", x, n)

    def binomial(self, n: Any, k: Any) -> Any:
        if is_whole(n - k) and (not is_whole(k) or 0 <= n < 2 * k):
            k = n - k
        return k * 0 if is_whole(k) and k < 0 else super().binomial(n, k)

    def power1p(self, x: Any, exponent: Any) -> Any:
        return self.power(1 + x, exponent)

    def power1pm1(self, x: Any, exponent: Any) -> Any:
        return self.power(1 + x, exponent) - 1

    def lambertw(self, x: Any, branch: int = 0) -> Any:
        if not isinstance(x, Bounded) and x == 0 == branch:
            return x
        x = self.bounded(x)
        drift, w = self.over(x.error, abs(x.value) - x.error), self.lib.lambertw(x.value, branch)
        # The slope is w / (x (1 + w)), and near the branch point w moves as a square root.
        error = self.over(2 * abs(w) * drift, abs(1 + w) - 4 * self.lib.sqrt(drift))
        return self._from_library(w, error, False)


def _settled(
    closed: Callable[..., Any], arguments: Sequence[Any], bits: int, insist: bool = False
) -> Any:
    """A fraction, or an mpmath number that is right to `bits`, however much of it cancels."""
    exact = Rationals(insist)
    operands = [exact.number(x) for x in arguments]
    if all(x is not None for x in operands):
        # A rational value needs no mpmath, which is slow to import.
        with suppress(TooCoarseError):
            return closed(_Precise(exact), *operands)
    finite = all(x is not None or abs(y) < np.inf for x, y in zip(operands, arguments, strict=True))
    precisions = [max(bits, DOUBLE_BITS) * multiple for multiple in _MULTIPLES]
    for working in precisions:
        with precision(working) as mp:
            xp = _Precise(exact, mp)
            pairs = zip(operands, arguments, strict=True)
            try:
                found = closed(xp, *(xp.bounded(y) if x is None else x for x, y in pairs))
            except TooCoarseError:
                continue
            if not isinstance(found, Bounded):
                return found
            if not finite or found.error <= mp.ldexp(abs(found.value), -bits - 8):
                return found.value
            # A zero is never told from a tiny number, so beyond doubles it takes the last try.
            if bits <= DOUBLE_BITS or working == precisions[-1]:
                vanishes = abs(found.value) + found.error < mp.ldexp(1, _VANISHING - bits)
                if vanishes and abs(found.value) <= found.error:
                    return mp.zero
    raise ArithmeticError(
        f"the formula has no value at {tuple(arguments)} that {working:,} bits can settle: "
        "it is singular there, or too much of it cancels"
    )


def _float(value: Any) -> float:
    try:
        return float(value)
    except OverflowError:
        return np.inf if value > 0 else -np.inf


def as_float(closed: Callable[..., Any], arguments: Sequence[Any]) -> float:
    return _float(_settled(closed, arguments, DOUBLE_BITS))


def exactly(closed: Callable[..., Any], arguments: Sequence[Any]) -> Any:
    """The value as a fraction, or as a float where it is irrational."""
    value = _settled(closed, arguments, DOUBLE_BITS, insist=True)
    return value if hasattr(value, "denominator") else float(value)


def as_mpf(closed: Callable[..., Any], arguments: Sequence[Any]) -> Any:
    """The value at mpmath's working precision, or at that of the arguments' `precision` block."""
    mp = context_of(arguments)
    value = _settled(closed, arguments, mp.prec)
    if hasattr(value, "denominator"):
        return mp.fdiv(value.numerator, value.denominator)
    return +mp.convert(value)
