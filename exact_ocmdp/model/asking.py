"""All that a user can ask of a model beside the kind of question, and how the model is prepared for it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ..base.errors import InputError
from ..base.given import Number, exact, given_text
from ..base.notes import note
from ..base.rationals import ONE, ZERO, to_fraction
from .actions import DrawnFirst, Role, Rule
from .asked import TimeBound
from .goals import with_goal
from .kinds import Kind
from .model import Model, checked_model
from .preparing import prepared_for


class Extras(NamedTuple):
    objective: str | None = None
    subject_to: tuple[str, ...] = ()
    within: Number | None = None
    variance: bool = False

    @staticmethod
    def of(
        objective: str | None = None,
        subject_to: str | Sequence[str] = (),
        within: Number | None = None,
        variance: bool = False,
    ) -> "Extras":
        return Extras(objective, (subject_to,) if isinstance(subject_to, str) else tuple(subject_to), within, variance)


def as_asked(model: Model, kind: Kind | None, extras: Extras) -> Model:
    if checked_model(model).asked.deadline and extras.within is not None:
        raise InputError("the question has a deadline already, so --within does not apply")
    if extras == Extras() and not (model.asked.deadline or model.asked.variance):
        return prepared_for(model, kind)
    if extras.within is not None:
        model = model.but(asked=model.asked._replace(deadline=TimeBound(exact(extras.within, "--within"))))
    if extras.variance:
        model = _for_a_variance(model)
    model = with_goal(prepared_for(model, kind), extras.objective, extras.subject_to)
    if model.prism and model.ceiling and (read := model.ceiling.read_as_written):
        ceiling = replace(model.ceiling, read_as_written=partial(_read_as_asked, read, extras))
        model = model.but(prism=replace(model.prism, ceiling=ceiling))
    if model.asked.variance:
        _require_a_plain_total(model)
    return for_a_deadline(model) if model.asked.deadline else model


def _read_as_asked(read: Callable[[], Model], extras: Extras) -> Model:
    return as_asked(read(), None, extras)


def is_continuous(model: Model) -> bool:
    return model.prism.is_continuous if model.prism else any(rule.rates for rule in model.rules)


def for_a_deadline(model: Model) -> Model:
    """What a reader has added in order to end a run takes no time."""
    deadline, in_time = model.asked.deadline, is_continuous(model)
    assert deadline
    if model.kind.counts_time or model.kind.discount or model.asked.needs_prices:
        other = "constraints" if model.asked.needs_prices else model.kind.words.title
        raise InputError(
            f"a deadline does not go with {other}. For the cost of a run that goes on at 0, add --until stop"
        )
    if deadline.limit < 0 or not (in_time or deadline.limit.q == 1):
        unit = "a time" if in_time else "a whole number of steps"
        raise InputError(f"the deadline {deadline.limit} must be {unit}, and not negative")
    require_its_speeds(model)
    for index, rule in enumerate(model.rules):
        if cause := _why_untimed(model, rule, in_time):
            raise InputError(f"{model.written_at(index)}{cause}")
    if model.measures and not model.asked.objective:
        note("the measures are not reported within a deadline; --objective NAME gives one of them")
    rules = (rule._replace(time=ZERO) if rule.only_ends else rule for rule in model.rules)
    asked = model.asked._replace(deadline=deadline._replace(in_time=in_time))
    return model.with_rules(rules, asked=asked, measures={}, derived={}, unused=model.unused._replace(with_time=None))


def require_its_speeds(model: Model) -> None:
    """The reader of a ctmc joins steps that differ only in speed, unless it knows that their times count."""
    if model.prism and model.prism.is_continuous and any(rule.is_played and not rule.rates for rule in model.rules):
        raise InputError(
            "this needs the speed of each step, which `load` keeps for this file only if it is given `within`"
        )


def quantile_levels(quantiles: Iterable[Number]) -> dict[str, Fraction]:
    listed = [quantiles] if isinstance(quantiles, str) else quantiles
    levels = {given_text(level): to_fraction(exact(level, "a quantile")) for level in listed}
    if not all(0 < level < 1 for level in levels.values()):
        raise InputError("a quantile must lie between 0 and 1, as 0.9 does")
    return levels


def _why_untimed(model: Model, rule: Rule, in_time: bool) -> str | None:
    time = rule.formulas[1]
    if not time:
        rises = max(rule.changes) > 0 and (rule.role is not Role.HELPER or model.asked.played)
        what = "a geometric change" if rule.role is Role.DRAW else "a line with `time 0`"
        return f"within a deadline, {what} cannot raise the counter, as that takes no time" if rises else None
    if not rule.is_played:
        return None
    if in_time and not rule.rates:
        return "other lines have rates, so within a time this one needs rates too, or `time 0`"
    return (
        None
        if in_time or model.prism or time == ONE
        else "a deadline counts steps, so the time of a line must be 0 or 1"
    )


def _for_a_variance(model: Model) -> Model:
    """A cost that depends on a draw is then paid in a state of its own, so that each step's cost is known."""
    if model.drafts and not model.asked.variance:
        drafts = (DrawnFirst(**vars(draft)) if draft.draw else draft for draft in model.drafts)
        split = Model(drafts, counter=model.levels.counter)
        if len(split.states) > len(model.states) and not model.asked.objective:
            if model.measures:
                note("the measures are not reported beside the variance of a cost that is drawn")
            split = split.but(start=model.start, provenance=model.provenance)
            model = prepared_for(split, model.kind).but(asked=model.asked)
    return model.but(asked=model.asked._replace(variance=True))


def _require_a_plain_total(model: Model) -> None:
    kind, asked = model.kind, model.asked
    others = {
        kind.words.title: kind.counts_time or kind.discount or not kind.counts_cost,
        "a deadline": asked.deadline,
        "constraints or an objective": asked.constraints or asked.objective,
        "the transition rewards of a dtmc or a ctmc": model.prism and model.prism.has_random_costs,
    }
    if other := next((name for name, applies in others.items() if applies), None):
        raise InputError(f"--variance is that of a total cost until the end, and does not go with {other}")
