"""References for the M/G/1/K formulas."""

from collections.abc import Callable
from typing import Any

from queueforms_toolkit import Reference, Sample
from queueforms_toolkit.verification.precise import Real, real

from . import B, lam, rho, y, z
from .buffers import DEPTH, Buffer, poisson
from .dependents import buffer_at, rate_at


def in_a_large_buffer(value: Callable[[Buffer, Sample], Real], **options: Any) -> Reference:
    return Reference(
        "the embedded chains of actual laws, with a large buffer",
        lambda at: value(buffer_at(at), at),
        moved=lambda at: {B: buffer_at(at).large},
        **options,
    )


def exact_kernel(buffer: Buffer, at: Sample, subsequent: bool) -> Real:
    """The rate of filling the buffer, y into a service, given that it fills."""
    return real(at[lam]) * buffer.at_a_hit(subsequent, poisson(real(at[lam] * at[y]), DEPTH))


def remaining_density(subsequent: bool) -> Reference:
    """The buffer fills at an arrival that finds z of the service to go, and j - 1 before it."""

    def value(buffer: Buffer, at: Sample) -> Real:
        before = buffer.service.arrivals(at[rho], DEPTH, after=real(at[z] * rate_at(at)))
        return real(at[lam]) * buffer.at_a_hit(subsequent, before)

    return in_a_large_buffer(value)
