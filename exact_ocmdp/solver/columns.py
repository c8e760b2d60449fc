"""The small linear programs over the strategies found so far, which give the prices of the constraints."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from ..base.rationals import ONE, ZERO
from ..lp.simplex import Optimal, Program, Unbounded, maximize
from ..model.strategy import StrategyTable


class Column(NamedTuple):
    """A strategy's numbers. Where they are not exact, each is the end that is worse."""

    strategy: StrategyTable
    cost: fmpq  # which is to be small
    per: fmpq  # the denominator of a ratio, and otherwise 1
    sums: tuple[fmpq, ...]  # by constraint
    is_exact: bool


class Prices(NamedTuple):
    """The priced model's cost is the cost, unless that is left out, plus prices · sums, less rate · denominator."""

    prices: tuple[fmpq, ...]
    rate: fmpq = ZERO
    keeps_cost: bool = True


class Mix(NamedTuple):
    """The best mixture of some columns that meets the bounds. Its value is the rate."""

    prices: Prices
    shares: list[tuple[fmpq, Column]]


def _program(columns: Sequence[Column], bounds: Sequence[fmpq], is_of_cost: bool) -> Program:
    """Maximise t, with t·per ≤ cost + prices · (sums - bounds) for each column. Otherwise the prices sum to 1."""
    count = len(bounds)
    rows = [
        {k: bound - own for k, (bound, own) in enumerate(zip(bounds, column.sums))}
        | {count: column.per if is_of_cost else ONE}
        for column in columns
    ]
    limits = [column.cost if is_of_cost else ZERO for column in columns] + [ZERO] * count
    rows += [{k: -ONE} for k in range(count)]
    if not is_of_cost:
        rows, limits = [*rows, dict.fromkeys(range(count), ONE)], [*limits, ONE]
    return Program([ZERO] * count + [ONE], [{k: c for k, c in row.items() if c} for row in rows], limits)


def violated(columns: Sequence[Column], bounds: Sequence[fmpq]) -> tuple[fmpq, ...] | None:
    """Weights under which each column exceeds the bounds, if no mixture meets them."""
    best = maximize(_program(columns, bounds, is_of_cost=False))
    assert isinstance(best, Optimal)
    return tuple(best.primal[:-1]) if best.primal[-1] > 0 else None


def best_mix(columns: Sequence[Column], bounds: Sequence[fmpq]) -> Mix | Prices:
    """If each mixture that meets the bounds has the denominator 0: the prices at which to look for another."""
    best = maximize(_program(columns, bounds, is_of_cost=True))
    if not isinstance(best, Optimal):
        *prices, rate = best.direction if isinstance(best, Unbounded) else [ZERO] * len(bounds) + [ONE]
        return Prices(tuple(prices), rate, keeps_cost=False)
    whole = sum(best.dual[: len(columns)], ZERO)
    shares = [(weight / whole, column) for weight, column in zip(best.dual, columns) if weight]
    return Mix(Prices(tuple(best.primal[:-1]), best.primal[-1]), shares)
