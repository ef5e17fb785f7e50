"""Cyclic reduction: solves with s - generator for many s at once, on a band.

Cut into blocks as wide as the band, the chain moves only between neighbouring blocks. Each round
eliminates every other block, so there are few rounds and each is a handful of array operations.
As in `elimination`, a pivot is a sum of rates out, which keeps the digits of a tiny s.

Arrays have the axes (row in a block, column in a block, point s, block).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._numerics.numbers import Array
from .elimination import check_size, narrow_order
from .rates import Rates

Solver = Callable[[Array], Array]

# From this width on, BLAS repays the copying that it needs.
_BLAS_WIDTH = 6
_ODD, _EVEN = np.s_[..., 1::2], np.s_[..., ::2]


class _Blocks(NamedTuple):
    """The rates to the block before, within each block (its diagonal is ignored), and after."""

    down: Array
    within: Array
    up: Array


class Reduction:
    """The moves of a chain in blocks. Idle states fill up the last one."""

    def __init__(self, moves: Rates) -> None:
        order, width = narrow_order(moves)
        check_size(moves.size, width, exact=False)
        self._block, self._row = block, row = np.divmod(np.argsort(order), width)
        source, target = moves.rows, moves.columns
        side = block[target] - block[source] + 1
        rates = np.zeros((3, width, width, 1, block.max() + 1))
        np.add.at(rates, (side, row[source], row[target], 0, block[source]), moves.values)
        self._blocks = _Blocks(*rates)

    def solver(self, s: Array) -> Solver:
        """Solves (s - generator) x = right, with a row for each state and a column for each s."""
        width, _, _, count = self._blocks.within.shape
        exits = np.broadcast_to(s[:, None], (width, 1, len(s), count))
        solve_blocks = _factored(self._blocks, exits)

        def solve(right: Array) -> Array:
            columns = np.zeros(exits.shape, complex)
            columns[self._row, 0, :, self._block] = right
            return solve_blocks(columns)[self._row, 0, :, self._block]

        return solve


def _factored(blocks: _Blocks, exits: Array) -> Solver:
    """Eliminates the odd blocks, and then factors the chain as the even blocks see it."""
    count = exits.shape[-1]
    if count == 1:
        return _factored_within(blocks.within, exits)
    odd, even = (_Blocks(*(rates[half] for rates in blocks)) for half in (_ODD, _EVEN))
    solve_odd = _factored_within(odd.within, exits[_ODD] + _row_sums(odd.down) + _row_sums(odd.up))
    falls, rises = solve_odd(odd.down), solve_odd(odd.up)
    # Every odd block has an even one before it, but the last may have none after it.
    before, after = np.s_[..., : count // 2], np.s_[..., 1:]
    inner = np.s_[..., : (count - 1) // 2]

    def gathered(own: Array, above: Array | None = None, below: Array | None = None) -> Array:
        """What each even block has of its own, and gains by way of its odd neighbours."""
        total = np.empty((*own.shape[:2], *exits[_EVEN].shape[2:]), complex)
        total[...] = own
        if above is not None:
            total[before] += _product(even.up[before], above)
        if below is not None:
            total[after] += _product(even.down[after], below[inner])
        return total

    nothing, leaves = np.zeros_like(even.within[..., :1, :1]), solve_odd(exits[_ODD])
    reduced = _Blocks(
        down=gathered(nothing, below=falls),
        within=gathered(even.within, above=falls, below=rises),
        up=gathered(nothing, above=rises),
    )
    solve_even = _factored(reduced, gathered(exits[_EVEN], leaves, leaves))

    def solve(right: Array) -> Array:
        x = np.empty(right.shape, complex)
        x[_ODD] = local = solve_odd(right[_ODD])
        x[_EVEN] = solve_even(gathered(right[_EVEN], local, local))
        x[_ODD] += _product(falls, x[_EVEN][before])
        x[_ODD][inner] += _product(rises[inner], x[_EVEN][after])
        return x

    return solve


def _factored_within(rates: Array, exits: Array) -> Solver:
    """Factors diag(total rate out) - rates in each block, by halves.

    An explicit inverse would not do. Where a block is seldom left, its rows would round a huge
    common term each in its own way, and the second moment depends on their differences.
    """
    if len(rates) == 1:
        sojourn = 1 / exits
        return lambda right: sojourn * right
    head, tail = slice(len(rates) // 2), slice(len(rates) // 2, None)
    forth, back = rates[head, tail], rates[tail, head]
    solve_head = _factored_within(rates[head, head], exits[head] + _row_sums(forth))
    crossings = solve_head(forth)
    solve_tail = _factored_within(
        rates[tail, tail] + _product(back, crossings),
        exits[tail] + _product(back, solve_head(exits[head])),
    )

    def solve(right: Array) -> Array:
        local = solve_head(right[head])
        in_tail = solve_tail(right[tail] + _product(back, local))
        return np.concatenate([local + _product(crossings, in_tail), in_tail])

    return solve


def _row_sums(matrices: Array) -> Array:
    return matrices.sum(axis=1, keepdims=True)


def _product(left: Array, right: Array) -> Array:
    if min(right.shape[:2]) >= _BLAS_WIDTH:
        stacks = (np.ascontiguousarray(m.transpose(2, 3, 0, 1), complex) for m in (left, right))
        return np.matmul(*stacks).transpose(2, 3, 0, 1)
    total = left[:, :1] * right[:1]
    for k in range(1, len(right)):
        total += left[:, k : k + 1] * right[k : k + 1]
    return total
