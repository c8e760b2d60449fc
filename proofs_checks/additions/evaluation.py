"""The Markov chain that a given strategy induces. Its value is the strategy's expected cost."""

from fractions import Fraction
from itertools import groupby
from typing import Any

from .. import limits
from ..core.bounds import read_shape, read_strategy
from ..core.model import Action, Model
from ..core.reading import fields, flag
from ..errors import Malformed, reject


def induced_chain(value: Any, model: Model, state: int, counter: int) -> tuple[Model, int]:
    """The chain, and its state that stands for `state` at `counter`.

    The chain has one copy of the states for each residue of the counter, or, for a strategy
    that switches, one copy for before and one for after. Copy c of state q has the number c·n + q.
    """
    raw_height, raw_period, raw_switches, rows = fields(value, "evaluation", "height period switches rows")
    height, period = shape = read_shape(raw_height, raw_period, model)
    strategy, switches = read_strategy(rows, model, shape), flag(raw_switches, "evaluation.switches")
    n = len(model.states)
    limits.on_chain(n * period * height)
    if switches and period != 1:
        raise Malformed("evaluation: a strategy that switches has the period 1")
    actions = []

    def add(copy: int, action: Action, low: int, high: int | None, phase: int = 0) -> None:
        outcomes = [(p, d, ((copy + d) % period + phase) * n + r) for p, d, r in action.outcomes]
        state = copy * n + action.state
        actions.append(Action(state, action.label, action.costs, low, high, outcomes, action.stop, action.time))

    for copy in range(period):
        for q, row in enumerate(strategy):
            # No run meets a copy at a level of another residue. There the chain just counts down.
            unused = Action(q, "unused", [Fraction(1)], 1, None, [(Fraction(1), -1, q)])
            low = 1
            for action, run in groupby(row[j - 1] if j % period == copy else unused for j in range(1, height)):
                length = len(list(run))
                add(copy, action, low, low + length - 1)
                low += length
            add(copy, row[height - 1 + (copy - height) % period], height, None, int(switches))
    if switches:
        for q, row in enumerate(strategy):
            if row[-1].low != 1:
                reject("switch-enabled", f"{model.title(row[-1])} is not enabled at {model.place(q, 1)}")
            add(1, row[-1], 1, None, 1)
    copies = 2 if switches else period
    names = [f"{name}@{copy}" for copy in range(copies) for name in model.states]
    objective = model.objective._replace(greatest=False)  # without choices, least and greatest agree
    return Model(names, actions, objective, model.offset), counter % period * n + state
