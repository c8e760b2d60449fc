"""Probabilities by other means: a deep cut-off, solved by value iteration or by Storm."""

from fractions import Fraction

import numpy as np
from scipy import sparse

from exact_ocmdp import Action, Model

from .oracle import random_model

# A part of each trend. The last two can leave at level 1, so their limits are not known beforehand.
PARTS = [
    ("up", (1, None), [("3/5", 1, "up"), ("2/5", -1, "up")]),
    ("down", (2, None), [("1/3", 1, "down"), ("2/3", -1, "down")]),
    ("down", (1, 1), [("1/3", -1, "down"), ("1/6", 0, None), ("1/2", 1, "s0")]),
    ("fair", (2, None), [("1/2", 1, "fair"), ("1/2", -1, "fair")]),
    ("fair", (1, 1), [("1/2", -1, "fair"), ("1/4", 1, "up"), ("1/4", 0, "s0")]),
]


def chancy_model(random):
    """Several components, stops, ranges, and trends of both signs and 0."""
    actions = []
    for action in random_model(random, size=random.randint(1, 3), costs=False).actions:
        outcomes = action.outcomes
        if random.random() < 0.5:
            exit_ = random.choice([None, None, "up", "up", "down", "fair"])
            outcomes = [*((p * Fraction(3, 4), d, r) for p, d, r in outcomes), (Fraction(1, 4), 0, exit_)]
        actions.append(Action(action.state, outcomes, action.name, when=action.when))
    return Model([*actions, *(Action(state, outcomes, when=when) for state, when, outcomes in PARTS)])


def iterated(model, asked, maximize, height, strategy=None):
    """A run that passes the height, or takes too long, is a miss. So these are lower bounds, by configuration."""
    index = {(q, j): i for i, (q, j) in enumerate((q, j) for j in range(1, height + 1) for q in model.states)}
    success, miss = len(index), len(index) + 1
    at_zero, at_stop = (miss if asked == other else success for other in ("stop", "zero"))
    rows = sorted(
        (index[action.state, level], number, level)
        for number, action in enumerate(model.actions)
        for level in range(action.when[0], min(action.when[1] or height, height) + 1)
        if strategy is None or strategy(action.state, level) == action.name
    )
    steps = [
        (float(p), row, at_stop if r is None else at_zero if level + d <= 0 else index.get((r, level + d), miss))
        for row, (_, number, level) in enumerate(rows)
        for p, d, r in model.actions[number].outcomes
    ]
    probabilities, sources, targets = zip(*steps)
    matrix = sparse.csr_matrix((probabilities, (sources, targets)), shape=(len(rows), miss + 1))
    starts, values = (
        np.searchsorted([owner for owner, _, _ in rows], range(len(index))),
        np.eye(1, miss + 1, success)[0],
    )
    for _ in range(15 * height):
        values[:success] = (np.maximum if maximize else np.minimum).reduceat(matrix @ values, starts)
    return dict(zip(index, values.tolist()))


class Chances:
    """The best probability on a cut-off is at most the true one. So is a strategy's, and two cut-offs tell by how much.

    The best one cannot be told that way: both cut-offs may shun a fair walk that is best without them.
    """

    def __init__(self, model, asked, maximize, strategy):
        self.best = iterated(model, asked, maximize, 120)
        self.shallow, self.deep = (iterated(model, asked, maximize, height, strategy) for height in (60, 120))

    def check(self, place, lower, upper):
        """Fails unless the value, and the strategy's, can lie in [lower, upper]. Says if both ends were tested."""
        played = self.deep[place]
        assert max(self.best[place], played) <= upper + 1e-9, (place, self.best[place], played, upper)
        # A strategy that climbs beyond both cut-offs before it comes back does as badly on both.
        is_settled = abs(played - self.shallow[place]) < 1e-10 and abs(played - self.best[place]) < 1e-6
        assert not is_settled or lower <= min(played, self.best[place]) + 1e-7, (place, played, lower)
        return is_settled


def cut_off_in_prism(model, asked, height, start, succeeds_above):
    """With a miss above the height its value is at most the true one, and with a success at least."""
    ends = {"zero": "c=0", "stop": "stopped", "end": "c=0 | stopped"}
    commands = []
    for action in model.actions:
        guard = f"s={model.numbers[action.state]} & c>={action.when[0]} & c<={action.when[1] or height} & !stopped"
        updates = (
            f"{p} : " + ("(stopped'=true)" if r is None else f"(s'={model.numbers[r]}) & (c'=max(0, c + {d}))")
            for p, d, r in action.outcomes
        )
        commands.append(f"[] {guard} -> {' + '.join(updates)};")
    state, counter = start
    variables = f"s : [0..{len(model.states)}] init {model.numbers[state]}; c : [0..{height + 9}] init {counter};"
    done = ends[asked] + (f" | c>{height}" if succeeds_above else "")
    return "\n".join(["mdp module m", variables, "stopped : bool;", *commands, "endmodule", f'label "done" = {done};'])
