"""Preparing a model for a kind of question.

Everywhere in the solver and the checker a run ends at level 0. So a model in which it goes on there has all its
levels one higher, and an offset that hides the shift from users. A state that has no action at 0 gets a filler that
ends the run. For an average no run may meet it, and the solver says so if one can.
"""

from contextlib import suppress

from ..base.errors import InputError
from ..base.polynomials import as_polynomial
from ..base.rationals import ZERO
from .actions import Rule, falling, stopping
from .configurations import Configuration, Levels
from .discounting import discounted
from .instants import may_cycle_at_once
from .kinds import Kind, kinds_that_go_on
from .lines import Unused
from .model import Model, checked_model


def prepared_for(model: Model, kind: Kind | None) -> Model:
    """With None for the kind, the model stays prepared for the one that it has."""
    model = checked_model(model)
    if kind is None or kind is model.kind:
        return model
    if model.prism:
        if kind is model.prism.read_for:
            return model
        raise InputError(f"a PRISM file is read for its question: pass {kind.keyword} to `load`")
    if model.is_shifted:
        raise InputError(f"the model was read for {model.kind.words.title}; read it again for {kind.words.title}")
    if kind.counts_time:
        return _going_on_at_zero(model, kind)
    if kind.ending is None:
        return _going_on_until_a_stop(model, kind)
    event = kind.ending.event_beside_stops if model.has_stop else kind.ending.event
    if kind.goes_on_at_zero and model.unused.at_zero:
        model = _going_on_at_zero(model, kind)
    model = model.but(kind=kind, asked=model.asked._replace(until=event))
    return model.minding_dead_ends() if model.has_gaps else model


def shift_of(model: Model) -> int:
    """By how much its levels lie above those of a `.ocmdp` file that says the same."""
    return 1 if model.is_shifted else 0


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


def how_to_ask_for_one_end(model: Model) -> str:
    way = "ask for P=? [F …]" if model.prism else "let that one alone stop, and ask for --probability stop instead"
    return f"for the probability of one, {way}"


def _may_suit(model: Model, kind: Kind, timed: bool) -> bool:
    if kind.counts_time:
        return _may_have_an_average(model)
    has_stop = model.has_stop or any(rule.stop for rule, _ in model.unused.rules_at_zero)
    return bool(kind.discount) or (has_stop and not timed)


def _may_have_an_average(model: Model) -> bool:
    """Quick tests. They miss some unstable models, and those with parts that never meet."""
    tail = [rule for rule in model.rules if rule.high is None and rule.is_played]
    if tail and not any(_falls(model, rule) for rule in tail):
        return False
    rules = [*model.rules, *(rule for rule, _ in model.unused.rules_at_zero)]
    return not may_cycle_at_once(model, [rule for rule in rules if rule.may_earn or not rule.cost])


def _falls(model: Model, rule: Rule) -> bool:
    """On average, at high levels."""
    weights = rule.variation.weights if rule.variation else list(map(as_polynomial, rule.probabilities))
    fastest = max(weight.degree() for weight in weights)
    if any(weight[fastest] and model.is_helper(target) for weight, target in zip(weights, rule.targets)):
        return True
    return sum((weight[fastest] * change for weight, change in zip(weights, rule.changes)), ZERO) < 0


def _going_on_until_a_stop(model: Model, kind: Kind) -> Model:
    running = _going_on_at_zero(model, kind)
    if not (kind.discount or running.has_stop):
        raise InputError(f"no line has a `stop`, so the run would never end.{question_that_goes_on(model)}")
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
    placed = [*model.unused.rules_at_zero, *zip(model.rules, model.places or [""] * len(model.rules))]
    idle = set(range(len(model.states))) - {rule.state for rule, _ in placed if rule.low == 0}
    # A run that is over at 0 must not count as one that has stopped.
    placed += [(falling(state, 0) if kind.ending else stopping(state, 0, 0), "") for state in sorted(idle)]
    placed.sort(key=lambda pair: pair[0].state)
    is_timed = model.unused.with_time or any(rule.rates for rule, _ in placed)
    counted = f"average cost per {'unit of time' if is_timed else 'step'}" if kind.counts_time else model.asked.counted
    unused = Unused(
        with_time=None if kind.counts_time or kind.discount else model.unused.with_time,
        without_time=model.unused.without_time,
        with_cost=model.unused.with_cost,
        costly_stop=model.unused.costly_stop,
    )
    rules, places = zip(*((rule.moved(1), place) for rule, place in placed))
    asked = model.asked._replace(counted=counted)
    return model.with_rules(rules, places=places, unused=unused, kind=kind, asked=asked, levels=Levels(offset=-1))
