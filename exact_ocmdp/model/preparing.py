"""Preparing a model for a kind of question.

Everywhere in the solver and the checker a run ends at level 0. So a model in which it goes on there has all its
levels one higher, and an offset that hides the shift from users. A state that has no action at 0 gets a filler that
ends the run. For an average no run may meet it, and the solver says so if one can.
A model that declares its counter has such levels from the outset.
"""

from collections.abc import Sequence
from contextlib import suppress
from itertools import zip_longest

from flint import fmpq_poly

from ..base.errors import InputError
from ..base.graphs import EXIT
from ..base.polynomials import as_polynomial
from ..base.rationals import ONE, ZERO
from ..base.tokens import quoted
from .actions import Role, Rule, falling, stopping, unused_name
from .configurations import Configuration
from .counter import Levels
from .discounting import discounted
from .instants import may_cycle_at_once
from .kinds import COST, ENDING, KINDS, REACHING_ZERO, STOPPING, UNTIL_A_STOP, Kind, kinds_that_go_on
from .lines import Unused
from .model import Model, checked_model


def prepared_for(model: Model, kind: Kind | None) -> Model:
    """With None for the kind, the model stays prepared for the one that it has."""
    model = checked_model(model)
    if kind is None or kind is model.kind or (kind is COST and model.kind is UNTIL_A_STOP and model.levels.counter):
        return model
    if model.prism:
        if kind is model.prism.read_for:
            return model
        raise InputError(f"a PRISM file is read for its question: pass {kind.keyword} to `load`")
    if model.is_prepared:
        raise InputError(f"the model was read for {model.kind.words.title}; read it again for {kind.words.title}")
    if kind.counts_time:
        return _going_on_at_zero(model, kind)
    if kind.ending is None:
        return _going_on_until_a_stop(model, kind)
    require_its_end(kind, model.ends)
    event = kind.ending.event_beside_stops if model.has_stop else kind.ending.event
    if model.levels.counter:
        event = _event_with_a_range(model, kind)
    elif kind.goes_on_at_zero and model.unused.at_zero:
        model = _going_on_at_zero(model, kind)
    model = model.but(kind=kind, asked=model.asked._replace(until=event))
    model = _with_other_ends_missed(model, kind.end) if kind.end else model
    return model.minding_dead_ends() if model.has_gaps else model


def require_its_end(kind: Kind, ends: Sequence[str]) -> None:
    if kind.end and kind.end not in ends:
        *others, last = [*(str(each.choice) for each in KINDS if each.flag == kind.flag), *map(quoted, ends)]
        raise InputError(
            f"unknown probability {kind.end[:80]!r}: no line ends in `stop {quoted(kind.end)[:80]}`. "
            f"Choose {', '.join(others)} or {last}"
        )


def _event_with_a_range(model: Model, kind: Kind) -> str:
    """With a declared counter, a stop is the only end."""
    if kind is REACHING_ZERO:
        state = quoted(model.start.state)
        raise InputError(
            "with a `counter` line a run does not end at 0. To ask for 0, let the run stop there, as in "
            f"`{state} when 0 -> stop empty`, and ask for --probability empty"
        )
    ending = (STOPPING if kind is ENDING else kind).ending
    assert ending is not None
    return ending.event_beside_stops


def _with_other_ends_missed(model: Model, end: str) -> Model:
    """They lead to a new state, where the run stays for ever."""
    sink, name = len(model.states), unused_name("missed", set(model.states))

    def redirected(rule: Rule) -> Rule:
        if EXIT not in rule.targets or not rule.is_played:
            return rule
        pairs = zip_longest(rule.targets, rule.ends)
        return rule._replace(targets=tuple(sink if target == EXIT and own != end else target for target, own in pairs))

    staying = Rule(sink, name, fmpq_poly([]), 1, None, (ONE,), (0,), (sink,), role=Role.MISSED)
    kept = {"places": (*model.places, ""), "start": model.start, "unused": model.unused}
    return Model.of_rules((*model.states, name), [*map(redirected, model.rules), staying], model, **kept)


def shift_of(model: Model) -> int:
    """By how much its levels lie above those of a `.ocmdp` file that says the same."""
    return 1 if model.is_shifted and not model.levels.counter else 0


def question_that_goes_on(model: Model, start: Configuration | None = None, *, timed: bool = False) -> str:
    """A sentence to end a message with. It names a question whose run goes on at 0, if one suits the model.

    With `timed`, it must be one in which the time counts.
    """
    start = start or model.start
    for kind in filter(lambda kind: _may_suit(model, kind, timed), kinds_that_go_on()):
        with suppress(InputError):  # then that question is refused
            running = prepared_for(model, kind)
            state, level = running.locate(start)
            if level > 0 and not (kind.counts_time and running.dead_ends()(state, level)):
                proviso = " of a stable model" if kind.counts_time else ""
                return f" For {kind.words.title}{proviso}, {kind.how_to_ask}."
    return ""


def _may_suit(model: Model, kind: Kind, timed: bool) -> bool:
    if model.asked.deadline:
        return kind is UNTIL_A_STOP
    if kind.counts_time:
        return _may_have_an_average(model)
    has_stop = model.has_stop or any(rule.stop for rule, _ in model.unused.rules_at_zero)
    return bool(kind.discount) or (has_stop and not timed)


def _may_have_an_average(model: Model) -> bool:
    """Quick tests. They miss some unstable models."""
    tail = [rule for rule in model.rules if rule.high is None and rule.role in (Role.PLAYED, Role.DRAW)]
    if tail and not any(_falls(model, rule) for rule in tail):
        return False
    rules = [*model.rules, *(rule for rule, _ in model.unused.rules_at_zero)]
    if not any(rule.formulas[1] for rule in rules):
        return False
    return not may_cycle_at_once(model, [rule for rule in rules if rule.may_earn])


def _falls(model: Model, rule: Rule) -> bool:
    """On average, at high levels."""
    weights = rule.variation.weights if rule.variation else list(map(as_polynomial, rule.probabilities))
    fastest = max(weight.degree() for weight in weights)
    if any(weight[fastest] and model.is_helper(target) for weight, target in zip(weights, rule.targets)):
        return True
    return sum((weight[fastest] * change for weight, change in zip(weights, rule.changes)), ZERO) < 0


def never_stopping(model: Model) -> InputError:
    return InputError(f"no line has a `stop`, so the run would never end.{question_that_goes_on(model)}")


def _going_on_until_a_stop(model: Model, kind: Kind) -> Model:
    running = _going_on_at_zero(model, kind)
    if not (kind.discount or running.has_stop or model.asked.deadline):
        raise never_stopping(model)
    running = running.but(asked=running.asked._replace(until="the run stops")).minding_dead_ends()
    return discounted(running, kind) if kind.discount else running


def _going_on_at_zero(model: Model, kind: Kind) -> Model:
    if kind.counts_time and (place := model.unused.without_time):
        raise InputError(
            f"{place}: other lines have rates, so {kind.words.title} needs the time of this one; "
            "write `time 0` after its cost if it takes none, or `time 1`"
        )
    if model.unused.fault_at_zero:
        raise InputError(model.unused.fault_at_zero)
    rules_at_zero = (rule for rule, _ in model.unused.rules_at_zero)
    is_timed = model.unused.with_time or any(rule.rates for rule in (*rules_at_zero, *model.rules))
    average = f"average {model.asked.noun} per {'unit of time' if is_timed else 'step'}"
    asked = model.asked._replace(counted=average) if kind.counts_time else model.asked
    unused = Unused(
        with_time=None if kind.counts_time or kind.discount else model.unused.with_time,
        without_time=model.unused.without_time,
        with_cost=model.unused.with_cost,
        costly_stop=model.unused.costly_stop,
    )
    if model.levels.counter:
        return model.but(unused=unused, kind=kind, asked=asked)
    placed = [*model.unused.rules_at_zero, *zip(model.rules, model.places or [""] * len(model.rules))]
    idle = set(range(len(model.states))) - {rule.state for rule, _ in placed if rule.low == 0}
    # A run that is over at 0 must not count as one that has stopped.
    placed += [(falling(state, 0) if kind.ending else stopping(state, 0, 0), "") for state in sorted(idle)]
    placed.sort(key=lambda pair: pair[0].state)
    rules, places = zip(*((rule.moved(1), place) for rule, place in placed))
    return model.with_rules(rules, places=places, unused=unused, kind=kind, asked=asked, levels=Levels(offset=-1))
