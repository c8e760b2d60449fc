"""A model that is cut off at some height, written in the PRISM language or in Storm's DRN."""

from fractions import Fraction
from typing import NamedTuple

from ..base.graphs import EXIT
from ..base.polynomials import from_level
from ..base.rationals import ZERO, Interval, exact_text, to_fraction
from ..model.actions import Rule
from ..model.model import Configuration, Model

_DOUBLE_DIGITS = 300  # a double holds numbers of up to 308 digits


def property_for(maximize: bool) -> str:
    return f'R{{"cost"}}{"max" if maximize else "min"}=? [F "done"]'


class FiniteMdp(NamedTuple):
    model: Model
    start: Configuration
    height: int
    closing: dict[tuple[int, int], Fraction | None]  # the final cost of each configuration just above
    interval: Interval  # holds its value
    maximize: bool
    question: str


def format_finite_mdp(cut: FiniteMdp, format: str) -> str:
    head = [
        f"A one-counter MDP, cut off above level {cut.height}. A run that gets higher pays the certified upper bound.",
        f"start: {cut.start}",
        f"property: {property_for(cut.maximize)}",
        f"question: {cut.question}",
        f"lower: {exact_text(cut.interval.lower)}",
        f"upper: {exact_text(cut.interval.upper)}",
        f"in decimals: {'[{}, {}]'.format(*cut.interval.decimals())}",
    ]
    if offset := cut.model.meaning.offset:
        head.append(f"The counter of the question is the level below, plus {offset}.")
    body = _prism(cut) if format == "prism" else _drn(cut)
    return "\n".join([*(f"// {line}" for line in head), *body, ""])


def _literal(number: Fraction) -> str:
    """PRISM's integers have 32 bits, so larger ones are written as decimals.

    Both parts of a fraction that would overflow a double get a decimal point at the same place. That
    changes nothing for an exact reader.
    """
    parts = exact_text(number).split("/")
    if len(parts) == 2 and max(map(len, parts)) > _DOUBLE_DIGITS and (places := len(parts[1]) - 1):
        parts = [part.rjust(places + 1, "0") for part in parts]
        return "/".join(f"{part[:-places]}.{part[-places:]}" for part in parts)
    return "/".join(f"{part}.0" if len(part) > 9 else part for part in parts)


def _update(change: int, target: int) -> str:
    if target == EXIT:
        return "(c'=0)"
    return f"(s'={target}) & (c'={f'max(c{change}, 0)' if change < 0 else f'c+{change}'})"


def _cost(rule: Rule) -> str:
    """In powers of c - low, whose coefficients are not negative. The factor 1.0 keeps them out of 32-bit integers."""
    constant, *growth = map(to_fraction, from_level(rule.cost, rule.low).coeffs() or [ZERO])
    terms = (f"{_literal(c)}*1.0" + f"*(c-{rule.low})" * power for power, c in enumerate(growth, 1) if c)
    return " + ".join([_literal(constant), *terms])


def _prism(cut: FiniteMdp) -> list[str]:
    """Users' names appear in comments only, since they need not be identifiers."""
    model, start = cut.model, cut.start
    commands, rewards = [], []
    for index, rule in enumerate(model.rules):
        if rule.low <= cut.height:
            guard = f"s={rule.state} & c>={rule.low} & c<={min(rule.high or cut.height, cut.height)}"
            updates = " + ".join(f"{_literal(to_fraction(p))} : {_update(d, r)}" for p, d, r in rule.outcomes())
            commands.append(f"  [a{index}] {guard} -> {updates}; // {model.states[rule.state]} [{rule.name}]")
            rewards.append(f"  [a{index}] true : {_cost(rule)};")
    for (state, level), cost in cut.closing.items():
        guard = f"s={state} & c={level}"
        commands.append(f"  [lost] {guard} -> true;" if cost is None else f"  [close] {guard} -> (c'=0);")
        rewards.append(f"  [lost] {guard} : 1;" if cost is None else f"  [close] {guard} : {_literal(cost)};")
    return [
        "mdp",
        "module one_counter",
        f"  s : [0..{max(1, len(model.states) - 1)}] init {model.numbers[start.state]};",
        f"  c : [0..{cut.height + model.rise}] init {max(0, model.level(start.counter))};",
        *commands,
        "  [finished] c=0 -> true;",
        "endmodule",
        'label "done" = c=0;',
        'rewards "cost"',
        *rewards,
        "endrewards",
    ]


def _drn(cut: FiniteMdp) -> list[str]:
    """State 0 is the end. The spaces around each colon matter to Storm."""
    model, start = cut.model, cut.start
    places = [(q, level) for level in range(1, cut.height + 1) for q in range(len(model.states))] + list(cut.closing)
    numbers = {place: number for number, place in enumerate(places, 1)}
    initial = numbers.get((model.numbers[start.state], model.level(start.counter)), 0)

    def heading(number: int) -> str:
        return f"state {number} [0] init" if number == initial else f"state {number} [0]"

    lines, choices = [f"{heading(0)} done", "\taction 0 [0]", "\t\t0 : 1"], 1
    for (state, level), number in numbers.items():
        moves: list[tuple[str, dict[int, Fraction]]] = []
        if level > cut.height:
            cost = cut.closing[state, level]
            moves.append(("1", {number: Fraction(1)}) if cost is None else (exact_text(cost), {0: Fraction(1)}))
        else:
            for rule in map(model.rules.__getitem__, model.enabled(state, level)):
                odds: dict[int, Fraction] = {}
                for p, d, r in rule.outcomes():
                    target = numbers.get((r, level + d), 0)
                    odds[target] = odds.get(target, 0) + to_fraction(p)
                moves.append((str(rule.cost(level)), odds))
        lines += [f"// {model.place(state, level)}", heading(number)]
        for position, (price, targets) in enumerate(moves):
            lines.append(f"\taction {position} [{price}]")
            lines += [f"\t\t{target} : {exact_text(p)}" for target, p in sorted(targets.items())]
        choices += len(moves)
    header = ["@type: MDP", "@parameters", "", "@reward_models", "cost", "@nr_states", str(len(places) + 1)]
    return [*header, "@nr_choices", str(choices), "@model", *lines]
