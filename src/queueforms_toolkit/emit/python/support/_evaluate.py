"""Evaluates a closed form in the number type of its arguments, which broadcast.

Doubles are tried first. An element whose error bound is too large is recomputed by mpmath.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from ._complex import as_mpc, in_complex
from ._doubles import pick, with_error_bound
from ._settled import as_float, as_mpf, exactly

# An int, float, Fraction or mpmath.mpf, or an array of them.
Number: TypeAlias = Any
# Gives values in doubles, with NaN for those that it cannot vouch for.
Attempt: TypeAlias = Callable[[Sequence[Number]], Any]

# Working on this many elements at a time keeps the temporaries small.
_BLOCK = 65_536


def evaluate(closed: Callable[..., Any], *given: Number, attempt: Attempt | None = None) -> Number:
    arrays = [np.asarray(argument) for argument in given]
    if any(array.dtype.kind == "c" for array in arrays):
        with np.errstate(all="ignore"):
            values = in_complex(closed, arrays)
        return values if values.ndim else values.item()
    shape = np.broadcast_shapes(*(array.shape for array in arrays))
    columns = [np.broadcast_to(a, shape).reshape(-1) if a.ndim else a.item() for a in arrays]
    types = {type(item) for a in arrays if a.dtype == object for item in a.flat} - {int}
    inexact = float in types or any(array.dtype.kind == "f" for array in arrays)

    if any(hasattr(kind, "_mpc_") for kind in types):
        result = _pointwise(partial(as_mpc, closed), columns, shape)
    elif any(hasattr(kind, "_mpf_") for kind in types):
        result = _pointwise(partial(as_mpf, closed), columns, shape)
    elif types and not inexact:
        result = _pointwise(partial(exactly, closed), columns, shape)
    else:
        result = np.empty(shape).reshape(-1)
        attempt = attempt or partial(with_error_bound, closed)
        for start in range(0, result.size, _BLOCK):
            block, part = (
                result[start : start + _BLOCK],
                pick(columns, slice(start, start + _BLOCK)),
            )
            with np.errstate(all="ignore"):
                block[:] = attempt(part)
            for k in np.flatnonzero(np.isnan(block)):
                block[k] = as_float(closed, _point(part, k))
    return result.reshape(shape) if shape else result.item()


def _point(columns: Sequence[Number], k: Any) -> list[Number]:
    return [x.item() if isinstance(x, np.generic) else x for x in pick(columns, k)]


def _pointwise(function: Callable[..., Any], columns: Sequence[Number], shape: Any) -> Any:
    result = np.empty(shape, dtype=object).reshape(-1)
    for k in range(result.size):
        result[k] = function(_point(columns, k))
    return result
