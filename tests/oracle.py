"""Values by other means: value iteration on a deep cut-off. It shares nothing with the fold."""

import math
from fractions import Fraction
from random import Random

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st
from scipy import sparse

from exact_ocmdp import Action, InputError, Model

SLACK = 1e-6
WRAP = 60  # a multiple of the periods that small random models have


def cost_at(action, level):
    return sum(c * level**k for k, c in enumerate(action.cost)) if isinstance(action.cost, tuple) else action.cost


def cut_off(model, height, strategy, maximize, from_above):
    """From below, a run that passes `height` ends for free, so the values are lower bounds.

    With free cycles that would reward idling and climbing. From above, a run that is still going on at
    the end pays dearly, and one that passes `height` drops by WRAP.
    """
    index = {(q, j): i for i, (q, j) in enumerate((q, j) for j in range(1, height + 1) for q in model.states)}
    rows = sorted(
        (index[action.state, level], number, level)
        for number, action in enumerate(model.actions)
        for level in range(action.when[0], min(action.when[1] or height, height) + 1)
        if strategy is None or strategy(action.state, level) == action.name
    )
    steps = [
        (float(p), row, index.get((r, level + d - WRAP * (from_above and level + d > height)), len(index)))
        for row, (_, number, level) in enumerate(rows)
        for p, d, r in model.actions[number].outcomes
    ]
    probabilities, sources, targets = zip(*steps)
    matrix = sparse.csr_matrix((probabilities, (sources, targets)), shape=(len(rows), len(index) + 1))[:, :-1]
    costs = np.array([float(cost_at(model.actions[number], level)) for _, number, level in rows])
    starts = np.searchsorted([owner for owner, _, _ in rows], range(len(index)))
    values = np.full(len(index), 1e7 * height * from_above)
    for _ in range(10 * height):
        values = (np.maximum if maximize else np.minimum).reduceat(costs + matrix @ values, starts)
    return dict(zip(index, values.tolist()))


class Oracle:
    """Two cut-offs. Where they agree the value is known; where they grow apart it may be infinite."""

    def __init__(self, model, strategy=None, height=60, maximize=False):
        self.from_above = model.has_free_cycle
        height += WRAP * self.from_above
        self.shallow, self.deep = (cut_off(model, h, strategy, maximize, self.from_above) for h in (height, 2 * height))

    def settled(self, place):
        return abs(self.deep[place] - self.shallow[place]) < 1e-9 * (1 + self.deep[place] / 1000)

    def check(self, place, lower, upper):
        """Fails unless the value can lie in [lower, upper]. Returns whether both ends were tested."""
        estimate = self.deep[place]
        slack = Fraction(SLACK * (1 + estimate))
        if self.settled(place) or not self.from_above:
            assert upper == math.inf or estimate <= upper + slack, (place, estimate, upper)
        if self.settled(place):
            assert lower <= estimate + SLACK * (1 + estimate / 1000), (place, estimate, lower)
        return self.settled(place)


def random_model(random, *, size=None, jumps=True, costs=True, ranges=True, tiny=False, choices=3):
    """Sparse enough for several components, periods and infinite parts to be common."""
    states = [f"s{i}" for i in range(size or random.randint(1, 5))]
    changes = random.choice([[-1, -1, 0, 1], [-1, 0, 1], [-1, -1, 1], [-1, -1, -1, 0, 1]])
    if jumps and random.random() < 0.5:
        changes = random.choice([[-2, -1, 0, 1, 2], [-2, -2, 0, 2], [-3, -3, 3], [-3, -1, 1, 2]])
    layered, actions = random.random() < 0.5, []
    for position, state in enumerate(states):
        targets = states[max(0, position - random.randint(0, 1)) :] if layered else states

        def add(when, state=state, targets=targets, position=position):
            weights = [Fraction(random.randint(1, 4)) for _ in range(random.choice([1, 1, 2, 2, 3]))]
            if tiny and random.random() < 0.4:
                weights[0] /= 10 ** random.choice([3, 9, 17, 30])
            outcomes = [(w / sum(weights), random.choice(changes), random.choice(targets)) for w in weights]
            cost = random.choice([1, 1, 1, 2, Fraction(1, 3), 5]) if costs else 1
            if costs and position < min(states.index(r) for _, _, r in outcomes) and random.random() < 0.2:
                cost = 0
            actions.append(Action(state, outcomes, cost=cost, when=when))

        for _ in range(random.randint(1, choices)):
            level = random.randint(1, 4)
            if ranges and random.random() < 0.12:
                add((1, level))
                add((level + 1, None))
            else:
                add((1, None))
        if ranges and choices > 1 and random.random() < 0.1:
            add(random.choice([(1, 2), (2, 2), (3, None)]))
    return Model(actions)


def mixed_model(random):
    """A random model with holding costs, stops, free steps and level-dependent odds, in any combination."""
    degree, stops, free = random.choice([0, 0, 0, 1, 1, 2, 4]), random.random() < 0.5, random.random() < 0.6
    actions = []
    for action in random_model(random, size=random.randint(1, 4)).actions:
        outcomes, cost = list(action.outcomes), action.cost
        if stops and random.random() < 0.25:
            p = random.choice([Fraction(1, 10), Fraction(1, 2), 1])
            outcomes = [(q * (1 - p), d, r) for q, d, r in outcomes] + [(p, 0, None)]
        if len(outcomes) == 2 and random.random() < 0.1:
            odds = f"{outcomes[0][0]} * min(n, 3) / 3"
            outcomes = [(odds, *outcomes[0][1:]), (f"1 - {odds}", *outcomes[1][1:])]
        if degree and (action.when[1] is None or random.random() < 0.5) and random.random() < 0.95:
            cost = f"{random.randint(1, 3)} * (n - {random.randint(0, 1 if degree % 2 else 3)})^{degree} + {cost}"
        elif free and random.random() < 0.45:
            cost = 0
        actions.append(Action(action.state, outcomes, action.name, cost, action.when))
    return Model(actions)


def random_paper_model(random, connected):
    """Unit costs and steps; each state either chooses or draws."""
    states = [f"s{i}" for i in range(random.randint(1, 4))]
    actions = []
    for position, state in enumerate(states):
        pool = states if connected else states[max(0, position - random.randint(0, 1)) :]
        targets = [random.choice(pool) for _ in range(random.randint(1, 3))]
        if connected:
            targets[0] = states[(position + 1) % len(states)]
        edges = [(random.choice([-1, -1, -1, 0, 1, 1]), target) for target in targets]
        if random.random() < 0.5:
            actions += [Action(state, [(1, *edge)]) for edge in edges]
        else:
            weights = [random.randint(1, 3) for _ in edges]
            actions.append(Action(state, [(Fraction(w, sum(weights)), *edge) for w, edge in zip(weights, edges)]))
    return Model(actions)


SEEDS = st.integers(0, 2**32).map(Random)


def unless_trapped(work, *arguments, **options):
    """Lasting traps and free fair walks are outside the method."""
    try:
        return work(*arguments, **options)
    except InputError as error:
        assume("outside the method" not in str(error))
        raise


def number(text):
    return math.inf if text == "inf" else Fraction(text)


def clamped(model: Model, ceiling: int) -> Model:
    """What a user of a finite-state solver writes: steps of +1 are lost at the ceiling."""
    actions = []
    for action in model.actions:
        held = [(p, min(d, 0), r) for p, d, r in action.outcomes]
        actions.append(Action(action.state, action.outcomes, action.name, action.cost, (1, ceiling - 1)))
        actions.append(Action(action.state, held, action.name, action.cost, (ceiling, ceiling)))
    actions += [Action(state, [(1, -1, state)], "unreached", when=(ceiling + 1, None)) for state in model.states]
    return Model(actions, model.start)
