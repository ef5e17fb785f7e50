"""A geometric series with evidence, and helpers for the tests of the frame."""

from dataclasses import replace

import pytest
import sympy as sp

from queueforms_toolkit import (
    Case,
    Proof,
    Reference,
    Satisfies,
    VerificationError,
    derivation,
    verify,
)
from released.geometric import SERIES, N, r

SUM = (1 - r ** (N + 1)) / (1 - r)
OFF_ONE = (sp.Ne(r, 1),)
HORNER = Satisfies("Horner's rule", lambda S: [(S, 1 + r * S.subs(N, N - 1)), (S.subs(N, 0), 1)])
ADDED = Reference("adding", lambda at: sum(at[r] ** n for n in range(at[N] + 1)))


def series(*parts, result=SUM, domain=OFF_ONE, **others):
    return derivation(SERIES, "Sum", "S", "sum")(
        lambda: Proof.of(result, *parts, domain=domain, **others)
    )()


def refused(record, message, **changes):
    with pytest.raises(VerificationError, match=message):
        verify(replace(record, **changes))


def with_conditions(record, *conditions):
    return tuple(Case(case.expr, c) for case, c in zip(record.cases, conditions, strict=True))
