"""The linear system of some states of a chain, solved by the method that suits its shape."""

from collections.abc import Iterable, Sequence
from functools import cached_property, reduce
from math import inf, prod

from ..algebra.rational import Poly
from ..errors import InputError
from ..progress import Progress, now_and_then
from .dense import Dense
from .elimination import Bareiss, Row
from .ordering import sparing_order

MAX_DENSE = 5_000
# Entries to update for each state. Beyond the first, dense matrices are faster.
_SPARSE, _TOO_FULL = 10, 50


class LinearSystem:
    """Minus the generator on states that the chain is sure to leave, so that no minor is zero."""

    def __init__(self, rows: Sequence[Row], progress: Progress) -> None:
        # The rates out of a state often share a factor, which would only swell the minors.
        self._contents = [common_factor(row.values()) for row in rows]
        self._common = reduce(lambda a, b: a * (b / a.gcd(b)), self._contents)
        pairs = zip(rows, self._contents, strict=True)
        self._rows = [{j: entry / content for j, entry in row.items()} for row, content in pairs]
        self._report = now_and_then(progress)

    def solve(self, right: Sequence[Poly], transposed: bool = False) -> tuple[list[Poly], Poly]:
        """Numerators and their denominator, with no common factor."""
        if not transposed:
            right = self._rescaled(right)
        if isinstance(method := self._method, Dense):
            tops, bottom = method.solve(right, transposed)
        else:
            tops, bottom = method.solve(right, transposed), method.determinant
        return in_lowest_terms(self._rescaled(tops) if transposed else tops, bottom * self._common)

    @cached_property
    def determinant(self) -> Poly:
        """Up to a number."""
        symbolic = (content for content in self._contents if not content.is_constant())
        return prod(symbolic, start=self._method.determinant if self._symbols else self._common**0)

    def _rescaled(self, entries: Sequence[Poly]) -> list[Poly]:
        pairs = zip(entries, self._contents, strict=True)
        return [entry * (self._common / content) for entry, content in pairs]

    @cached_property
    def _symbols(self) -> set[int]:
        degrees = (entry.degrees() for row in self._rows for entry in row.values())
        return {place for own in degrees for place, degree in enumerate(own) if degree > 0}

    @cached_property
    def _method(self) -> Bareiss | Dense:
        size = len(self._rows)
        may_be_dense = size <= MAX_DENSE and len(self._symbols) <= 1
        budget = _SPARSE if may_be_dense else _TOO_FULL if size > MAX_DENSE else inf
        if order := sparing_order(dict(enumerate(self._rows)), budget * size):
            return Bareiss(
                self._rows, lambda k: self._report(f"elimination step {k + 1} of {size}"), order
            )
        if not may_be_dense:
            raise InputError(
                f"it needs the equations of {size:,} closely linked states, "
                f"and the limit is {MAX_DENSE:,}"
            )
        return Dense(self._rows, min(self._symbols, default=None), self._report)


def common_factor(polys: Iterable[Poly]) -> Poly:
    common, *others = polys
    for poly in others:
        if (common := common.gcd(poly)).is_one():
            break
    return common


def in_lowest_terms(tops: Sequence[Poly], bottom: Poly) -> tuple[list[Poly], Poly]:
    common = bottom
    for top in sorted(filter(None, tops), key=len):
        # Once the factor is found, a division is cheaper than a gcd.
        if not common.is_one() and top % common:
            common = common.gcd(top)
    return [top / common for top in tops], bottom / common
