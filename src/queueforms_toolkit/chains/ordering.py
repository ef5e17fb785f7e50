"""The order in which to eliminate states, so that a sparse chain stays sparse."""

from collections.abc import Collection, Mapping
from heapq import heapify, heappop, heappush


def sparing_order(pattern: Mapping[int, Collection[int]], budget: float) -> list[int] | None:
    """Markowitz's: each time, the state whose removal updates the fewest entries.

    The pattern has the columns of each row; those that are not rows too are ignored. It gives None
    if more updates are needed than the budget allows.
    """
    after = {i: {j for j in row if j != i and j in pattern} for i, row in pattern.items()}
    before: dict[int, set[int]] = {i: set() for i in pattern}
    for i, row in after.items():
        for j in row:
            before[j].add(i)

    def work(state: int) -> int:
        return len(before[state]) * len(after[state])

    order = []
    heapify(queue := [(work(state), state) for state in after])
    while queue:
        updates, k = heappop(queue)
        if k not in after or updates != work(k):
            continue
        if (budget := budget - updates) < 0:
            return None
        order.append(k)
        sources, targets = before.pop(k), after.pop(k)
        for i in sources:
            after[i] |= targets
            after[i] -= {i, k}
        for j in targets:
            before[j] |= sources
            before[j] -= {j, k}
        for state in sources | targets:
            heappush(queue, (work(state), state))
    return order
