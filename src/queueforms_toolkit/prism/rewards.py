"""What a reward structure earns in each state in a unit of time."""

from functools import cache

from ..chains.measures import Earnings
from ..errors import InputError
from . import values
from .evaluation import Evaluator
from .operations import located
from .space import Space, in_state, require_affordable
from .syntax import Rewards
from .values import Value


def earnings(rewards: Rewards, space: Space, evaluator: Evaluator) -> Earnings:
    """A transition's reward counts as often as it fires, also when it leads to the same state."""
    size = sum(item.guard.size + item.value.size for item in rewards.items)
    require_affordable(size, space, rewards.place)
    rewarded = {item.action for item in rewards.items}
    rates: dict[tuple[int, str | None], list[Value]] = {}
    for transition in space.transitions:
        if transition.action in rewarded:
            rates.setdefault((transition.source, transition.action), []).append(transition.rate)
    items = [
        (item, evaluator.function(item.guard), evaluator.remembered(item.value))
        for item in rewards.items
    ]
    expression = cache(values.expression)
    found = []
    try:
        for k, state in enumerate(space.states):
            terms = []
            for item, guard, reward in items:
                frequencies = [1] if item.action is None else rates.get((k, item.action), [])
                if frequencies and guard(state):
                    value = located(item.value.place, expression, reward(state))
                    terms += [located(item.place, values.multiply, value, f) for f in frequencies]
            total = terms[0] if len(terms) == 1 else located(rewards.place, values.add, terms)
            found.append(expression(total))
    except InputError as error:
        raise in_state(error, space.variables, state) from None
    return tuple(found)
