"""The certified cost of a given strategy: the value of the Markov chain that it induces."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial

from flint import fmpq

from ..base.clock import time_limited
from ..base.display import Displayable
from ..base.errors import STOPS, InputError, LimitReached, why_stopped
from ..base.files import FilePath
from ..base.given import Number
from ..base.limits import DEFAULT_MAX_SIZE
from ..base.notes import note
from ..base.rationals import Interval
from ..certificate.best import Mistake, beside_the_certificate
from ..certificate.result import Result
from ..formats.strategies import parse_strategy, strategy_for
from ..model.abilities import require
from ..model.asking import Extras, as_asked, for_a_deadline, is_continuous
from ..model.configurations import Configuration, Start
from ..model.kinds import KindKeywords, Unpack, kind_asked
from ..model.model import Model
from ..model.question import DEFAULT_EPSILON, Query, Question
from ..model.strategy import Strategy
from ..solver.chain import chain_of, under
from ..solver.finiteness import Trapped
from ..solver.kinds import solved
from ..solver.scheme import Effort, Found
from .as_written import beside, lifted_or_as_written
from .deciding import deciding
from .measuring import measured
from .variance import variance_section, with_a_close_variance

_DRAWN = fmpq(1, 10**6)  # finer than any picture shows


class Evaluation(Displayable):
    """`cost` brackets the strategy's expected cost, `optimum` the value, and `distance` their difference.

    If the optimum was not found within ε, `shortfall` says why. `optimum` and `distance` are then wider, or None.
    `mistakes` has, by state, the counter values at which another action is proved better.
    """

    start: Configuration
    solve_as_written: "Callable[[Result], Evaluation | None] | None" = None

    def __init__(self, strategy: Strategy, checked: Result, shortfall: str | None = None) -> None:
        """`checked` is about the optimum and the strategy, or else about the strategy's chain alone."""
        self.strategy, self.checked, self.shortfall = strategy, checked, shortfall
        self.optimum = None if checked.evaluated is None else checked
        self.cost = checked.evaluated or checked.interval
        self.lower, self.upper = self.cost
        self.measures, self.variance = checked.measures, checked.variance
        self.standard_deviation = checked.standard_deviation
        self.mistakes: dict[str, list[Mistake]] = {}

    @property
    def distance(self) -> Interval | None:
        if (optimum := self.optimum) is None:
            return None
        larger, smaller = (optimum.interval, self.cost) if optimum.maximize else (self.cost, optimum.interval)
        both_infinite = smaller.lower == math.inf
        return Interval(Fraction(0), Fraction(0)) if both_infinite else larger.above(smaller)

    @cached_property
    def as_written(self) -> "Evaluation | None":
        """If a ceiling with a value was lifted: the same with it kept. It is solved on first use."""
        return self.solve_as_written(self.checked) if self.solve_as_written else None

    def save_certificate(self, path: FilePath) -> None:
        self.checked.save_certificate(path)

    def __repr__(self) -> str:
        if self.optimum is None:
            return f"<Evaluation: cost {self.cost}>"
        side = "below" if self.optimum.maximize else "above"
        return f"<Evaluation: cost {self.cost}, {self.distance} {side} the optimum>"


def evaluate(
    model: Model,
    strategy: Strategy | Mapping[str, str] | str,
    start: Start | None = None,
    eps: Number = DEFAULT_EPSILON,
    *,
    maximize: bool | None = None,
    within: Number | None = None,
    variance: bool = False,
    time_limit: float | None = None,
    max_size: int | None = None,
    **kind: Unpack[KindKeywords],
) -> Evaluation:
    """Certify a strategy's cost, average or probability, and its distance from the optimum, each within `eps`.

    >>> from exact_ocmdp import load
    >>> evaluate(load("two_slopes"), {"fork": "sure"}, "fork(30)")
    <Evaluation: cost 91, 19/2 above the optimum>
    """
    model = as_asked(model, kind_asked(**kind), Extras(within=within, variance=variance))
    query = Query(model.configuration(start), eps, maximize=maximize)
    with time_limited(time_limit):
        return evaluation_of(model, partial(_fitted, strategy, model), query, max_size)


def evaluation_of(
    model: Model, strategy_in: Callable[[Model], Strategy], query: Query, max_size: int | None
) -> Evaluation:
    """The strategy and the question are made for each model anew, since it may become the file as written."""
    require(model, "evaluate")
    evaluated = partial(_evaluated, strategy_in, query, max_size or DEFAULT_MAX_SIZE)
    found, seconds = lifted_or_as_written(model, evaluated)
    found.start = model.configuration(query.start)
    found.solve_as_written = partial(beside, seconds=seconds, answer=evaluated)
    if found.shortfall:
        missing = "within eps" if found.optimum else "at all"
        note(f"the given strategy is evaluated, but the optimum was not found {missing}: {found.shortfall}")
    return found


def _fitted(strategy: Strategy | Mapping[str, str] | str, given: Model, model: Model) -> Strategy:
    """A strategy of a lifted model is carried over to its file as written."""
    if model is not given and isinstance(strategy, Strategy) and strategy.model.acts_like(given):
        return parse_strategy(str(strategy), model, "the strategy")
    return strategy_for(model, strategy)


def _evaluated(strategy_in: Callable[[Model], Strategy], query: Query, max_size: int, model: Model) -> Evaluation:
    strategy, asked, effort = strategy_in(model), query.put_to(model), Effort(max_size=max_size)
    question = replace(asked, epsilon=asked.epsilon / 2)
    if model.asked.deadline:
        return _within_the_deadline(strategy, question, asked)
    if model.asked.variance and strategy.table.lotteries:
        raise InputError("--variance takes no strategy with a lottery")
    evaluated = partial(_beside_the_optimum, strategy, effort, asked)
    return with_a_close_variance(question, evaluated) if model.asked.variance else evaluated(question)


def _within_the_deadline(strategy: Strategy, question: Question, asked: Question) -> Evaluation:
    """The certificate is about the strategy's chain. The optimum has one of its own, if the method finds it."""
    from .deadlines import within_the_deadline

    chain, of_chain = played_alone(strategy, question)
    found = Evaluation(strategy, within_the_deadline(for_a_deadline(chain), of_chain, asked))
    with suppress(InputError):  # a choice in continuous time, or among actions of time 0
        found.optimum = within_the_deadline(strategy.model, question, asked)
    return found


def played_alone(strategy: Strategy, question: Question) -> tuple[Model, Question]:
    """For a deadline: the strategy's chain as a model of its own, and the same question about it."""
    if strategy.table.lotteries and is_continuous(strategy.model):
        raise InputError("within a time a strategy can have no lottery, since its step is then not exponential")
    chain, of_chain = _chain_and_question(strategy, question, DEFAULT_MAX_SIZE)
    return _standing_alone(chain, strategy.model), of_chain


def _beside_the_optimum(strategy: Strategy, effort: Effort, asked: Question, question: Question) -> Evaluation:
    model, max_size = strategy.model, effort.max_size
    chain, of_chain = _chain_and_question(strategy, question, max_size)
    cost = _chain_solution(chain, of_chain, effort)
    if cost.shortfall:
        raise LimitReached(cost.shortfall)
    try:
        optimum = solved(model, question, deciding(effort, model, question, strategy.height))
    except (InputError, LimitReached) as obstacle:
        alone = _standing_alone(chain, model)
        cost, measures = cost._replace(model=alone), measured(alone, cost.strategy, of_chain, effort)
        checked = Result.of(cost, asked, measures=measures, variance=variance_section(alone, cost, effort))
        return Evaluation(strategy, checked, str(obstacle))
    measures, variance = measured(model, strategy.table, question, effort), variance_section(model, cost, effort)
    checked = Result.of(optimum, asked, evaluated=(strategy.table, cost), measures=measures, variance=variance)
    found = Evaluation(strategy, checked, optimum.shortfall)
    if model.has_choices and not optimum.shortfall:
        try:
            found.mistakes = beside_the_certificate(optimum, checked.verified, checked.checked_states).mistakes_of(
                strategy
            )
        except STOPS as stop:
            note(f"the strategy's actions were not compared with the others: {why_stopped(stop)}")
    return found


def curves_of(strategy: Strategy | Mapping[str, str], best: Result) -> Callable[[int, int], Interval | None]:
    """A strategy's certified value at any state and level, to be drawn beside the best one."""
    model = best.model
    require(model, "curves")
    strategy, question = strategy_for(model, strategy), Question(*model.locate(best.start), _DRAWN).about(model)
    chain, of_chain = _chain_and_question(strategy, replace(question, everywhere=True), DEFAULT_MAX_SIZE)
    checked = Result.of(
        _chain_solution(chain, of_chain, Effort(settle=False))._replace(model=_standing_alone(chain, model))
    )

    def curve(state: int, level: int) -> Interval | None:
        if model.levels.undefined(state, level):
            return None
        return checked.curve(strategy.table.in_chain(state, level), level)

    return curve


def _chain_and_question(strategy: Strategy, question: Question, max_size: int) -> tuple[Model, Question]:
    if len(strategy.model.states) * strategy.period * strategy.height > max_size:
        raise LimitReached(f"the strategy's Markov chain is beyond the size limit of {max_size:,} table entries")
    return chain_of(strategy.model, strategy.table), under(strategy.table, question)


def _chain_solution(chain: Model, question: Question, effort: Effort) -> Found:
    try:
        return solved(chain, question, effort)
    except Trapped as trap:
        raise InputError(
            f"from {chain.place(*trap.place)} the strategy may never terminate, although it counts down at higher "
            "levels. Its cost from the given start is outside the method; change what it plays there"
        ) from None
    except InputError as refusal:
        refusal.args = (f"under this strategy, {refusal}",)
        raise


def _standing_alone(chain: Model, model: Model) -> Model:
    """The chain as a model of its own, for which each copy of a state needs a name."""
    size, names = len(model.states), list(chain.states)
    if len(names) > size:
        names = [f"{name}@{number // size}" for number, name in enumerate(names)]
    copies = {name: names[number::size] for name, number in model.numbers.items()}
    measures = {
        name: tuple(share._replace(state=copy) for share in shares for copy in copies.get(share.state or "", [None]))
        for name, shares in model.measures.items()
    }
    return Model.of_rules(names, chain.rules, model.as_played("the given strategy"), measures=measures)
