"""The words for a model's actions, in diagrams and tables. They give rates where the author did."""

from collections.abc import Sequence
from itertools import compress

from flint import fmpq

from ..base.graphs import EXIT
from ..base.polynomials import Amount, ratio_text
from ..base.rationals import short_text, to_fraction
from ..base.ratios import ratio_of
from ..model.actions import Role
from ..model.counter import range_text
from ..model.model import Model
from ..model.written import Landing, WrittenRule, written_rules


def shown_rules(model: Model) -> list[WrittenRule]:
    """Without those that only fill in where the author says nothing."""
    return written_rules(model, (Role.PLAYED, Role.DECIDED, Role.DRAW))


def _number(number: fmpq) -> str:
    return short_text(to_fraction(number))


def _amount_text(model: Model, amount: Amount) -> str:
    return ratio_text(amount, _number, model.levels.name)


def _as_written(rule: WrittenRule) -> tuple[Amount, Sequence[Amount]]:
    """The cost and the weights. With rates, they are per unit of time."""
    cost, *odds = (ratio_of(amount) / rule.time if rule.rates else amount for amount in (rule.cost, *rule.odds))
    return cost, odds


def _cost_text(model: Model, rule: WrittenRule) -> str:
    return _amount_text(model, _as_written(rule)[0])


def _time_text(model: Model, rule: WrittenRule) -> str:
    return "" if rule.rates else _amount_text(model, rule.time)


def _shows_time(model: Model) -> bool:
    return bool(model.kind.counts_time or model.kind.discount or model.measures)


def attributes(model: Model, rule: WrittenRule) -> list[str]:
    """All that differs from the defaults, but for the name."""
    cost, counter = _cost_text(model, rule), model.levels.counter
    is_usual = cost == ("0" if model.asked.rewards else "1")
    words = [f"{model.asked.noun} {cost}"] if model.kind.counts_cost and not is_usual else []
    if _shows_time(model) and (time := _time_text(model, rule)) not in ("", "1"):
        words.append(f"time {time}")
    if rule.counters != ((counter.low, counter.high) if counter else (model.levels.offset + 1, None)):
        words.append(f"when {range_text(*rule.counters)}")
    return words


def weights(model: Model, rule: WrittenRule) -> list[str]:
    """Of each outcome. That of a sure one is empty."""
    texts = [_amount_text(model, weight) for weight in _as_written(rule)[1]]
    return [f"rate {text}" for text in texts] if rule.rates else ["" if text == "1" else text for text in texts]


def change_text(move: Landing) -> str:
    text = f"={move.value}" if move.change is None else f"{move.change:+}" if move.change else "0"
    return text.replace("-", "−")


def stop_text(move: Landing) -> str:
    return f"stop {move.end}".rstrip()


def _step_text(model: Model, move: Landing) -> str:
    if move.target == EXIT:
        return stop_text(move)
    return (
        f"{model.states[move.target]}({change_text(move)})" if model.has_counter else str(model.place(move.target, 1))
    )


def action_table(model: Model) -> tuple[list[str], list[list[str]]]:
    """A header, and a row for each action."""
    rules, rows = shown_rules(model), []
    timed = _shows_time(model) and not all(rule.rates for rule in rules)
    for rule in rules:
        steps = (_step_text(model, move) for move in rule.moves)
        outcomes = ", ".join(
            f"{weight}: {step}" if weight else step for weight, step in zip(weights(model, rule), steps)
        )
        numbers = _cost_text(model, rule), _time_text(model, rule), range_text(*rule.counters)
        rows.append([model.states[rule.state], rule.name, *numbers, outcomes])
    header = ["state", "action", model.asked.noun, "time", model.levels.label, "outcomes"]
    is_shown = True, True, model.kind.counts_cost, timed, model.has_counter, True
    return list(compress(header, is_shown)), [list(compress(row, is_shown)) for row in rows]
