"""The words for a model's actions, in diagrams and tables. They give rates where the author did."""

from collections.abc import Sequence

from flint import fmpq

from ..base.graphs import EXIT
from ..base.polynomials import Amount, amount_from_level, as_polynomial, ratio_text
from ..base.rationals import short_text, to_fraction
from ..model.actions import Role, Rule
from ..model.discounting import undiscounted
from ..model.model import Model


def shown_rules(model: Model) -> list[Rule]:
    """Without those that only fill in where the author says nothing."""
    rules = [rule for rule in model.rules if rule.role in (Role.PLAYED, Role.DECIDED)]
    if model.kind.discount:
        rules = [undiscounted(rule, model.kind.discount) for rule in rules]
    if not (model.is_shifted and model.has_counter):
        return rules
    # A line that begins at 0 was cut in two there.
    lowest = {(rule.state, rule.name): rule for rule in rules if rule.high == 1}

    def continues(rule: Rule) -> bool:
        below = lowest.get((rule.state, rule.name))
        return rule.low == 2 and below == rule.at(1)._replace(low=1, high=1, cost=as_polynomial(rule.at(1).cost(1)))

    joined = {(rule.state, rule.name) for rule in rules if continues(rule)}
    kept = (rule for rule in rules if rule.high != 1 or (rule.state, rule.name) not in joined)
    return [rule._replace(low=1) if continues(rule) else rule for rule in kept]


def _number(number: fmpq) -> str:
    return short_text(to_fraction(number))


def _amount_text(model: Model, amount: Amount) -> str:
    """In the counter as users see it, like the range."""
    return ratio_text(amount_from_level(amount, -model.levels.offset), _number)


def _as_written(rule: Rule) -> tuple[Amount, Amount, Sequence[Amount]]:
    """The cost, the time and the weights. With rates, they are per unit of time."""
    cost, time, odds = rule.formulas
    return (cost / time, time, [p / time for p in odds]) if rule.rates else (cost, time, odds)


def cost_text(model: Model, rule: Rule) -> str:
    return _amount_text(model, _as_written(rule)[0])


def time_text(model: Model, rule: Rule) -> str:
    return "" if rule.rates else _amount_text(model, _as_written(rule)[1])


def range_text(model: Model, rule: Rule) -> str:
    low, high = ("" if end is None else str(end + model.levels.offset) for end in (rule.low, rule.high))
    return low if low == high else f"{low}..{high}"


def _shows_time(model: Model) -> bool:
    return bool(model.kind.counts_time or model.kind.discount or model.measures)


def attributes(model: Model, rule: Rule) -> list[str]:
    """All that differs from the defaults, but for the name."""
    cost = cost_text(model, rule)
    words = [f"cost {cost}"] if cost != "1" and model.kind.counts_cost else []
    if _shows_time(model) and (time := time_text(model, rule)) not in ("", "1"):
        words.append(f"time {time}")
    if (rule.low, rule.high) != (1, None):
        words.append(f"when {range_text(model, rule)}")
    return words


def weights(model: Model, rule: Rule) -> list[str]:
    """Of each outcome. That of a sure one is empty."""
    texts = [_amount_text(model, weight) for weight in _as_written(rule)[2]]
    return [f"rate {text}" for text in texts] if rule.rates else ["" if text == "1" else text for text in texts]


def move_of(model: Model, change: int, target: int) -> tuple[str, int]:
    """The text of an outcome's change, and the state that it leads to."""
    if model.is_helper(target):
        state, level = model.reset_by(target)
        return f"={level + model.levels.offset}".replace("-", "−"), state
    return f"{change:+}".replace("-", "−") if change else "0", target


def _step_text(model: Model, change: int, target: int) -> str:
    if target == EXIT:
        return "stop"
    text, state = move_of(model, change, target)
    return f"{model.states[state]}({text})" if model.has_counter else str(model.place(state, 1))


def action_table(model: Model) -> tuple[list[str], list[list[str]]]:
    """A header, and a row for each action."""
    rules, rows = shown_rules(model), []
    timed = _shows_time(model) and not all(rule.rates for rule in rules)
    for rule in rules:
        steps = (_step_text(model, d, r) for _, d, r in rule.outcomes())
        outcomes = ", ".join(
            f"{weight}: {step}" if weight else step for weight, step in zip(weights(model, rule), steps)
        )
        rows.append(
            {
                "state": model.states[rule.state],
                "action": rule.name,
                "cost": cost_text(model, rule),
                "time": time_text(model, rule),
                "counter": range_text(model, rule),
                "outcomes": outcomes,
            }
        )
    is_hidden = {
        "cost": not model.kind.counts_cost,
        "time": not timed,
        "counter": not model.has_counter,
    }
    header = [name for name in ("state", "action", "cost", "time", "counter", "outcomes") if not is_hidden.get(name)]
    return header, [[row[name] for name in header] for row in rows]
