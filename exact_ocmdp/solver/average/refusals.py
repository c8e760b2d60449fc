"""Why a model has no long-run average that the method can bound. Each reason is put in the model's own terms."""

from flint import fmpq

from ...base.errors import InputError
from ...base.graphs import EXIT, Edge, EndComponent, end_components, forced, routes
from ...base.rationals import ZERO, short_text, to_fraction
from ...base.tokens import quoted
from ...model.model import Model
from ..asymptote import finite_states
from ..components import SolvedComponent, cycle_gcd, with_trend
from ..unfolding import Place
from .region import Region


class InstantCycle(InputError):
    """A run can go round a cycle in no time, and nothing shows that it would not want to."""


class Apart(InputError):
    """A run may settle in one of several parts, so the average is not one number for all configurations."""


def instant_cycle(model: Model, index: int, cost: fmpq) -> InstantCycle:
    """`cost` is that of a step of the cycle, on average."""
    advice = "give one action of the cycle a time"
    if not cost:
        advice += ", or a cost"
    return InstantCycle(
        f"{model.written_at(index)}by {model.title(model.rules[index])} a run can go round a cycle that takes no time"
        f"{' and may gain by it' if cost else ''}, so it has no cost per unit of time; {advice}"
    )


def refuse_timeless_parts(region: Region) -> None:
    """Wherever a run gets, time must be able to go on."""
    rules, moves = region.model.rules, region.moves
    timed = {move.state for move, index in zip(moves, region.rules) if rules[index].time}
    hopeful = timed | routes(moves, range(len(moves)), timed).keys()
    stuck = [number for number, move in enumerate(moves) if move.state not in hopeful]
    for _, cycle in end_components(moves, stuck):
        raise instant_cycle(region.model, region.rules[cycle[0]], ZERO)


def refuse_dead_ends(region: Region) -> None:
    if region.dead is None:
        return
    model, (index, level, came_by) = region.model, region.dead
    rule, bottom = model.rules[index], model.place(0, 1).counter
    where, state = model.place(rule.state, level), quoted(model.states[rule.state])
    if rule.is_filler:
        way = f"{model.written_at(index)}the start is {where}"
        if came_by and model.is_helper((earlier := model.rules[came_by[0]]).state):
            way = f"{model.title(earlier)} can lead to {where}"
        elif came_by:
            way = f"{model.written_at(came_by[0])}a run can go from {model.place(earlier.state, came_by[1])} to {where}"
        raise InputError(
            f"{way}, where {state} has no action. For a long-run average the run must go on: add a line that "
            f"begins `{state} cost 0 when {where.counter}`, with the cost that you mean in place of 0, or widen the "
            "`when` of a line that is there"
        )
    if EXIT in rule.targets:
        raise InputError(
            f"{model.written_at(index)}a run can stop at {where}, so it has no long-run average; "
            "lead that outcome to a state, or ask for the cost until the run stops"
        )
    raise InputError(
        f"{model.written_at(index)}from {where} the counter would fall to {where.counter + min(rule.changes)}, "
        f"and for a long-run average it must stay at {bottom} or above. Let this line begin at "
        f"`when {bottom - min(rule.changes)}..`, and add lines for the levels below"
    )


def refuse_unstable(region: Region, sign: int, signed: bool = True) -> None:
    """For the least average, some strategy must bring the counter down from wherever it gets. For the greatest, all."""
    model, high = region.model, region.high_states
    found = end_components(model.rules, (index for index in model.tail_rules if model.rules[index].state in high))
    components = [with_trend(model, each, sign) for each in found]
    if not (lost := high - finite_states(model, model.tail_rules, components, sign).keys()):
        return
    stuck = [component for component in components if not component.falls and component.states[0] in lost]
    telling = min(
        stuck, key=lambda component: component.trend.primal[-1]
    )  # the least trend, or for the greatest the greatest
    trend = _trend(model, telling)
    if not telling.trend.primal[-1] and not _wanders_too_far(region, telling):
        under = " under every strategy" if sign < 0 and model.has_choices else ""
        refusal = f"{trend}. A long-run average is answered only where it falls on average there{under}"
        if not any(any(model.rules[index].changes) for index in telling.rules):
            state = quoted(model.place(telling.states[0], 1).state)
            refusal += f". If the counter no longer matters there, set it on the way in, as in {state}(=0)"
        raise InputError(refusal)
    if sign < 0:
        asked = "Where a long queue gains, the" if signed else "The greatest"
        raise InputError(
            f"some strategy is unstable: {trend}. {asked} long-run average is answered only where every "
            "strategy is stable"
        )
    escapes = [Edge(n, (EXIT,)) for n, (q, level) in enumerate(region.places) if q in lost and level >= region.height]
    leaving = {edge.state for edge in escapes}
    if 0 in forced(len(region.places), escapes + [move for move in region.moves if move.state not in leaving]):
        who = "no strategy is stable" if model.has_choices else "the model is unstable"
        raise InputError(f"{who}: {trend}, so it does not come back down in finite expected time")
    raise InputError(
        f"some strategy can reach high counter values from which none comes back: {trend}. A long-run average is "
        "answered only where a stable strategy is left wherever a run gets"
    )


def _wanders_too_far(region: Region, component: SolvedComponent) -> bool:
    """With a trend of 0, a model may well be stable. It is not if it has a holding cost, and the run keeps coming
    back to a walk that goes up and down: the mean square of the counter then grows in step with the time."""
    model, (core, *others) = region.model, region.closed_classes
    keeps_coming_back = not others and any(q in component.states and level >= region.height for q, level in core)
    wanders = cycle_gcd(model.rules, EndComponent(component.states, component.rules)) > 0
    return model.cost_grows and not model.has_choices and keeps_coming_back and wanders


def apart(model: Model, first: Place, second: Place) -> Apart:
    return Apart(
        f"no run is sure to get from {model.place(*first)} to {model.place(*second)}, and the two differ only in the "
        "counter's remainder or in how high it is. Such parts are outside the method; give each a state of its own"
    )


def _trend(model: Model, component: SolvedComponent) -> str:
    mean = short_text(to_fraction(component.sign * component.trend.primal[-1]))
    change = mean if mean == "0" else f"+{mean}"
    if model.has_choices:
        change = f"at best {change}" if component.sign > 0 else f"as much as {change}"
    state = quoted(model.place(component.states[0], 1).state)
    return f"at high values, around state {state}, the counter changes by {change} a step on average"
