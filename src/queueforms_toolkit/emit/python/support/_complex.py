"""A closed form at complex arguments: principal values, and no bound on the error."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ._bounded import Branching, MixedCasesError
from ._functions import Composite
from ._precise import DOUBLE_BITS, context_of, precision


class _Complex(Composite):
    pi = np.pi

    def number(self, x: Any) -> Any:
        return np.asanyarray(x, dtype=complex)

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
        return np.where(abs(x) < 0.5, modulus + 1j * value.imag, value).view(type(x))


def in_complex(closed: Callable[..., Any], arrays: Sequence[Any]) -> Any:
    arrays = [a if a.dtype.kind in "cf" else a.astype(float) for a in arrays]
    shape = np.broadcast(*arrays).shape
    try:
        found = closed(_Complex(), *(a.view(Branching) if a.ndim else a[()] for a in arrays))
    except MixedCasesError as mixed:
        result, chosen = np.empty(shape, dtype=complex), np.broadcast_to(mixed.mask, shape)
        for mask in (chosen, ~chosen):
            result[mask] = in_complex(closed, [np.broadcast_to(a, shape)[mask] for a in arrays])
        return result
    return np.full(shape, found, dtype=complex)


class _Unbounded(Composite):
    def __init__(self, mp: Any) -> None:
        self.mp = mp

    def __getattr__(self, name: str) -> Any:
        return getattr(self.mp, name)


def as_mpc(closed: Callable[..., Any], arguments: Sequence[Any]) -> Any:
    """In twice the working precision, with no error bound."""
    context = context_of(arguments)
    with precision(2 * context.prec) as mp:
        value = closed(_Unbounded(mp), *map(mp.number, arguments))
    return +context.convert(value)
