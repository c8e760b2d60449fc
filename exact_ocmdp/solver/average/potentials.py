"""Two witnesses of one kind: numbers z such that certain steps lower level + z on average.

For the strategy's steps at high levels, that makes it stable. For the steps that take no time, it shows
that time goes on, and there a cost counts as a fall too, at some price. Such numbers exist if every end
component of these steps falls. Each witness takes two small programs, for each price that is tried.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from flint import fmpq

from ...base.errors import InternalError
from ...base.graphs import EXIT, strong_components
from ...base.rationals import ONE, ZERO, Interval, to_fraction
from ...lp.greatest import greatest
from ...lp.mean_payoff import gains_of
from ...lp.rows import Row, cap, with_constants
from ...model.model import Model
from ...model.question import Question
from ...model.strategy import StrategyTable, column
from ..scheme import Found
from ..unfolding import Place
from .refusals import instant_cycle
from .tables import AverageTables, RateFunction

_Cycle = dict[int, fmpq]  # the share of each row


class Instants(NamedTuple):
    y: list[fmpq]  # by level up to G, and then by state
    price: fmpq  # the levels that a unit of cost is worth


class AverageProof(NamedTuple):
    tables: AverageTables
    potential: list[fmpq]
    instants: Instants
    has_unreached_instant_cycle: bool = False
    is_by_time: bool = False  # y then has the shape of the tables

    def negated(self) -> "AverageProof":
        (lower, upper, strategy), (y, price) = self.tables, self.instants
        return self._replace(
            tables=AverageTables(upper.negated(), lower.negated(), strategy), instants=Instants(y, -price)
        )

    def found(self, model: Model, question: Question) -> Found:
        lower, upper, strategy = self.tables
        interval = Interval(to_fraction(lower.rate), to_fraction(upper.rate))
        return Found(model, question, interval, StrategyTable(strategy, upper.height, upper.period), self)


def proof_by_time(model: Model, tables: AverageTables, question: Question) -> AverageProof:
    """Time need only pass under the strategies that are shown to be stable."""
    of_all, of_own = (tables.upper, tables.lower) if question.maximize else (tables.lower, tables.upper)
    end, size, rows, origins = of_own if question.among_stable else of_all, len(model.states), [], []

    def number(state: int, level: int) -> int:
        return column(level, end.height, end.period) * size + state

    for state, level in defined_places(model, end):
        own = [tables.strategy[state][column(level, end.height, end.period)]]
        for index in own if question.among_stable else model.enabled(state, level):
            if not (rule := model.rules[index]).time:
                targets = tuple(number(r, level + d) for _, d, r in rule.outcomes())
                rows.append(Row(number(state, level), -rule.drift, rule.probabilities, targets))
                origins.append(index)
    if isinstance(y := _potential(size * (end.height + end.period - 1), rows), dict):
        raise instant_cycle(model, origins[next(iter(y))], ZERO)
    potential = stability(model, tables._replace(upper=end), of_all_actions=not question.among_stable)
    return AverageProof(tables, potential, Instants(y, ZERO), is_by_time=True)


def defined_places(model: Model, end: RateFunction) -> Iterator[Place]:
    """Where its function is defined, as far up as the checker looks."""
    for level in range(1, end.height + model.drop + end.period):
        place = column(level, end.height, end.period)
        yield from ((state, level) for state, row in enumerate(end.table) if row[place] is not None)


def stability(model: Model, ends: AverageTables, *, of_all_actions: bool) -> list[fmpq]:
    """By residue, and then by state."""
    upper = ends.upper
    size, period, rows = len(model.states), upper.period, []
    for level in range(upper.height, upper.height + period):
        for state in (state for state in range(size) if upper.table[state][level - 1] is not None):
            played = model.enabled(state, level) if of_all_actions else [ends.strategy[state][level - 1]]
            for index in played:
                rule = model.rules[index]
                targets = tuple((level + d) % period * size + r for _, d, r in rule.outcomes())
                rows.append(Row(level % period * size + state, -rule.drift, rule.probabilities, targets))
    if isinstance(found := _potential(size * period, rows), dict):
        raise InternalError("the strategy that was found for the average is not stable")
    return found


def instants(
    model: Model, sign: int, places: Iterable[Place] | None = None, may_be_free: bool = False
) -> Instants | None:
    """It holds at the given configurations, or else at all. None if that fails only for cycles that may be free."""
    size, top, rows, origins, losses = len(model.states), model.tail_level, [], [], []

    def number(state: int, level: int) -> int:
        return (min(max(level, 1), top) - 1) * size + state

    last = top + model.drop  # all higher levels have the same rows
    wanted = None if places is None else {(state, min(level, last)) for state, level in places}
    for index, rule in enumerate(model.rules):
        if rule.time or EXIT in rule.targets:
            continue
        for level in range(rule.low, (rule.high or last) + 1):
            if wanted is None or (rule.state, level) in wanted:
                targets = tuple(number(r, level + d) for _, d, r in rule.outcomes())
                rows.append(Row(number(rule.state, level), -rule.drift, rule.probabilities, targets))
                origins.append(index)
                losses.append(sign * rule.cost(level))
    # Each cycle that fails at one price rules out all higher ones, or all lower ones.
    may_pay = all(sign * model.rules[index].cost_trend >= 0 for index in model.tail_rules)
    price, least, most = ZERO, ZERO, None if may_pay else ZERO
    while isinstance(found := _potential(size * top, _paying(rows, losses, price)), dict):
        fall = sum((share * rows[row].constant for row, share in found.items()), ZERO)
        loss = sum((share * losses[row] for row, share in found.items()), ZERO)
        if loss:
            least, most = (-fall / loss, most) if loss > 0 else (least, -fall / loss)
        if not loss or (most is not None and most <= least):
            means = (optimum.primal[-1] for _, optimum in gains_of(rows, range(len(rows)), losses.__getitem__))
            if may_be_free and min(means) >= 0:
                return None
            raise instant_cycle(model, origins[next(iter(found))], sign * loss)
        price = 2 * least + 1 if most is None else (least + most) / 2
    return Instants(found, sign * price)


def _paying(rows: list[Row], losses: list[fmpq], price: fmpq) -> list[Row]:
    return with_constants(rows, (row.constant + price * loss for row, loss in zip(rows, losses))) if price else rows


def _potential(size: int, rows: list[Row]) -> list[fmpq] | _Cycle:
    """A row's constant is its mean fall. If there is no potential: a cycle that does not fall."""
    if all(row.constant > 0 for row in rows):  # each step falls by itself
        return [ZERO] * size
    descent = ONE
    for own, optimum in gains_of(rows, range(len(rows)), lambda index: rows[index].constant):
        if (descent := min(descent, optimum.primal[-1])) <= 0:
            return {index: share for index, share in zip(own, optimum.dual) if share}
    rows = [row._replace(constant=row.constant - descent) for row in rows]
    caps = [cap(number, ZERO) for number in range(size)]
    return [-value for value in _in_one_sweep(size, rows) or greatest(size, rows + caps, range(len(rows))).primal]


def _in_one_sweep(size: int, rows: list[Row]) -> list[fmpq] | None:
    """The greatest solution that is nowhere positive, if the only cycles are loops.

    Helper states make long chains, along which policy iteration would advance one link a round.
    """
    own: dict[int, list[Row]] = {state: [] for state in range(size)}
    for row in rows:
        own[row.state].append(row)
    order = strong_components({state: [r for row in own[state] for r in row.targets] for state in own})
    if len(order) < size:
        return None
    values = [ZERO] * size
    for (state,) in order:
        for row in own[state]:
            others = [(p, target) for p, target in zip(row.probabilities, row.targets) if target != state]
            if others:  # a sure loop falls by itself
                bound = sum((p * values[target] for p, target in others), row.constant) / sum(p for p, _ in others)
                values[state] = min(values[state], bound)
    return values
