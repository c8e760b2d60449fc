"""The section `best`: writing it, and reading what the checker made of it in the author's terms."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from proofs_checks import Malformed, Rejected, TooLarge, Verified
from proofs_checks.additions.best import Standing, Standings, check_best

from ..base.clock import begin
from ..base.errors import InternalError, LimitReached
from ..base.rationals import exact_text, with_unlimited_repr
from ..model.model import Model
from ..model.spans import Span, in_counters
from ..model.strategy import Strategy
from ..solver.scheme import Found
from .numbers import Json, table, vector

BEST, OPEN, NO_VALUE = "best", "open", "no value"


def best_section(found: Found) -> Json:
    if not found.question.kind.counts_time:
        return {"relative": None}
    from ..solver.average.relative import relative_costs

    begin("bounding the relative costs")
    if (costs := relative_costs(found)) is None:
        return {"relative": None}
    functions = {
        side: {
            "height": str(f.height),
            "period": str(f.period),
            "function": {"polynomials": list(map(vector, f.h)), "table": table(f.table)},
        }
        for side, f in (("lower", costs.lower), ("upper", costs.upper))
    }
    state, level = costs.home
    return {"relative": {"state": str(state), "level": str(level), "margin": exact_text(costs.margin), **functions}}


@with_unlimited_repr
class ActionRange(NamedTuple):
    """The actions that are not ruled out at every `step`-th counter value from `low` to `high`."""

    low: int | None
    high: int | None
    step: int
    actions: tuple[str, ...]
    status: str  # "best" if each of them is proved best, "open", or "no value" if it is infinite or no run gets there


@with_unlimited_repr
class Mistake(NamedTuple):
    """Where a given strategy plays an action that is ruled out, and the actions that are not."""

    low: int | None
    high: int | None
    step: int
    played: str
    actions: tuple[str, ...]


class BestActions:
    """`states` has the checker's number of each state of the model."""

    def __init__(self, model: Model, checked: Standings, states: Sequence[int]) -> None:
        self.model, self.checked, self._states = model, checked, states
        self.spans = {
            name: in_counters(model, state, self._in_levels, lambda state, level, choice: choice)
            for state, name in enumerate(model.own_states)
        }
        valued = [(name, span) for name, spans in self.spans.items() for span in spans if span.fact.has_value]
        several = [(name, span) for name, span in valued if len(span.fact.kept) > 1]
        self.ties = [(name, span) for name, span in several if span.fact.are_best]
        self.open = [(name, span) for name, span in several if not span.fact.are_best]
        self.beaten = [(name, span) for name, span in valued if span.fact.are_best and not span.fact.keeps_played]
        self.is_optimal = checked.attains and all(span.fact.are_best for _, span in valued) and not self.beaten

    def _in_levels(self, state: int) -> Iterator[Span]:
        own = self.checked.stretches[self._states[state]]
        return (Span(stretch.first, stretch.last, stretch.step, stretch.fact) for stretch in own)

    @property
    def summary(self) -> str:
        if self.is_optimal:
            return "ties" if self.ties else "only best"
        lows = [span.low for _, span in [*self.open, *self.beaten]]
        is_a_tail = self.checked.are_compared and self.model.has_counter and lows and None not in lows
        return f"open from {exact_text(min(low for low in lows if low is not None))}" if is_a_tail else "open"

    def ranges(self) -> dict[str, list[ActionRange]]:
        def public(state: int, level: int, choice: Standing) -> tuple[tuple[str, ...], str]:
            is_decided = choice.are_best or len(choice.kept) == 1
            return choice.kept, (BEST if is_decided else OPEN) if choice.has_value else NO_VALUE

        return {
            name: [
                ActionRange(*span[:3], *span.fact) for span in in_counters(self.model, state, self._in_levels, public)
            ]
            for state, name in enumerate(self.model.own_states)
        }

    def open_below(self, level: int | None) -> list[tuple[str, Span]]:
        """Without a level, all that is open."""
        counters = self.model.levels.sides[0].counter(level or 0), self.model.levels.sides[-1].counter(level or 0)
        lowest, highest = min(*counters, self.model.levels.offset), max(counters)
        return [
            (name, span)
            for name, span in self.open
            if level is None or ((span.low is None or span.low < highest) and (span.high is None or span.high > lowest))
        ]

    def first_doubt(self, state: int) -> int | None:
        """The first level at which the strategy's action is not proved best."""
        for low, _, _, choice in self._in_levels(state):
            if not choice.keeps_played or (len(choice.kept) > 1 and not choice.are_best):
                return low
        return None

    def mistakes_of(self, strategy: Strategy) -> dict[str, list[Mistake]]:
        """By state, where the strategy plays an action that is ruled out."""

        def mistake(state: int, level: int, choice: Standing) -> tuple[str, tuple[str, ...]] | None:
            names = (strategy.model.rules[index].name for _, index in strategy.odds(state, level))
            return next(((played, choice.kept) for played in names if played not in choice.kept), None)

        found = (
            (name, in_counters(self.model, state, self._in_levels, mistake, (strategy.height, strategy.period)))
            for state, name in enumerate(self.model.own_states)
        )
        return {name: [Mistake(*span[:3], *span.fact) for span in spans] for name, spans in found if spans}


def beside_the_certificate(found: Found, verified: Verified, states: Sequence[int]) -> BestActions:
    """The checker is given the section on its own, so that the certificate can stay in an older version."""
    own = verified.opposite or verified
    try:
        return BestActions(found.model, check_best(best_section(found), own.model, own.claim, own.bounds), states)
    except TooLarge as error:
        raise LimitReached(str(error)) from error
    except (Rejected, Malformed) as error:
        raise InternalError(f"the checker did not accept the solver's result: {error}") from error
