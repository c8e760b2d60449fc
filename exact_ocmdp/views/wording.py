"""The words for a model's actions, in diagrams and tables. They give rates where the author did."""

from flint import fmpq

from ..base.graphs import EXIT
from ..base.polynomials import as_polynomial, from_level, polynomial_text
from ..base.rationals import ONE, short_text, to_fraction
from ..model.actions import Rule
from ..model.meaning import ABOVE_CEILING, UNDEFINED
from ..model.model import Model


def shown_rules(model: Model) -> list[Rule]:
    """Without those that only fill in where the author says nothing."""
    fillers = (UNDEFINED, ABOVE_CEILING) if model.meaning.commands else ()
    rules = [rule for rule in model.rules if not rule.is_filler and rule.name not in fillers]
    if not (model.meaning.is_shifted and model.meaning.has_counter):
        return rules
    # A line that begins at 0 was cut in two there.
    lowest = {(rule.state, rule.name): rule for rule in rules if rule.high == 1}

    def continues(rule: Rule) -> bool:
        below = lowest.get((rule.state, rule.name))
        return rule.low == 2 and below == rule._replace(low=1, high=1, cost=as_polynomial(rule.cost(1)))

    joined = {(rule.state, rule.name) for rule in rules if continues(rule)}
    kept = (rule for rule in rules if rule.high != 1 or (rule.state, rule.name) not in joined)
    return [rule._replace(low=1) if continues(rule) else rule for rule in kept]


def _number(number: fmpq) -> str:
    return short_text(to_fraction(number))


def _total_rate(rule: Rule) -> fmpq:
    return 1 / rule.time if rule.rates else ONE


def cost_text(model: Model, rule: Rule) -> str:
    """In the counter as users see it, like the range. With rates it is paid per unit of time."""
    return polynomial_text(from_level(rule.cost, -model.meaning.offset) * _total_rate(rule), _number)


def range_text(model: Model, rule: Rule) -> str:
    low, high = ("" if end is None else str(end + model.meaning.offset) for end in (rule.low, rule.high))
    return low if low == high else f"{low}..{high}"


def attributes(model: Model, rule: Rule) -> list[str]:
    """All that differs from the defaults, but for the name."""
    cost = cost_text(model, rule)
    words = [f"cost {cost}"] if cost != "1" and model.meaning.kind.counts_cost else []
    if model.meaning.kind.counts_time and not rule.rates and rule.time != 1:
        words.append(f"time {_number(rule.time)}")
    if (rule.low, rule.high) != (1, None):
        words.append(f"when {range_text(model, rule)}")
    return words


def weights(rule: Rule) -> list[str]:
    """Of each outcome. That of a sure one is empty."""
    if rule.rates:
        return [f"rate {_number(p * _total_rate(rule))}" for p in rule.probabilities]
    return ["" if p == 1 else _number(p) for p in rule.probabilities]


def change_text(change: int) -> str:
    return f"{change:+}".replace("-", "−") if change else "0"


def _step_text(model: Model, change: int, target: int) -> str:
    if target == EXIT:
        return "stop"
    return (
        f"{model.states[target]}({change_text(change)})" if model.meaning.has_counter else str(model.place(target, 1))
    )


def action_table(model: Model) -> tuple[list[str], list[list[str]]]:
    """A header, and a row for each action."""
    rules, rows = shown_rules(model), []
    timed = model.meaning.kind.counts_time and not all(rule.rates for rule in rules)
    for rule in rules:
        steps = (_step_text(model, d, r) for _, d, r in rule.outcomes())
        outcomes = ", ".join(f"{weight}: {step}" if weight else step for weight, step in zip(weights(rule), steps))
        rows.append(
            {
                "state": model.states[rule.state],
                "action": rule.name,
                "cost": cost_text(model, rule),
                "time": "" if rule.rates else _number(rule.time),
                "counter": range_text(model, rule),
                "outcomes": outcomes,
            }
        )
    is_hidden = {
        "cost": not model.meaning.kind.counts_cost,
        "time": not timed,
        "counter": not model.meaning.has_counter,
    }
    header = [name for name in ("state", "action", "cost", "time", "counter", "outcomes") if not is_hidden.get(name)]
    return header, [[row[name] for name in header] for row in rows]
