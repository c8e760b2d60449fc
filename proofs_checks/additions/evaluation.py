"""The Markov chain that a given strategy induces. Its value is the strategy's expected cost."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import groupby
from typing import Any, NamedTuple

from .. import limits
from ..core.bounds import Shape, read_shape, read_strategy
from ..core.model import Action, Model, Objective
from ..core.reading import fields, flag, items
from ..errors import Malformed, reject
from .lotteries import read_lottery

Repricing = Callable[[Action, int, int | None], Iterable[Action]]  # an action over some levels, with other costs


class Played(NamedTuple):
    shape: Shape
    rows: list[list[Action]]
    switches: bool = False

    def start(self, state: int, level: int) -> int:
        """The state of the chain that stands for this configuration."""
        return level % self.shape.period * len(self.rows) + state


def shortened(played: Played, model: Model) -> Played:
    """The same strategy, with the least height that is at least G."""
    (height, period), rows, switches = played
    while not switches and height > model.tail_level and all(r[height - 2] is r[height - 2 + period] for r in rows):
        height -= 1
    return Played(Shape(height, period), [row[: height + period - 1] for row in rows], switches)


def read_played(value: Any, model: Model) -> Played:
    *raw_shape, raw_switches, raw_rows, listed = fields(
        value, "evaluation", "height period switches rows", lotteries=[]
    )
    shape = read_shape(raw_shape[0], raw_shape[1], model)
    lotteries = [read_lottery(each, model) for each in items(listed, "evaluation.lotteries")]
    played = Played(shape, read_strategy(raw_rows, model, shape, lotteries), flag(raw_switches, "evaluation.switches"))
    if any(
        lottery.high is not None and lottery in row[shape.height - 1 :] for lottery in lotteries for row in played.rows
    ):
        raise Malformed("evaluation: a lottery for one level is played in the last period")
    if played.switches and shape.period != 1:
        raise Malformed("evaluation: a strategy that switches has the period 1")
    return played


def chain_objective(model: Model) -> Objective:
    """Without choices, least and greatest agree."""
    return model.objective._replace(greatest=False, among_stable=True)


def induced_chain(played: Played, model: Model, objective: Objective, reprice: Repricing | None = None) -> Model:
    """The chain has one copy of the states for each residue of the counter, or, for a strategy
    that switches, one copy for before and one for after. Copy c of state q has the number c·n + q.
    """
    (height, period), strategy, switches = played
    n = len(model.states)
    limits.on_chain(n * period * height)
    actions = []

    def add(copy: int, action: Action, low: int, high: int | None, phase: int = 0) -> None:
        outcomes = [(p, d, ((copy + d) % period + phase) * n + r) for p, d, r in action.outcomes]
        pieces = [(a, a.low, a.high) for a in reprice(action, low, high)] if reprice else [(action, low, high)]
        for a, first, last in pieces:
            actions.append(Action(copy * n + a.state, a.label, a.costs, first, last, outcomes, a.stop, a.time))
            actions[-1].varying, actions[-1].is_exponential = a.varying, action.is_exponential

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
    return Model(
        [f"{name}@{copy}" for copy in range(copies) for name in model.states], actions, objective, model.offset
    )
