"""One stationary strategy that does what a mixture of several does.

At a configuration where they differ, it plays each one's action in proportion to its share, times how often it gets
there. First the strategies are crossed, until they differ at about one configuration for each constraint.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations, product

from flint import fmpq

from ..base import tuning
from ..base.errors import InputError, LimitReached
from ..base.rationals import ONE, ZERO, magnitude, round_to, to_fmpq, to_fraction
from ..base.ratios import ratio_of
from ..model.lotteries import Lottery
from ..model.model import Model
from ..model.strategy import Strategy, StrategyTable
from ..model.terms import Term
from ..solver.columns import Mix, best_mix, violated
from .pricing import Pricing

_Spot = tuple[int, int]  # a level and a state


def _shape(tables: Sequence[StrategyTable]) -> tuple[int, int]:
    return max(table.height for table in tables), math.lcm(*(table.period for table in tables))


def _differences(model: Model, tables: Sequence[StrategyTable]) -> tuple[list[_Spot], bool]:
    """Those below their common height, and whether they also differ from there on."""
    height, period = _shape(tables)
    spots = product(range(1, height + period), range(len(tables[0].rows)))
    found = [(level, state) for level, state in spots if len({table.rule(state, level) for table in tables}) > 1]
    if not model.has_counter:  # its one level stands for all
        return found, False
    return [spot for spot in found if spot[0] < height], any(level >= height for level, _ in found)


def _spread(model: Model, mix: Mix) -> float:
    spots, is_endless = _differences(model, [column.strategy for _, column in mix.shares])
    return math.inf if is_endless else len(spots)


def _crossings(pricing: Pricing, mix: Mix) -> Iterator[StrategyTable]:
    """Each plays one strategy below some configuration, and another from there on."""
    for pair in combinations([column.strategy for _, column in mix.shares], 2):
        (spots, is_endless), (height, period) = _differences(pricing.model, pair), _shape(pair)
        if is_endless or len(spots) > 1:
            cut = (2 * height, 0) if is_endless else spots[len(spots) // 2]
            height = max(height, cut[0] + is_endless)
            if len(pair[0].rows) * height > pricing.effort.max_size:
                raise LimitReached("the best strategies differ up to a level that is beyond the size limit")
            # The one with the higher table gets the tail, so that a cut which is too low is raised the next time.
            low, high = sorted(pair, key=lambda table: table.height)
            for below, above in (low, high), (high, low):
                rows = [
                    [
                        (below if (level, state) < cut else above).rule(state, level)
                        for level in range(1, height + period)
                    ]
                    for state in range(len(below.rows))
                ]
                yield Strategy(pricing.model, rows, height, period).table


def _narrowed(pricing: Pricing, mix: Mix, bounds: Sequence[fmpq]) -> Mix | None:
    """A mixture that is as good, with a crossing in the place of one of its strategies."""
    columns, spread = [column for _, column in mix.shares], _spread(pricing.model, mix)
    slack = ZERO if all(column.is_exact for column in columns) else pricing.asked.epsilon / 1000
    for crossing in _crossings(pricing, mix):
        try:
            new = pricing.column(crossing)
        except InputError:  # it may be unstable, or have a cycle that neither has
            continue
        others = (columns[:left_out] + columns[left_out + 1 :] + [new] for left_out in range(len(columns)))
        mixes = (best_mix(own, bounds) for own in others if not violated(own, bounds))
        good = [each for each in mixes if isinstance(each, Mix) and each.prices.rate <= mix.prices.rate + slack]
        for each in sorted(good, key=partial(_spread, pricing.model)):
            has_it = any(column is new for _, column in each.shares)
            if _spread(pricing.model, each) < spread or (spread == math.inf and has_it):
                return each
    return None


def as_one_strategy(pricing: Pricing, mixed: tuple[Mix, Sequence[fmpq]]) -> StrategyTable:
    mix, bounds = mixed
    for _ in range(tuning.CROSSINGS):
        is_narrow = _spread(pricing.model, mix) < len(mix.shares)
        if is_narrow or (narrower := _narrowed(pricing, mix, bounds)) is None:
            break
        mix = narrower
    tables = [column.strategy for _, column in mix.shares]
    (spots, is_endless), (height, period) = _differences(pricing.model, tables), _shape(tables)
    if is_endless or len(spots) > tuning.MOST_LOTTERIES:
        raise LimitReached("the best strategies differ at too many configurations to be mixed")
    rows = [
        [tables[0].rule(state, level) for level in range(1, height + period)] for state in range(len(tables[0].rows))
    ]
    lotteries = list[Lottery]()
    for level, state in spots:
        if len(odds := _odds(pricing, mix, state, level)) > 1:
            rows[state][level - 1] = len(pricing.model.rules) + len(lotteries)
            lotteries.append(Lottery.at(pricing.model, level, odds))
        elif odds:
            (rows[state][level - 1],) = odds
    return Strategy(pricing.model, rows, height, period, lotteries=lotteries).table


def _odds(pricing: Pricing, mix: Mix, state: int, level: int) -> dict[int, fmpq]:
    """By rule. It is empty if no strategy gets there."""
    plays, is_exact = dict[int, fmpq](), all(column.is_exact for _, column in mix.shares)
    visit = Term(level, level if pricing.model.has_counter else None, ratio_of(1), each=True)
    for share, column in mix.shares:
        index = column.strategy.rule(state, level)
        lower, upper = pricing.total(column.strategy, {index: [visit]})
        plays[index], is_exact = plays.get(index, ZERO) + share * max(lower, ZERO), is_exact and lower == upper
    whole = sum(plays.values(), ZERO)
    odds = {index: plays[index] / whole for index in sorted(plays) if plays[index]}
    if odds and not is_exact:
        places = tuning.LOTTERY_DIGITS - magnitude(
            to_fraction(pricing.asked.epsilon) / (1 + abs(to_fraction(mix.prices.rate)))
        )
        odds = {index: to_fmpq(round_to(to_fraction(p), places, up=False)) for index, p in odds.items()}
        odds[max(odds, key=odds.__getitem__)] += ONE - sum(odds.values(), ZERO)
    return {index: p for index, p in odds.items() if p}
