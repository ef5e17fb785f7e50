"""Evaluates a closed form in the number type of its arguments, which broadcast.

Doubles are tried first. An element whose error bound is too large is recomputed by mpmath.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from ._bounded import Bounded, Bounding, Composite, Doubles, MixedCasesError, TooCoarseError
from ._precise import DOUBLE_BITS, Rationals, context_of, is_whole, precision

# An int, float, Fraction or mpmath.mpf, or an array of them.
Number: TypeAlias = Any
# Gives values in doubles, with NaN for those that it cannot vouch for.
Attempt: TypeAlias = Callable[[Sequence[Number]], Any]

TOLERANCE = 5e-13
# Working on this many elements at a time keeps the temporaries small.
_BLOCK = 65_536
_DOUBLES = Doubles()
# The precisions to try, in bits beyond those of the result.
_GUARD_BITS = (100, 400, 1_600, 6_400, 25_600)
# Whatever is below two to this power is zero as a double.
_VANISHING = -1_076


def evaluate(closed: Callable[..., Any], *given: Number, attempt: Attempt | None = None) -> Number:
    arrays = [np.asarray(argument) for argument in given]
    if any(array.dtype.kind == "c" for array in arrays):
        with np.errstate(all="ignore"):
            values = _in_complex(closed, arrays)
        return values if values.ndim else values.item()
    shape = np.broadcast_shapes(*(array.shape for array in arrays))
    columns = [np.broadcast_to(a, shape).reshape(-1) if a.ndim else a.item() for a in arrays]
    types = {type(item) for a in arrays if a.dtype == object for item in a.flat} - {int}
    inexact = float in types or any(array.dtype.kind == "f" for array in arrays)

    if any(hasattr(kind, "_mpc_") for kind in types):
        result = _pointwise(partial(_as_mpc, closed), columns, shape)
    elif any(hasattr(kind, "_mpf_") for kind in types):
        result = _pointwise(partial(_as_mpf, closed), columns, shape)
    elif types and not inexact:
        result = _pointwise(partial(_exactly, closed), columns, shape)
    else:
        result = np.empty(shape).reshape(-1)
        attempt = attempt or partial(_with_error_bound, closed)
        for start in range(0, result.size, _BLOCK):
            block, part = (
                result[start : start + _BLOCK],
                pick(columns, slice(start, start + _BLOCK)),
            )
            with np.errstate(all="ignore"):
                block[:] = attempt(part)
            for k in np.flatnonzero(np.isnan(block)):
                block[k] = _as_float(closed, _point(part, k))
    return result.reshape(shape) if shape else result.item()


def pick(columns: Sequence[Number], index: Any) -> list[Number]:
    """The chosen elements of each array; single numbers stay single."""
    return [column[index] if isinstance(column, np.ndarray) else column for column in columns]


def _point(columns: Sequence[Number], k: Any) -> list[Number]:
    return [x.item() if isinstance(x, np.generic) else x for x in pick(columns, k)]


def _pointwise(function: Callable[..., Any], columns: Sequence[Number], shape: Any) -> Any:
    result = np.empty(shape, dtype=object).reshape(-1)
    for k in range(result.size):
        result[k] = function(_point(columns, k))
    return result


def _with_error_bound(closed: Callable[..., Any], columns: Sequence[Number]) -> Any:
    try:
        found = _DOUBLES.bounded(closed(_DOUBLES, *map(_operand, columns)))
    except MixedCasesError as mixed:
        result = np.empty(len(mixed.mask))
        for mask in (mixed.mask, ~mixed.mask):
            result[mask] = _with_error_bound(closed, pick(columns, mask))
        return result
    except ArithmeticError:
        return np.nan
    trusted = np.isfinite(found.value) & (found.error <= TOLERANCE * abs(found.value))
    return np.where(trusted, found.value + 0.0, np.nan)


def _operand(column: Number) -> Any:
    """Fractions stay exact; anything else is a double with no error."""
    array = np.asarray(column)
    if array.dtype == object and not any(isinstance(item, int | float) for item in array.flat):
        return column.view(_Branching) if array.ndim else column
    value = array.astype(float)
    if array.dtype.kind != "f" and np.any(value != array.astype(object)):
        raise OverflowError("a double does not hold this argument")
    return Bounded(value, 0.0, _DOUBLES)


class _Branching(np.ndarray[Any, Any]):
    """An array that a closed form may test, as it does a single number."""

    def __bool__(self) -> bool:
        if (mask := np.asarray(self)).any() != mask.all() and mask.size:
            raise MixedCasesError(mask)
        return bool(mask.all())


class _Complex(Composite):
    """Arrays of complex doubles, with principal values and no error bound."""

    pi = np.pi

    def number(self, x: Any) -> Any:
        return (np.asarray(x) + 0j)[...].view(_Branching) if np.ndim(x) else np.complex128(x)

    def __getattr__(self, name: str) -> Any:
        return lambda *operands: getattr(np, name)(*map(self.number, operands))

    def _by_mpmath(self, name: str, x: Any, *others: int) -> Any:
        with precision(DOUBLE_BITS + 10) as mp:
            function = np.vectorize(lambda z: complex(getattr(mp, name)(complex(z), *others)), "D")
            return self.number(function(self.number(x)))

    def gamma(self, x: Any) -> Any:
        return self._by_mpmath("gamma", x)

    def lambertw(self, x: Any, branch: int = 0) -> Any:
        return self._by_mpmath("lambertw", x, branch)

    def log1p(self, x: Any) -> Any:
        """NumPy's own loses the digits of a small complex number."""
        x = self.number(x)
        value = np.log(1 + x)
        modulus = 0.5 * np.log1p(x.real * (2 + x.real) + x.imag**2)
        return self.number(np.where(abs(x) < 0.5, modulus + 1j * value.imag, value))


def _in_complex(closed: Callable[..., Any], arrays: Sequence[Any]) -> Any:
    arrays = [a if a.dtype.kind in "cf" else a.astype(float) for a in arrays]
    shape = np.broadcast_shapes(*(array.shape for array in arrays))
    try:
        found = closed(_Complex(), *(a.view(_Branching) if a.ndim else a[()] for a in arrays))
    except MixedCasesError as mixed:
        result, chosen = np.empty(shape, dtype=complex), np.broadcast_to(mixed.mask, shape)
        for mask in (chosen, ~chosen):
            result[mask] = _in_complex(closed, [np.broadcast_to(a, shape)[mask] for a in arrays])
        return result
    return np.asarray(np.asarray(found) + np.zeros(shape, dtype=complex))


class _Precise(Bounding):
    """Fractions as long as the values are rational, and from there mpmath with an error bound."""

    def __init__(self, mp: Any, exact: Rationals) -> None:
        self.lib, self.exact, self.number = mp, exact, exact.number
        self.epsilon = mp.ldexp(1, -mp.prec)
        self.nearest_whole, self.plain_gamma = mp.nint, mp.gamma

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
        if bottom <= 0:
            raise TooCoarseError
        return top / bottom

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
    finite = all(x is not None or abs(y) < np.inf for x, y in zip(operands, arguments, strict=True))
    for guard in _GUARD_BITS:
        with precision(bits + guard) as mp:
            xp = _Precise(mp, exact)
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
            if bits <= DOUBLE_BITS or guard == _GUARD_BITS[-1]:
                vanishes = abs(found.value) + found.error < mp.ldexp(1, _VANISHING - bits)
                if vanishes and abs(found.value) <= found.error:
                    return mp.zero
    raise ArithmeticError(
        f"the formula has no value at {tuple(arguments)} that {bits + guard:,} bits can settle: "
        "it is singular there, or too much of it cancels"
    )


def _float(value: Any) -> float:
    try:
        return float(value)
    except OverflowError:
        return np.inf if value > 0 else -np.inf


def _as_float(closed: Callable[..., Any], arguments: Sequence[Any]) -> float:
    return _float(_settled(closed, arguments, DOUBLE_BITS))


def _exactly(closed: Callable[..., Any], arguments: Sequence[Any]) -> Any:
    """The value as a fraction, or as a float where it is irrational."""
    value = _settled(closed, arguments, DOUBLE_BITS, insist=True)
    return value if hasattr(value, "denominator") else float(value)


def _as_mpf(closed: Callable[..., Any], arguments: Sequence[Any]) -> Any:
    """The value at mpmath's working precision, or at that of the arguments' `precision` block."""
    mp = context_of(arguments)
    value = _settled(closed, arguments, mp.prec)
    if hasattr(value, "denominator"):
        return mp.fdiv(value.numerator, value.denominator)
    return +mp.convert(value)


class _Unbounded(Composite):
    def __init__(self, mp: Any) -> None:
        self.mp = mp

    def __getattr__(self, name: str) -> Any:
        return getattr(self.mp, name)


def _as_mpc(closed: Callable[..., Any], arguments: Sequence[Any]) -> Any:
    """In twice the working precision, with no error bound."""
    context = context_of(arguments)
    with precision(2 * context.prec) as mp:
        value = closed(_Unbounded(mp), *map(mp.number, arguments))
    return +context.convert(value)
