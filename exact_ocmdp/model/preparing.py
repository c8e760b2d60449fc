"""Preparing a model for a kind of question.

Everywhere in the solver and the checker a run ends at level 0. So a model in which it goes on there has all its
levels one higher, and an offset that hides the shift from users. A state that has no action at 0 gets a filler that
ends the run. For an average no run may meet it, and the solver says so if one can.
"""

from dataclasses import replace

from ..base.errors import InputError
from .actions import Rule, falling, stopping
from .configurations import Configuration
from .discounting import discounted
from .expansion import Expansion
from .gaps import ending_without_a_stop, reaching_a_gap
from .kinds import Kind
from .lines import AT_ZERO, Unused
from .model import Model, checked_model


def prepared_for(model: Model, kind: Kind | None) -> Model:
    """With None for the kind, the model stays prepared for the one that it has."""
    model = checked_model(model)
    if kind is None or kind is model.meaning.kind:
        return model
    if model.meaning.commands:
        if kind is model.meaning.asked_as:
            return model
        raise InputError(f"a PRISM file is read for its question: pass {kind.keyword} to `load`")
    if model.meaning.is_shifted:
        raise InputError(
            f"the model was read for {model.meaning.kind.words.title}; read it again for {kind.words.title}"
        )
    if kind.counts_time:
        return _going_on_at_zero(model, kind)
    if kind.ending is None:
        return _going_on_until_a_stop(model, kind)
    event = kind.ending.event_beside_stops if model.has_stop else kind.ending.event
    if kind.goes_on_at_zero and model.unused.at_zero:
        running = _going_on_at_zero(model, kind)
        return running.with_meaning(until=event, undefined=reaching_a_gap(running, model.unused.gap))
    return model.with_meaning(kind=kind, until=event)


def shift_of(model: Model) -> int:
    """By how much its levels lie above those of a `.ocmdp` file that says the same."""
    return 1 if model.meaning.is_shifted else 0


def _going_on_until_a_stop(model: Model, kind: Kind) -> Model:
    running = _going_on_at_zero(model, kind)
    if not (kind.discount or any(rule.stop and not rule.is_filler for rule in running.rules)):
        raise InputError("no line has a `stop`, so the run would never end; ask for --discount or --average")
    running = running.with_meaning(until="the run stops", undefined=ending_without_a_stop(running))
    return discounted(running, kind) if kind.discount else running


def _going_on_at_zero(model: Model, kind: Kind) -> Model:
    if kind.counts_time and (place := model.unused.without_time):
        raise InputError(
            f"{place}: other lines have rates, so {kind.words.title} needs the time of this one; "
            "write `time 0` after its cost if it takes none, or `time 1`"
        )
    placed = [*rules_at_zero(model), *zip(model.rules, model.places or [""] * len(model.rules))]
    idle = set(range(len(model.states))) - {rule.state for rule, _ in placed if rule.low == 0}
    # A run that is over at 0 must not count as one that has stopped.
    placed += [(falling(state, 0) if kind.ending else stopping(state, 0, 0), "") for state in sorted(idle)]
    placed.sort(key=lambda pair: pair[0].state)
    is_timed = model.unused.with_time or any(rule.rates for rule, _ in placed)
    counted = (
        f"average cost per {'unit of time' if is_timed else 'step'}" if kind.counts_time else model.meaning.counted
    )
    meaning = replace(model.meaning, counted=counted, offset=-1, kind=kind)
    running = Model._of_rules(list(model.states), [rule.moved(1) for rule, _ in placed], meaning)
    running.places, running.start = [place for _, place in placed], model.start
    running.unused = Unused(
        with_time=None if kind.counts_time or kind.discount else model.unused.with_time,
        without_time=model.unused.without_time,
        with_cost=model.unused.with_cost,
    )
    return running


def rules_at_zero(model: Model) -> list[tuple[Rule, str]]:
    """Each with its place. A line for level 0 alone, if it has no name, is called at_0."""
    found, taken = [], set[tuple[int, str]]()
    for action in model.unused.at_zero:
        place = str(action.place)
        for rule in Expansion(action, model.numbers, place, drains=None).rules():
            name = rule.name or AT_ZERO
            while not rule.name and (rule.state, name) in taken:
                name += "_"
            if (rule.state, name) in taken:
                raise InputError(f"{place}: two actions named [{name}] are enabled at {Configuration(action.state, 0)}")
            taken.add((rule.state, name))
            found.append((rule._replace(name=name), place))
    return found
