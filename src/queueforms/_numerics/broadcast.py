"""Broadcasting for the methods that are computed one model at a time."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..errors import DomainError
from . import validate
from .numbers import Number


def pointwise(function: Callable[..., Any], **arguments: Any) -> Number:
    """Call the function on each element of the broadcast arguments; errors name the element."""
    shape = validate.same_shape(**arguments)
    if not shape:
        return function(*arguments.values())
    arrays = [
        np.broadcast_to(np.asarray(value, dtype=object), shape) for value in arguments.values()
    ]
    results = []
    for index in np.ndindex(shape):
        try:
            results.append(function(*(array[index] for array in arrays)))
        except DomainError as error:
            raise DomainError(f"at index {list(index)}: {error}") from None
    stacked = np.array(results)
    return stacked.reshape(shape + stacked.shape[1:])


def shaped(values: Number) -> Number:
    """A Python scalar in place of a NumPy one."""
    return (
        values.item() if isinstance(values, np.ndarray | np.generic) and not values.ndim else values
    )
