"""The Markov chain that a strategy induces, as a model without choices.

Its value is the strategy's expected cost, so the solver and the checker need nothing new to evaluate a
strategy. A model's tail must act alike at all levels, so the chain remembers the counter's residue in
its state. That multiplies the states by the strategy's period.
"""

from dataclasses import replace
from itertools import groupby

from flint import fmpq_poly

from ..base.graphs import EXIT
from ..base.rationals import ONE
from ..model.actions import Role, Rule
from ..model.lotteries import Lottery
from ..model.model import Model
from ..model.question import Question
from ..model.strategy import StrategyTable
from ..model.terms import Term, Terms, repriced


def chain_of(model: Model, strategy: StrategyTable, measure: Terms | None = None) -> Model:
    """Laid out as docs/certificate.md prescribes, since the checker builds it too. A measure replaces the costs."""
    _, height, period, switches, lotteries = strategy
    size, rules, playable = len(model.states), list[Rule](), strategy.rules(model)
    if measure is not None:
        mixed = (_mixed_terms(model, lottery, measure) for lottery in lotteries)
        measure = measure | dict(enumerate(mixed, len(model.rules)))

    def add(copy: int, state: int, index: int | None, low: int, high: int | None, switched: bool = False) -> None:
        unused = Rule(state, "unused", fmpq_poly([1]), 1, None, (ONE,), (-1,), (state,), role=Role.GAP)
        rule = unused if index is None else playable[index]
        copies = (1 if switched else (copy + change) % period for change in rule.changes)
        targets = tuple(
            EXIT if target == EXIT else landing * size + target for landing, target in zip(copies, rule.targets)
        )
        rule = rule._replace(state=copy * size + state, low=low, high=high, targets=targets)
        rules.extend([rule] if measure is None else repriced(rule, [] if index is None else measure.get(index, [])))

    for copy in range(period):
        for state in range(size):
            played = (strategy.rule(state, j) if j % period == copy else None for j in range(1, height))
            low = 1
            for index, run in groupby(played):
                high = low + len(list(run)) - 1
                add(copy, state, index, low, high)
                low = high + 1
            add(copy, state, strategy.rule(state, height + (copy - height) % period), height, None, switches)
    if switches:
        for state in range(size):
            add(1, state, strategy.rule(state, height), 1, None, switched=True)
    copies = 2 if switches else period
    images = frozenset(copy * size + image for copy in range(copies) for image in model.levels.images)
    return Model.of_rules(model.states * copies, rules, model, levels=model.levels._replace(images=images))


def _mixed_terms(model: Model, lottery: Lottery, terms: Terms) -> list[Term]:
    """Each rule's count by its probability, and with its own time."""
    return [
        term.times(p if term.each else p * rule.time)._replace(each=True)
        for (p, rule), (_, index) in zip(lottery.drawn(model), lottery.odds)
        for term in terms.get(index, [])
    ]


def under(strategy: StrategyTable, question: Question) -> Question:
    """The same question, put to the strategy's Markov chain."""
    start = strategy.in_chain(question.state, question.level)
    # The checker wants a proof of the chain's least value, and for an opposite that of the event which is solved.
    maximize = question.kind.opposite is not None
    # Where a profit is sought, a strategy that may never end must not pass for an infinite one.
    must_end = question.signed and question.maximize and not question.kind.counts_time
    return replace(
        question, state=start, maximize=maximize, among_stable=not must_end, or_among_stable=False, is_open=None
    )
