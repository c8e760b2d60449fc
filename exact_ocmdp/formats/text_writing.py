"""Writing a model in the `.ocmdp` format."""

from collections.abc import Iterator

from ..base.graphs import EXIT
from ..base.polynomials import amount_from_level, ratio_text
from ..base.rationals import exact_text
from ..base.tokens import quoted
from ..model.actions import Role, Rule
from ..model.configurations import Configuration
from ..model.counter import Levels, Range
from ..model.discounting import discounted_time
from ..model.measures import Share
from ..model.model import Model
from ..model.preparing import shift_of
from ..model.written import Landing, WrittenRule, joined, written

_UNWRITTEN = (Role.GAP, Role.HELPER, Role.MISSED)


def format_model(model: Model) -> str:
    """The text from which `parse_model` gives the same model."""
    counter, unused, shown = model.levels.counter, model.unused, in_the_levels_of_its_text(model)
    offset = model.levels.offset - shown.levels.offset
    rules, timed = model.rules, model.is_shifted or bool(model.measures)
    if (
        not model.is_shifted
        and (unused.at_zero or unused.with_time)
        and not (unused.without_time or unused.fault_at_zero)
    ):
        at_zero = [rule for rule, _ in unused.rules_at_zero]
        rules, timed = sorted([*at_zero, *rules], key=lambda rule: rule.state), True
    timed = timed and not (counter and unused.without_time)
    # A discount is written as a chance to stop, so only the times can tell the measures about it.
    rules = [rule._replace(time=discounted_time(rule, model.kind)) for rule in rules if rule.role not in _UNWRITTEN]
    actions = [written(shown, rule) for rule in rules]
    lines = [f"counter {counter}"] if counter else []
    lines.append(f"start {Configuration(model.start.state, model.start.counter - offset)}")
    lines += (action_text(shown, action, timed) for action in (joined(actions) if counter else actions))
    lines += _measure_lines(model, offset)
    return "".join(f"{line}\n" for line in lines)


def in_the_levels_of_its_text(model: Model) -> Model:
    """Without a `counter` line, a text has its lowest level at 0, wherever the counter of a PRISM file has it."""
    return model if model.levels.counter else model.but(levels=Levels(-shift_of(model)))


def rule_text(model: Model, rule: Rule, timed: bool) -> str:
    shown = in_the_levels_of_its_text(model)
    return action_text(shown, written(shown, rule), timed)


def action_text(model: Model, action: WrittenRule, timed: bool) -> str:
    counter = model.levels.counter
    cost, time, *odds = (ratio_text(amount, counter=model.levels.name) for amount in action.numbers)
    words = [f"{quoted(model.states[action.state])} [{quoted(action.name)}]"]
    if cost != "1" or model.asked.rewards:
        words.append(f"{model.asked.noun} {cost}")
    if time != "1" and (timed or action.role is Role.DRAW):
        words.append(f"time {time}")
    if action.counters != ((counter.low, counter.high) if counter else (1, None)):
        words.append(_range_text(action.counters))
    steps = (_step_text(model, move) for move in action.moves)
    return f"{' '.join(words)} -> " + ", ".join(step if p == "1" else f"{p}: {step}" for p, step in zip(odds, steps))


def _range_text(counters: Range) -> str:
    low, high = ("" if end is None else exact_text(end) for end in counters)
    return "" if not (low or high) else f"when {low}" if low == high else f"when {low}..{high}"


def _step_text(model: Model, move: Landing) -> str:
    if move.target == EXIT:
        return f"stop {_in_quotes(move.end, ('cost', 'time', 'when', 'rates', 'rate', 'draw', 'reward'))}".rstrip()
    change = f"={move.value}" if move.change is None else f"{move.change:+}" if move.change else "0"
    return f"{quoted(model.states[move.target])}({change})"


def _in_quotes(name: str | None, keywords: tuple[str, ...]) -> str:
    return "" if not name else f'"{name}"' if name in keywords else quoted(name)


def _measure_lines(model: Model, offset: int) -> Iterator[str]:
    """`offset` is by how much the counter that users see lies above that of the text."""
    has_draws = any(rule.role is Role.DRAW for rule in model.rules)
    for name, shares in model.measures.items():
        for share in shares:
            # In the text, a state for a draw is like any other, and its steps would count.
            states = (
                model.own_states if has_draws and share.each and not (share.state or share.action) else [share.state]
            )
            yield from (_measure_text(name, share._replace(state=state), offset, model.levels.name) for state in states)
        if model.derived and not shares:
            yield f"measure {quoted(name)} = 0"
    for name, expression in model.derived.items():
        yield f"measure {quoted(name)} = {expression.with_its_constants()}"


def _measure_text(name: str, share: Share, offset: int, counter: str) -> str:
    words = ["measure", quoted(name), _in_quotes(share.state, ("when",)), share.action and f"[{quoted(share.action)}]"]
    low, high = (None if end is None else end - offset for end in (share.low, share.high))
    value = ratio_text(amount_from_level(share.value, offset), counter=counter)
    return " ".join(filter(None, [*words, _range_text((low, high)), "=", value, "each" if share.each else None]))
