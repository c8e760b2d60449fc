"""Random models in the whole `.ocmdp` language, and their values by value iteration on a wide window of the counter.

The oracle shares nothing with the reader: it has Python evaluate the same expressions.
"""

import math
import random
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

WINDOW = 110
ENDS = ("won", "lost")
QUESTIONS = ("cost", "discount", "average", "probability won", "probability stop")
DISTRIBUTIONS = ("uniform(-1, 2)", "uniform(0, 1)", "binomial(3, 1/4)", "geometric(4/5)", "poisson(1/2)")
COSTS = ("1", "k + 1", "x*x/4 + 1", "max(x, 0) + 3*max(-x, 0)", "if(x < 1 or x >= 4, 2, sqrt(2))", "if(x != k, 1, 5)")
DRAWN_COSTS = ("d*d + 1", "max(d - x, 0) + 1", "if(d > 0 and x > 0, 3, 1)")
CHANGES = ("+1", "-1", "0", "-2", "+k", "if(x > 0, -1, 1)", "+D", "-D", "D - 1", "1 - D", "-2*D", "=k", "=-3", "=2 - D")
DRAWN_CHANGES = ("+d", "-d", "=k - d", "d - D")
ODDS = ("1/4", "1/2", "if(x > 1, 1/8, 1/2)", "1/(2 + x*x)", "exp(-1)")
DRAWN_ODDS = ("if(d > 0, 1/4, 1/2)", "if(d > x, 1/2, 1/8)")


class Line(NamedTuple):
    state: str
    name: str  # with a place for k
    ks: range
    when: tuple[int | None, int | None]
    draw: str | None
    cost: str
    outcomes: list[tuple[str, str, str]]  # a probability, a change in which D is the line's distribution, and a target
    inline: str


class RandomModel:
    """With the probability 1/4 a step ends the run or, for an average, begins it anew. So a window is soon exact."""

    def __init__(self, seed):
        self.pick = (generator := random.Random(seed)).choice
        self.question = self.pick(QUESTIONS)
        ranges = [(None, None), (None, None), (-3, None), (None, 2), (-4, 5)]
        self.is_plain = self.question in ("cost", "probability won") and generator.random() < 0.3
        self.low, self.high = (1, None) if self.is_plain else self.pick(ranges)
        self.noun, self.maximize = self.pick([("cost", False), ("cost", True), ("reward", True)])
        self.states = ["a", "b"][: self.pick([1, 2])]
        self.start = self.pick([1, 2] if self.is_plain else [-2, 0, 1])
        self.lines = [self._line(state, number) for state in self.states for number in range(self.pick([1, 2]))]

    def _line(self, state, number):
        draw = self.pick([None, None, *DISTRIBUTIONS])
        when = (
            self.pick([(None, None), (1, None), (1, 2)] + [(None, 0)] * (not self.is_plain)) if number else (None,) * 2
        )
        odds, end = self.pick(ODDS + DRAWN_ODDS * bool(draw)), self.pick(ENDS) if number or state != "a" else "won"
        outcomes = [
            (odds, self._change(draw), self.pick(self.states)),
            (f"3/4 - {odds}", self._change(draw), self.pick(self.states)),
            ("1/4", "=1", "a") if self.question == "average" else ("1/4", "", f"stop {end}"),
        ]
        cost, ks = self.pick(COSTS + DRAWN_COSTS * bool(draw)), range(1, self.pick([2, 3]))
        return Line(state, f"go{number}_{{k}}", ks, when, draw, cost, outcomes, self.pick(DISTRIBUTIONS))

    def _change(self, draw):
        change = self.pick(CHANGES + DRAWN_CHANGES * bool(draw))
        if self.is_plain and change.startswith("="):
            return f"=max(0, {change[1:]})"
        if self.is_plain or (self.low, self.high) == (None, None) or (self.high is None and change == "+1"):
            return change
        value = change[1:] if change.startswith("=") else f"x + ({change})"
        value = value if self.low is None else f"max({self.low}, {value})"
        return f"={value}" if self.high is None else f"=min({self.high}, {value})"

    @property
    def keywords(self):
        kind, _, choice = self.question.partition(" ")
        return {"cost": {}, "discount": {"discount": "4/5"}, "average": {"average": True}}.get(kind, {kind: choice})

    def __str__(self):
        text = [f"counter x{_range(' in ', self.low, self.high)}"] * (not self.is_plain) + [f"start a({self.start})"]
        for line in self.lines:
            steps = (
                f"{p}: {target}({change.replace('D', line.inline)})" if change else f"{p}: {target}"
                for p, change, target in line.outcomes
            )
            text.append(
                f"for k in 1..{line.ks[-1]}: {line.state} [{line.name}] {self.noun} {line.cost}"
                f"{_range(' when ', *line.when)}{f' draw d ~ {line.draw}' if line.draw else ''} -> {', '.join(steps)}"
            )
        joined = "\n".join(text) + "\n"
        return joined.replace("exp", "EXP").replace("max", "MAX").replace("x", "n").lower() if self.is_plain else joined

    def _draws(self, line, k, x, number):
        """For each value of the draw: its chance, the cost, and the probabilities of the configurations that follow."""
        is_probability = self.question.startswith("probability")
        for d, chance in _chances(line.draw):
            values, row = {"k": k, "x": x, "d": d}, {}
            cost = _value(line.cost, values) * (not is_probability)
            for odds, change, target in line.outcomes:
                p = _value(odds, values)
                if is_probability and not change and self.question[12:] in ("stop", target[5:]):
                    cost += p
                for inline, further in _chances(line.inline if "D" in change else None) if change else ():
                    moved = _value(change.lstrip("="), values | {"D": inline})
                    landing = max(-WINDOW, min(WINDOW, moved + x * (change[0] != "=")))
                    if (spot := number.get((target, landing))) is not None:
                        row[spot] = row.get(spot, 0) + p * further
            yield chance, cost, row

    def _actions(self, strategy=None):
        """Each with its configuration, its name and its draws."""
        for line in self.lines:
            low, high = line.when[0] or -WINDOW, WINDOW if line.when[1] is None else line.when[1]
            for k, (state, x) in ((k, spot) for k in line.ks for spot in self.number):
                name = line.name.format(k=k)
                if state == line.state and low <= x <= high and (not strategy or strategy(state, x) == name):
                    yield self.number[state, x], (state, x, name), list(self._draws(line, k, x, self.number))

    @cached_property
    def number(self):
        counters = range(-WINDOW if self.low is None else self.low, 1 + (WINDOW if self.high is None else self.high))
        return {spot: i for i, spot in enumerate((state, x) for state in self.states for x in counters)}

    def _matrix(self, rows, weight=lambda chance, cost: chance):
        entries = [
            (weight(chance, cost) * p, place, spot)
            for place, draws in rows
            for chance, cost, row in draws
            for spot, p in row.items()
        ]
        odds, *places = zip(*entries)
        return csr_array((odds, places), shape=(len(rows), len(self.number)))

    def variance(self, strategy):
        rows = sorted((owner, draws) for owner, _, draws in self._actions(strategy))
        steps, weighted = self._matrix(rows), self._matrix(rows, lambda chance, cost: chance * cost)
        costs, squares = (np.array([sum(p * c**k for p, c, _ in draws) for _, draws in rows]) for k in (1, 2))
        mean = second = np.zeros(len(rows))
        for _ in range(200):
            mean, second = costs + steps @ mean, squares + 2 * weighted @ mean + steps @ second
        return (second - mean**2)[self.number["a", self.start]]

    def shares(self, strategy):
        """Of the steps in the long run, by counter value."""
        steps = self._matrix(sorted((owner, draws) for owner, _, draws in self._actions(strategy)))
        chances = np.eye(len(self.number))[self.number["a", self.start]]
        for _ in range(150):
            chances = chances @ steps
        return {x: sum(chances[self.number[state, x]] for state in self.states) for _, x in self.number}

    def value(self):
        return self.solved()[0]

    def solved(self, rounds=150):
        """The value within so many steps, and by state, counter and action, what is lost by playing it once."""
        number, (owners, names, draws) = self.number, zip(*self._actions())
        costs = [sum(chance * cost for chance, cost, _ in own) for own in draws]
        steps = self._matrix(list(enumerate(draws))) * (0.8 if self.question == "discount" else 1)
        values, best, start = (
            np.zeros(len(number)),
            np.maximum if self.maximize else np.minimum,
            number["a", self.start],
        )
        for _ in range(rounds):
            earlier, values = values, np.full(len(number), -np.inf if self.maximize else np.inf)
            best.at(values, list(owners), costs + steps @ earlier)
        losses = np.abs(costs + steps @ earlier - values[list(owners)])
        return values[start] - earlier[start] * (self.question == "average"), dict(zip(names, losses))


def _range(opening, low, high):
    ends = ("" if end is None else str(end) for end in (low, high))
    return "" if low is None and high is None else opening + "..".join(ends)


@cache
def _chances(distribution):
    families = {
        "uniform": lambda low, high: [(k, 1 / (high - low + 1)) for k in range(low, high + 1)],
        "binomial": lambda m, p: [(k, math.comb(m, k) * p**k * (1 - p) ** (m - k)) for k in range(m + 1)],
        "geometric": lambda p: [(k, p * (1 - p) ** k) for k in range(16)],
        "poisson": lambda mean: [(k, math.exp(-mean) * mean**k / math.factorial(k)) for k in range(11)],
    }
    return eval(distribution, families) if distribution else [(0, 1)]


_FUNCTIONS = {"choose": lambda holds, one, other: one if holds else other, "sqrt": math.sqrt, "exp": math.exp}


@cache
def _compiled(expression):
    return compile(expression.replace("if(", "choose("), "expression", "eval")


def _value(expression, values):
    return eval(_compiled(expression), _FUNCTIONS, values)
