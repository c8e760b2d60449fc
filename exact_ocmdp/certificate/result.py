"""A result is a certificate that the checker has accepted. Its numbers are read from the checker."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import proofs_checks
from proofs_checks.additions.everywhere import Precision
from proofs_checks.additions.lotteries import Mixture
from proofs_checks.proofs import is_by_time

from ..base.clock import begin
from ..base.display import Displayable
from ..base.errors import InputError, InternalError, LimitReached
from ..base.files import FilePath, write_atomically
from ..base.notes import note_each
from ..base.rationals import Interval, Value, to_fmpq, to_fraction, with_unlimited_repr
from ..model.derived import with_derived
from ..model.instants import may_cycle_at_once, may_outrun_a_discount
from ..model.kinds import if_the_cost_is_infinite
from ..model.lotteries import Lottery
from ..model.model import Model, checked_model
from ..model.question import DEFAULT_EPSILON, Question, question_text
from ..model.strategy import Strategy
from ..solver.scheme import Found, Remarks
from .best import ActionRange, BestActions
from .kinds import findings_of
from .kinds.findings import AsymptoticBounds
from .matching import Match, Mismatch, match, prepared_as
from .numbers import Json, interval_of
from .schedule import Schedule
from .writing import certificate, to_text


def question_of(model: Model, verified: proofs_checks.Verified) -> str:
    _, greatest, finite_time, signed, among_stable = (verified.constraints or verified.model).objective
    endless, among = _endless(model) if finite_time else "", ""
    if endless and greatest and signed:  # a profit is not infinite for that
        endless, among = "", f"without {endless}"
    elif among_stable and is_by_time(verified.bounds) and may_cycle_at_once(model, model.rules):
        among = "under which time passes"
    return question_text(model, greatest=greatest, among_stable=among_stable, endless=endless, among=among)


def _endless(model: Model) -> str:
    """What counts as infinite cost by definition. It is empty if no strategy can do that."""
    if model.kind.discount:
        return "taking infinitely many expected steps in a finite time" if may_outrun_a_discount(model) else ""
    return "an infinite expected number of steps" if model.varies else "infinite expected time"


def interval_at_start(verified: proofs_checks.Verified) -> Interval:
    """The greatest value among no strategies is minus infinity."""
    if verified.constraints and verified.constraints.is_unmet and verified.model.objective.greatest:
        return Interval(-math.inf, -math.inf)
    return interval_of(verified.claim.lower, verified.claim.upper)


def strategy_of(model: Model, verified: proofs_checks.Verified, tie: Match) -> Strategy:
    """The strategy of a verified certificate about `model`."""
    if verified.deadline:
        raise InputError("within a deadline there is a `schedule` by the steps that are left, and no such strategy")
    rule = dict(zip(verified.model.actions, tie.rules))
    if verified.constraints and (played := verified.played):
        mixtures = dict.fromkeys(action for row in played.rows for action in row if isinstance(action, Mixture))
        lotteries = [
            Lottery.at(model, each.low, {rule[part]: to_fmpq(p) for p, part, _ in each.parts}) for each in mixtures
        ]
        rule |= {mixture: number for number, mixture in enumerate(mixtures, len(model.rules))}
        rows = [[rule[action] for action in played.rows[state]] for state in tie.states]
        return Strategy(model, rows, *played.shape, played.switches, lotteries)
    rows = [[rule[action] for action in verified.bounds.strategy[state]] for state in tie.states]
    if verified.paper and (truncation := verified.paper.truncation):
        rows = [[*map(rule.__getitem__, truncation.strategy[q]), sigma[-1]] for q, sigma in zip(tie.states, rows)]
        return Strategy(model, rows, len(rows[0]), 1, switches=bool(truncation.constants))
    return Strategy(model, rows, *verified.bounds.shape)


@with_unlimited_repr
class LinearBounds(NamedTuple):
    """slope·j + low ≤ Val(j) ≤ slope·j + high, wherever the value is finite"""

    slope: Fraction
    low: Fraction
    high: Fraction


class Result(Displayable):
    """Certified bounds on a cost, an average or a probability, and a strategy whose own lies between them.

    `lower` and `upper` are `Fraction`s, or `math.inf`. `history` lists each height tried with its gap.
    """

    def __init__(
        self,
        model: Model,
        certificate: Json,
        history: Sequence[tuple[int, Fraction]] | None = None,
        precision: Precision | None = None,
        remarks: Remarks | None = None,
    ) -> None:
        begin("checking the certificate")
        try:
            self.verified = proofs_checks.verify(certificate)
            model = prepared_as(self.verified, checked_model(model))
            self._tie = match(self.verified, model)
        except proofs_checks.TooLarge as error:
            raise LimitReached(f"the certificate is too large to check: {error}") from error
        except (proofs_checks.Rejected, proofs_checks.Malformed) as error:
            raise InternalError(f"the checker did not accept the solver's result: {error}") from error
        except Mismatch as error:
            raise InputError(f"the certificate is not about this model: {error}") from None
        self.checked_states = self._tie.states  # the checker's number of each state
        claim, evaluated = self.verified.claim, self.verified.strategy_claim
        self.model, self.certificate, self.history = model, certificate, list(history or ())
        self.start = model.place(model.numbers[self.verified.model.states[claim.state]], claim.counter)
        model.locate(self.start)
        self.interval = interval_at_start(self.verified)
        self.lower, self.upper = self.interval
        self.evaluated = None if evaluated is None else interval_of(evaluated.lower, evaluated.upper)
        self.height, self.period = self.verified.bounds.shape
        self.kind, self.maximize = model.kind, self.verified.model.objective.greatest
        # Under the evaluated strategy, if there is one.
        checked = {name: interval_of(*claim[2:]) for name, _, claim in self.verified.measures}
        self.measures, self._without_value = with_derived(model.derived if checked else {}, checked)
        self.variance = self.verified.variance and interval_of(*self.verified.variance)  # likewise
        self.findings, self._remarks = findings_of(self.verified), remarks or Remarks({})
        self.precision = self.verified.everywhere or precision or Precision(Fraction(DEFAULT_EPSILON), False)

    @staticmethod
    def of(found: Found, asked: Question | None = None, **sections: Any) -> "Result":
        """Writes the certificate with these further sections, and has it checked. `asked` sets the digits shown."""
        asked = asked or found.question
        precision = Precision(to_fraction(found.narrowed_to or asked.epsilon), asked.relative and not found.narrowed_to)
        result = Result(found.model, certificate(found, **sections), found.history, precision, found.remarks)
        note_each(result._without_value)
        return result

    @property
    def average(self) -> bool:
        return self.verified.model.average

    @property
    def is_unmet(self) -> bool:
        """Whether no strategy meets the constraints. The strategy and the measures are then those of the closest."""
        return bool(self.verified.constraints and self.verified.constraints.is_unmet)

    @property
    def prices(self) -> dict[str, Fraction]:
        """By constraint, the most that the value gains for each unit by which its bound is loosened."""
        checked = self.verified.constraints.bounds if self.verified.constraints and abs(self.lower) != math.inf else []
        return {asked.text: own.price for asked, own in zip(self.model.asked.constraints, checked)}

    @property
    def exact(self) -> bool:
        return self.interval.exact

    @property
    def value(self) -> Value | None:
        """The value if the gap is closed, else None."""
        return self.lower if self.exact else None

    @property
    def places(self) -> int:
        """How many decimals are worth showing, at the precision that was asked for."""
        epsilon, relative = self.precision
        scale = size if relative and isinstance(size := self.interval.least_size, Fraction) else 0
        return self.interval.places_for(epsilon * (scale or 1) or Fraction(DEFAULT_EPSILON))

    @property
    def symbol(self) -> str:
        if self.model.asked.played:
            return self.kind.played_symbol
        return f"Max{self.kind.symbol}" if self.maximize else self.kind.symbol

    @cached_property
    def question(self) -> str:
        """What the value is, in words."""
        return question_of(self.model, self.verified)

    @property
    def verdict(self) -> bool | None:
        """Whether the threshold of the model's property holds. None if it has none, or the bounds leave it open."""
        threshold = self.model.asked.threshold
        return threshold and threshold.verdict(self.interval)

    @property
    def caveat(self) -> str | None:
        """What qualifies the answer. An infinite value may be due to lifting a ceiling."""
        ceiling = self.model.ceiling
        if self.lower != math.inf or not (ceiling and ceiling.is_lifted):
            return self._remarks.note
        needs = "" if ceiling.read_as_written else ", given a bound that holds the start"
        return f"this is without the ceiling; --ceiling keep solves the file as written{needs}"

    @property
    def hint(self) -> str | None:
        """The caveat and, for an infinite value, the question that tells more about it."""
        if self.lower != math.inf or self.is_unmet:
            return self.caveat
        optimum = "min" if self.maximize else "max"  # the least cost is finite if some strategy ends soon
        pointer = if_the_cost_is_infinite(self.kind, bool(self.model.prism), optimum if self.model.has_choices else "")
        return f"{self.caveat}. Without it, {pointer}" if self.caveat else pointer

    @property
    def as_written(self) -> "Result | None":
        """If `solve` lifted a ceiling that has a value: the result with it kept. It is solved on first use."""
        return None

    @cached_property
    def ties(self) -> dict[str, tuple[int, str]]:
        """By state, the first counter at which another action is proved as good as the strategy's, and that action."""
        model, found = self.model, dict[str, tuple[int, str]]()
        for state in filter(model.has_choice, range(len(model.states))):
            ties = sorted(self.findings.ties(self.checked_states[state]))
            defined = ((level, action) for level, action in ties if not model.levels.undefined(state, level))
            if tie := next(defined, None):
                where = model.place(state, tie[0])
                found.setdefault(where.state, (where.counter, tie[1]))
        return found

    @cached_property
    def strategy(self) -> Strategy:
        strategy = strategy_of(self.model, self.verified, self._tie)
        strategy.unsettled_from = dict(self._remarks.unsettled_from)
        for state in filter(self.model.has_choice, range(len(self.model.states))):
            if level := self.findings.first_unsettled(self.checked_states[state], self.precision):
                strategy.unsettled_from[state] = min(level, strategy.unsettled_from.get(state, level))
        if self.best:  # an action that is proved best is settled
            doubts = ((state, level, self.best.first_doubt(state)) for state, level in strategy.unsettled_from.items())
            strategy.unsettled_from = {state: max(level, doubt) for state, level, doubt in doubts if doubt}
        return strategy

    @cached_property
    def schedule(self) -> Schedule | None:
        """Within a deadline it takes the place of `strategy`."""
        return Schedule(self.model, self.verified.deadline, self._tie) if self.verified.deadline else None

    @property
    def standard_deviation(self) -> Interval | None:
        return self.variance and self.variance.root(self.places + 3)

    @cached_property
    def best(self) -> BestActions | None:
        return self.verified.best and BestActions(self.model, self.verified.best, self.checked_states)

    @cached_property
    def best_actions(self) -> dict[str, list[ActionRange]] | None:
        """By state, the actions that are not ruled out. None unless they were asked for."""
        return self.best.ranges() if self.best else None

    def at(self, state: str, counter: int | None = None) -> Interval:
        """The bounds at any configuration: at('q', 12) or at('q(12)')."""
        where = self.model.configuration(state if counter is None else (state, counter), "at")
        return self.interval if where == self.start else self.unrounded(*self.model.locate(where, "at")).tidied()

    def unrounded(self, state: int, level: int) -> Interval:
        """The certificate's own bounds, by the number of the state."""
        try:
            return interval_of(*self.verified.interval(self.checked_states[state], level))
        except proofs_checks.NotProved:
            where = self.model.place(state, level)
            raise InputError(f"the certificate says nothing about {where}; solve from there") from None

    def covers(self, state: int, level: int) -> bool:
        """A total with negative costs leaves out where no run gets to or, for the greatest, where none ends."""
        try:
            self.verified.interval(self.checked_states[state], level)
        except proofs_checks.NotProved:
            return False
        return True

    def upper_bound(self, state: int, level: int) -> Value:
        return self.unrounded(state, level).upper

    def rounding(self, state: int, level: int) -> Fraction:
        return self.findings.rounding(self.checked_states[state], level)

    def curve(self, state: int, level: int) -> Interval | None:
        """What a plot against the counter shows there, if anything."""
        if self.model.levels.undefined(state, level):
            return None
        if self.verified.opposite:
            return self.unrounded(state, level)
        return self.findings.curve(self.checked_states[state], level)

    def asymptotic_bounds(self, state: str) -> AsymptoticBounds | None:
        """A polynomial that the state's value stays close to. None unless it is shown finite at all high levels."""
        model = self.model
        number = model.numbers[model.configuration((state, 1)).state]
        if model.has_gaps and model.levels.undefined(number, model.tail_level + model.drop):
            return None
        return self.findings.asymptotic_bounds(self.checked_states[number])

    def linear_bounds(self, state: str) -> LinearBounds | None:
        """Two parallel lines around the state's finite values. None if there are none."""
        found = self.asymptotic_bounds(state)
        return None if found is None or any(found.growth[1:]) else LinearBounds(found.growth[0], found.low, found.high)

    @cached_property
    def widest_gap(self) -> Value:
        """The most by which the bounds differ at any configuration for which both hold."""
        return self.findings.widest_gap()

    def save_certificate(self, path: FilePath) -> None:
        write_atomically(path, to_text(self.certificate))

    def __reduce__(self) -> tuple[object, ...]:
        return Result, (self.model, self.certificate, self.history, self.precision, self._remarks)

    def __repr__(self) -> str:
        return f"<Result: {self.symbol} {self.start} {self.interval.shown(self.places)}>"
