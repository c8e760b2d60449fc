"""Random queues that mix all that a line can say, and their values by policy iteration on a deep cut-off.

The formulas are evaluated by Python, so nothing here passes through the product's reader.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

STOP = None
_SLIGHT = 1e-6  # a discount rate under which the total, times the rate, is nearly the average


class Line(NamedTuple):
    state: str
    name: str
    cost: str
    outcomes: list  # each a weight, a change and a target. A change that begins with = sets the counter
    timing: str = ""  # "rates", "time 0", or nothing

    def __str__(self):
        steps = (f"{w}: {'stop' if target is STOP else f'{target}({d})'}" for w, d, target in self.outcomes)
        return f"{self.state} [{self.name}] cost {self.cost} when 0.. {self.timing} -> {', '.join(steps)}"


class Quantity(NamedTuple):
    value: str
    state: str | None = None
    action: str | None = None
    each: bool = False

    def __str__(self):
        where = f"{self.state or ''} {f'[{self.action}]' if self.action else ''}"
        return f"measure m {where} = {self.value} {'each' if self.each else ''}"


class Queue(NamedTuple):
    lines: list
    measure: Quantity
    start: tuple
    asked: dict  # the keywords of `solve`

    def __str__(self):
        return "\n".join([f"start {self.start[0]}({self.start[1]})", *map(str, self.lines), str(self.measure)])


@cache
def _compiled(formula):
    return compile(formula.replace("^", "**"), "formula", "eval")


def at(formula, n):
    return eval(_compiled(formula), {"n": n})


def random_queue(random):
    pick, states = random.choice, [f"s{i}" for i in range(random.randint(1, 3))]
    has_rates, question = random.random() < 0.7, pick(["average"] * 3 + ["discount"] * 2 + ["until", "zero", "ruin"])
    asked = {
        "average": {"average": True},
        "discount": {"discount_rate": "1/5"} if has_rates else {"discount": "9/10"},
        "until": {"until": "stop"},
        "zero": {},
        "ruin": {"probability": "zero"},
    }[question]
    may_earn, is_profit, asked["maximize"] = random.random() < 0.4, random.random() < 0.15, random.random() < 0.1
    asked["maximize"] |= is_profit
    holding, lines = pick(["n", "n", "2*n", "n^2/4", "max(n - 2, 0)"]), []

    def cost(formula):
        return f"-({formula})" if is_profit else formula

    for position, state in enumerate(states):
        onward = states[(position + 1) % len(states)]
        for number in range(random.randint(1, 2)):
            a, b = random.randint(1, 3), random.randint(1, 4)
            if has_rates:
                up = pick([f"{a}", f"{a}", f"{3 * a}/(n + 1)", f"{a} + n/8", f"{a}*(n + 2)/(n + 1)"])
                down = pick([f"{b}*n/2", f"min(n, {b}) + max(n - {b}, 0)/2", f"{a + b}*min(n, 1)", f"n^2/{b}"])
                outcomes = [
                    (up, pick(["+1", "+1", "+2"]), pick(states)),
                    (down, "-1", pick(states)),
                    ("1", "0", onward),
                ]
            else:
                up = pick(["1/4", "1/(n + 2)", "(n + 2)/(4*n + 5)"])
                down = pick(["-min(n, 1)", "-min(n, 2)", "-min(n, 3)"])
                outcomes = [(up, "+1", pick(states)), (f"1 - {up}", down, onward)]
            extras = [(pick(["=0", "=0", "=3", "-n"]), pick(states))] if random.random() < 0.2 else []
            if question == "until" or (question in ("zero", "ruin") and random.random() < 0.4):
                extras.append(("0", STOP))
            for change, target in extras:
                outcomes = [(w if has_rates else f"9/10*({w})", *move) for w, *move in outcomes]
                outcomes.append(("1/4" if has_rates else "1/10", change, target))
            fee = (
                pick(["- 9", "- 5/(n + 1)", "- 1/2", "+ 2"]) if may_earn else pick(["+ 0", "+ 2", "+ 5", "+ 1/(n + 1)"])
            )
            lines.append(Line(state, f"a{number}", cost(f"{holding} {fee}"), outcomes, "rates" if has_rates else ""))
    if len(states) > 1 and random.random() < 0.3 and asked["maximize"] == is_profit and question != "ruin":
        lines.append(Line("s0", "on", cost("3"), [("1", "0", "s1")], "time 0"))
        lines.append(Line("s1", "off", cost(pick(["0", "1"])), [("1", "0", "s0")], "time 0"))
    measure = Quantity(
        pick(["n", "1", "max(n - 1, 0)", "n - 1", "3/(n + 1)"]), pick([None, "s0"]), pick([None, "a0"]), pick([0, 0, 1])
    )
    return Queue(lines, measure, (pick(states), random.randint(1, 4)), asked)


class CutOff:
    """A step above the height stays at it."""

    def __init__(self, queue, height, rate=None):
        self.queue, asked = queue, queue.asked
        states = list(dict.fromkeys(line.state for line in queue.lines))
        goes_on = not asked.keys().isdisjoint(("average", "discount", "discount_rate", "until"))
        places = [(q, n) for n in range(0 if goes_on else 1, height + 1) for q in states]
        self.number = {place: i for i, place in enumerate(places)}
        self.rows = [(line, n) for q, n in places for line in queue.lines if line.state == q]
        self.owners = np.array([self.number[line.state, n] for line, n in self.rows])
        self.matrix, self.costs, self.measured = np.zeros((len(self.rows), len(places))), [], []
        self.times = []
        rate = at(asked.get("discount_rate", "0"), 0) if rate is None else rate
        for row, (line, n) in enumerate(self.rows):
            weights = [at(weight, n) for weight, _, _ in line.outcomes]
            total, time = sum(weights), 0
            if line.timing == "rates":
                time = 1 / (total := total + rate)
            elif not line.timing:
                time, total = 1, total / at(asked.get("discount", "1"), 0) / (1 - rate)
            ruin = 0
            for weight, (_, change, target) in zip(weights, line.outcomes):
                level = min(height, at(change[1:], n) if change[0] == "=" else n + at(change, n))
                if target is not STOP and (target, level) in self.number:
                    self.matrix[row, self.number[target, level]] += weight / total
                elif target is not STOP:
                    ruin += weight / total
            per = time if line.timing == "rates" else 1
            self.costs.append(ruin if "probability" in asked else at(line.cost, n) * per)
            value, state, action, each = queue.measure
            counts = state in (None, line.state) and action in (None, line.name)
            self.times.append(time)
            self.measured.append(at(value, n) * (1 if each else time) if counts else 0)
        self.costs, self.measured = np.array(self.costs, float), np.array(self.measured, float)

    def _values(self, policy, costs):
        return np.linalg.solve(np.eye(len(policy)) - self.matrix[policy], costs[policy])

    def optimum(self):
        return self.optimal_values()[self.number[self.queue.start]]

    def optimal_values(self):
        sign = -1 if self.queue.asked["maximize"] else 1
        policy = np.searchsorted(self.owners, range(len(self.number)))
        for _ in range(200):
            values = self._values(policy, sign * self.costs)
            gains = values[self.owners] - sign * self.costs - self.matrix @ values
            better = np.flatnonzero(gains > 1e-13 * (1 + np.abs(values[self.owners])))
            if not len(better):
                break
            better = better[np.argsort(gains[better])]
            policy[self.owners[better]] = better
        return sign * values

    def program(self, objective, bounded=(), per=None):
        """The least objective over the occupation measures. Each of `bounded` is a number by row, and its bound."""
        flows = np.eye(len(self.number))[self.owners].T - self.matrix.T
        sources, rows = np.eye(len(self.number))[self.number[self.queue.start]], [row for row, _ in bounded]
        limits = [bound for _, bound in bounded]
        if "average" in self.queue.asked:
            flows, sources = np.vstack([flows, self.times if per is None else per]), [*0 * sources, 1]
            rows, limits = [row - bound * np.array(self.times) for row, bound in bounded], [0] * len(bounded)
        tight = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
        found = linprog(objective, rows or None, limits or None, flows, sources, options=tight)
        return {0: found.fun, 2: np.inf}.get(found.status, np.nan)

    def under(self, strategy):
        """The cost and the measure."""
        policy = [row for row, (line, n) in enumerate(self.rows) if strategy(line.state, n) == line.name]
        return np.array([self._values(policy, c)[self.number[self.queue.start]] for c in (self.costs, self.measured)])


def estimates(queue, strategy, height):
    """The optimum, the strategy's value, and its measure."""

    def total(rate):
        cut = CutOff(queue, height, rate)
        return np.array([cut.optimum(), *cut.under(strategy)])

    if "average" not in queue.asked:
        return total(None)
    return 2 * _SLIGHT * total(_SLIGHT) - 2 * _SLIGHT * total(2 * _SLIGHT)  # the first-order errors cancel


def regrets(queue, top):
    """By configuration up to the top, whether each action clearly loses. Only where two cut-offs agree on that."""
    found = []
    for height in (60, 100):
        cut, own = CutOff(queue, height, _SLIGHT if "average" in queue.asked else None), {}
        values = cut.optimal_values()
        losses = np.abs(cut.costs + cut.matrix @ values - values[cut.owners])
        for (line, level), lost in zip(cut.rows, losses):
            if level <= top:
                own.setdefault((line.state, level), {})[line.name] = lost
        found.append(own)
    clear = 1e-2 if "average" in queue.asked else 1e-7
    shallow, deep = found
    agreed = (place for place, own in deep.items() if all(abs(shallow[place][a] - own[a]) < clear / 10 for a in own))
    return {place: {name: lost > clear for name, lost in deep[place].items()} for place in agreed}


def check(queue, result):
    """Holds the result against two cut-offs. Returns how many of the three numbers they agree on."""
    shallow, deep = (estimates(queue, result.strategy, height) for height in (60, 100))
    settled = 0
    for ends, first, second in zip((result.interval, result.interval, result.measures.get("m")), shallow, deep):
        slack = 1e-6 * (1 + abs(second))
        if ends is not None and abs(first - second) < slack / 10 and abs(second) < 1e7:
            assert ends.lower - slack <= second <= ends.upper + slack, (str(queue), queue.asked, ends, second)
            settled += 1
    return settled


def budgeted(random, constraints=1):
    """A queue with choices, its text with a second measure, and budgets between the least use and the free one."""
    while "probability" in (queue := random_queue(random)).asked or not any(line.name == "a1" for line in queue.lines):
        pass
    queue = queue._replace(measure=queue.measure._replace(state=None, action=random.choice(["a0", "a1", None])))
    other = Quantity("1", None, "a1", True)
    cut, second = (CutOff(queue._replace(measure=measure), 70) for measure in (queue.measure, other))
    costs, bounded, texts = cut.costs * (-1 if queue.asked["maximize"] else 1), [], []
    for name, uses in list(zip("mk", (cut.measured, second.measured)))[:constraints]:
        sign = -1 if name == "m" and random.random() < 0.25 else 1
        least, free = cut.program(sign * uses), (cut.program(costs + 1e-4 * sign * uses) - cut.program(costs)) / 1e-4
        bound = round(least + (free - least) * random.choice([0.3, 0.6, 0.9]) + random.choice([0.002] * 7 + [-0.1]), 3)
        bounded.append((sign * uses, bound))
        texts.append(f"{name} {'<=' if sign > 0 else '>='} {sign * bound}")
    value = cut.program(costs, bounded) if np.isfinite([bound for _, bound in bounded]).all() else np.nan
    text = f"{queue}\n{str(other).replace('measure m', 'measure k')}"
    return text, queue.asked | {"subject_to": texts}, -value if queue.asked["maximize"] else value
