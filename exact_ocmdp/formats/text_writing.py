"""Writing a model in the `.ocmdp` format."""

from ..base.polynomials import ratio_text
from ..base.tokens import quoted
from ..model.actions import Rule
from ..model.configurations import Configuration
from ..model.discounting import discounted_time
from ..model.measures import Share
from ..model.model import Model
from ..model.preparing import shift_of


def format_model(model: Model) -> str:
    """The text from which `parse_model` gives the same model."""
    shift, unused, measures = shift_of(model), model.unused, model.measures
    start = Configuration(model.start.state, model.level(model.start.counter) - shift)
    rules, timed = model.rules, model.is_shifted or bool(measures)
    if shift:
        rules = [rule.moved(-shift) for rule in rules]
    elif (unused.at_zero or unused.with_time) and not (unused.without_time or unused.fault_at_zero):
        at_zero = [rule for rule, _ in unused.rules_at_zero]
        rules, timed = sorted([*at_zero, *rules], key=lambda rule: rule.state), True
    # A discount is written as a chance to stop, so only the times can tell the measures about it.
    rules = [rule._replace(time=discounted_time(rule, model.kind)) for rule in rules if not rule.is_filler]
    lines = [f"start {start}", *(rule_text(model, rule, timed) for rule in rules if not model.is_helper(rule.state))]
    for name, shares in measures.items():
        lines += [_measure_text(name, share, model.levels.offset + shift) for share in shares]
    return "".join(f"{line}\n" for line in lines)


def rule_text(model: Model, rule: Rule, timed: bool) -> str:
    """The rule has the levels of the text, and the model its own."""
    formulas = rule.formulas
    cost, time, *odds = map(ratio_text, (*formulas[:2], *formulas[2]))
    words = [model.title(rule)]
    if cost != "1":
        words.append(f"cost {cost}")
    if timed and time != "1":
        words.append(f"time {time}")
    if (rule.low, rule.high) != (1, None):
        words.append(_range_text(rule.low, rule.high))
    steps = (_step_text(*model.step(d, r, -shift_of(model))) for d, r in zip(rule.changes, rule.targets))
    return f"{' '.join(words)} -> " + ", ".join(step if p == "1" else f"{p}: {step}" for p, step in zip(odds, steps))


def _range_text(low: int, high: int | None) -> str:
    return f"when {low}" + ("" if high == low else f"..{high or ''}")


def _step_text(change: int | str, target: str | None) -> str:
    if target is None:
        return "stop"
    return f"{quoted(target)}({change:+})" if isinstance(change, int) and change else f"{quoted(target)}({change})"


def _measure_text(name: str, share: Share, offset: int) -> str:
    """`offset` is by how much the counter that users see lies above that of the text."""
    state = share.state and ('"when"' if share.state == "when" else quoted(share.state))
    words = ["measure", quoted(name), state, share.action and f"[{quoted(share.action)}]"]
    words.append(_range_text(share.low - offset, None if share.high is None else share.high - offset))
    words += ["=", ratio_text(share.value.from_level(offset)), "each" if share.each else None]
    return " ".join(filter(None, words))
