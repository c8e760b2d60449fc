"""A model that is cut off at some height: as a short program in the PRISM language, or listed state by state."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from ..base.graphs import EXIT
from ..base.polynomials import from_level
from ..base.rationals import ZERO, Interval, exact_text, to_fraction
from ..model.actions import Rule
from ..model.configurations import Configuration
from ..model.explicit import Asked, ExplicitMdp, ListedAction, staying
from ..model.kinds import DEFAULT_KIND, Ending, Kind
from ..model.model import Model
from .explicit_text import explicit_lines, literal, property_of, with_head

_FELL, _SUCCEEDED, _FAILED = range(3)  # how a run has ended, if a probability is asked for


def property_for(maximize: bool, kind: Kind = DEFAULT_KIND) -> str:
    return property_of(Asked(kind.name.split()[0], maximize))


class FiniteMdp(NamedTuple):
    model: Model
    start: Configuration
    height: int
    closing: dict[tuple[int, int], Fraction | None]  # the final cost, or probability, of each configuration just above
    interval: Interval  # holds its value
    maximize: bool
    question: str


def format_finite_mdp(cut: FiniteMdp, format: str) -> str:
    fate = "succeeds with" if cut.model.kind.ending else "pays"
    head = [
        f"A one-counter MDP, cut off above level {cut.height}. "
        f"A run that gets higher {fate} the certified upper bound.",
        f"start: {cut.start}",
        f"property: {property_for(cut.maximize, cut.model.kind)}",
        f"question: {cut.question}",
        *interval_lines(cut.interval),
    ]
    levels = cut.model.levels
    counter = f"The counter {levels.name}" if levels.counter else "The counter of the question"
    if levels.offset:
        head.append(f"{counter} is the level below, {'plus' if levels.offset > 0 else 'minus'} {abs(levels.offset)}.")
    if levels.mirrored:
        fold = levels.offset + 1
        head.append(f"Below {fold}, each state has a mirror image. {counter} is then {fold} minus the level.")
    is_short = format == "prism" and not (cut.model.may_earn and cut.model.kind.counts_cost)
    return with_head(head, _prism(cut) if is_short else explicit_lines(listed_cut(cut), format))


def interval_lines(interval: Interval) -> list[str]:
    ends = f"lower: {exact_text(interval.lower)}", f"upper: {exact_text(interval.upper)}"
    return [*ends, "in decimals: [{}, {}]".format(*interval.decimals())]


def _ending(way: int) -> str:
    return f"(c'=0) & (e'={way})"


def _update(change: int, target: int, asked: Ending | None) -> str:
    if target == EXIT:
        return _ending(_SUCCEEDED if asked.at_stop else _FAILED) if asked else "(c'=0)"
    return f"(s'={target}) & (c'={f'max(c{change}, 0)' if change < 0 else f'c+{change}'})"


def _cost(rule: Rule) -> str:
    """In powers of c - low, whose coefficients are not negative. The factor 1.0 keeps them out of 32-bit integers."""
    constant, *growth = map(to_fraction, from_level(rule.cost, rule.low).coeffs() or [ZERO])
    terms = (f"{literal(c)}*1.0" + f"*(c-{rule.low})" * power for power, c in enumerate(growth, 1) if c)
    return " + ".join([literal(constant), *terms])


def _prism(cut: FiniteMdp) -> list[str]:
    """Users' names appear in comments only, since they need not be identifiers."""
    model, start, asked = cut.model, cut.start, cut.model.kind.ending
    commands, rewards = [], []
    for index, rule in enumerate(model.rules):
        if rule.low <= cut.height:
            guard = f"s={rule.state} & c>={rule.low} & c<={min(rule.high or cut.height, cut.height)}"
            updates = " + ".join(f"{literal(to_fraction(p))} : {_update(d, r, asked)}" for p, d, r in rule.outcomes())
            commands.append(f"  [a{index}] {guard} -> {updates}; // {model.states[rule.state]} [{rule.name}]")
            rewards.append(f"  [a{index}] true : {_cost(rule)};")
    for (state, level), bound in cut.closing.items():
        guard = f"s={state} & c={level}"
        if bound is None:
            commands.append(f"  [lost] {guard} -> true;")
            rewards.append(f"  [lost] {guard} : 1;")
        elif asked:
            ways = (f"{literal(p)} : {_ending(way)}" for p, way in ((bound, _SUCCEEDED), (1 - bound, _FAILED)) if p)
            commands.append(f"  [close] {guard} -> {' + '.join(ways)};")
        else:
            commands.append(f"  [close] {guard} -> (c'=0);")
            rewards.append(f"  [close] {guard} : {literal(bound)};")
    first_state, first_level = model.levels.spot(model.numbers[start.state], start.counter)
    variables = [
        f"  s : [0..{max(1, len(model.states) - 1)}] init {first_state};",
        f"  c : [0..{cut.height + model.rise}] init {max(0, first_level)};",
    ]
    question = ['label "done" = c=0;', 'rewards "cost"', *rewards, "endrewards"]
    if asked:
        variables.append(f"  e : [0..2] init {_FELL}; // at the end: 0 after a fall, 1 after success, 2 after failure")
        question = [f'label "done" = c=0 & {f"e!={_FAILED}" if asked.at_zero else f"e={_SUCCEEDED}"};']
    return ["mdp", "module one_counter", *variables, *commands, "  [finished] c=0 -> true;", "endmodule", *question]


def listed_cut(cut: FiniteMdp) -> ExplicitMdp:
    """State 0 is the end that is asked for. For a probability, the last state is any other end."""
    model, start, asked = cut.model, cut.start, cut.model.kind.ending
    places = [(q, level) for level in range(1, cut.height + 1) for q in range(len(model.states))] + list(cut.closing)
    numbers, failed = {place: number for number, place in enumerate(places, 1)}, len(places) + 1
    at_zero = failed if asked and not asked.at_zero else 0
    at_stop = failed if asked and not asked.at_stop else 0
    initial = numbers.get(model.levels.spot(model.numbers[start.state], start.counter), at_zero)

    def moves_at(state: int, level: int) -> Iterator[ListedAction]:
        if level <= cut.height:
            for rule in map(model.rules.__getitem__, model.enabled(state, level)):
                odds: dict[int, Fraction] = {}
                for p, d, r in rule.outcomes():
                    target = at_stop if r == EXIT else numbers.get((r, level + d), at_zero)
                    odds[target] = odds.get(target, 0) + to_fraction(p)
                yield ListedAction(Fraction(0) if asked else to_fraction(rule.cost(level)), odds)
        elif (bound := cut.closing[state, level]) is None:
            yield ListedAction(Fraction(1), {numbers[state, level]: Fraction(1)})
        elif asked:
            yield ListedAction(Fraction(0), {end: p for end, p in ((0, bound), (failed, 1 - bound)) if p})
        else:
            yield ListedAction(bound, {0: Fraction(1)})

    moves = [[staying(0)], *(list(moves_at(*place)) for place in places)]
    if asked:
        moves.append([staying(failed)])
    comments = ["", *(str(model.place(*place)) for place in places), ""]
    return ExplicitMdp(
        moves, frozenset([0]), initial, Asked("probability" if asked else "cost", cut.maximize), comments
    )
