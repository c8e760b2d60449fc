"""Preparing a model for a kind of question in which the run goes on at 0.

Everywhere in the solver and the checker a run ends at level 0. So the prepared model has all its levels
one higher, and an offset that hides the shift from users. A state that has no action at 0 gets a filler
that stops the run. No run may meet it, and the solver says so if one can.
"""

from dataclasses import replace

from ..base.errors import InputError
from .actions import Rule, stopping
from .expansion import Expansion
from .kinds import Kind
from .model import Configuration, Model, checked_model


def prepared_for(model: Model, kind: Kind | None) -> Model:
    """With None for the kind, the model stays prepared for the one that it has."""
    model = checked_model(model)
    if kind is None or kind is model.meaning.kind:
        return model
    if model.meaning.commands:
        raise InputError(f"a PRISM file is read for its question: pass {kind.flag}=True to `load`")
    return _going_on_at_zero(model, kind) if kind.goes_on_at_zero else model.with_meaning(kind=kind)


def shift_of(model: Model) -> int:
    """By how much its levels lie above those of a `.ocmdp` file that says the same."""
    return 1 if model.meaning.kind.goes_on_at_zero else 0


def _going_on_at_zero(model: Model, kind: Kind) -> Model:
    if place := model.unused.without_time:
        raise InputError(
            f"{place}: other lines have rates, so {kind.words.title} needs the time of this one; "
            "write `time 0` after its cost if it takes none, or `time 1`"
        )
    placed = [*rules_at_zero(model), *zip(model.rules, model.places or [""] * len(model.rules))]
    idle = set(range(len(model.states))) - {rule.state for rule, _ in placed if rule.low == 0}
    placed += [(stopping(state, 0, 0), "") for state in sorted(idle)]
    placed.sort(key=lambda pair: pair[0].state)
    is_timed = model.unused.with_time or any(rule.rates for rule, _ in placed)
    counted = f"average cost per {'unit of time' if is_timed else 'step'}"
    meaning = replace(model.meaning, counted=counted, offset=-1, kind=kind)
    running = Model._of_rules(list(model.states), [rule.moved(1) for rule, _ in placed], meaning)
    running.places, running.start = [place for _, place in placed], model.start
    return running


def rules_at_zero(model: Model) -> list[tuple[Rule, str]]:
    """Each with its place. A line for level 0 alone, if it has no name, is called at_0."""
    found, taken = [], set[tuple[int, str]]()
    for action in model.unused.at_zero:
        place = str(action.place)
        for rule in Expansion(action, model.numbers, place, at_zero=True).rules():
            name = rule.name or "at_0"
            while not rule.name and (rule.state, name) in taken:
                name += "_"
            if (rule.state, name) in taken:
                raise InputError(f"{place}: two actions named [{name}] are enabled at {Configuration(action.state, 0)}")
            taken.add((rule.state, name))
            found.append((rule._replace(name=name), place))
    return found
