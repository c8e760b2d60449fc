"""Seeded models of up to six states that combine all features, each with one question."""

import random
from typing import NamedTuple

_STATES = "abcdef"
_QUESTIONS = (
    *("", "", "--average", "--average", "--until stop", "--discount 0.95", "--discount-rate 1/10"),
    *("--probability zero", "--probability stop", "--probability never"),
)
_COSTS = ("1", "1", "2", "0", "1/2", "n", "1 + n", "min(n, 5)", "n^2")
_RATES = ("1", "2", "3", "5", "1/2", "2*min(n + 1, 3)")
_VARYING_RATES = ("n + 1", "3*n + 1", "3/(n + 1)")


class Case(NamedTuple):
    text: str
    options: str


class _Features(NamedTuple):
    states: str
    lowest: int  # 0 if the run goes on at 0
    stops: bool
    resets: bool
    earns: bool
    rates: tuple[str, ...]  # none if the lines have probabilities
    longest_jump: int
    ceiling: int | None


def random_case(seed: int, ceiling: int | None = None) -> Case:
    """With a ceiling it is the same model, cut off: no step leads higher."""
    dice = random.Random(seed)
    question = dice.choice(_QUESTIONS)
    ends_at_zero = question in ("", "--probability zero", "--probability never")
    has_rates = "rate" in question or ("discount" not in question and dice.random() < 0.5)
    features = _Features(
        states=_STATES[: dice.randint(1, len(_STATES))],
        lowest=int(ends_at_zero),
        stops="stop" in question or (question != "--average" and dice.random() < 0.3),
        resets=dice.random() < 0.15,
        earns=dice.random() < 0.15,
        rates=(_RATES + _VARYING_RATES if dice.random() < 0.4 else _RATES) if has_rates else (),
        longest_jump=dice.choice((1, 1, 2, 3, 10)),
        ceiling=ceiling,
    )
    lines = [f"start a({dice.choice((1, 1, 1, 5, 40, 300))})"]
    for state in features.states:
        for action in range(dice.choice((1, 1, 2, 3))):
            lines.append(_line(dice, features, state, action))
    if dice.random() < 0.2:
        lines.append(f"measure m = {dice.choice(('n', '1 each'))}")
    for option, share in (("--max", 0.3), ("--relative", 0.1)):
        question += f" {option}" if dice.random() < share else ""
    return Case("\n".join(lines) + "\n", question.strip())


def _line(dice: random.Random, features: _Features, state: str, action: int) -> str:
    """The first action of a state is enabled at all levels."""
    levels = f"{features.lowest}.."
    if action:
        levels = dice.choice((levels, levels, "3..", f"{features.lowest}..{dice.choice((4, 30))}"))
    if features.ceiling and levels.endswith(".."):
        levels += str(features.ceiling)
    targets = [_target(dice, features) for _ in range(dice.randint(2, 4))]
    if features.rates:
        manner, odds = "rates", [dice.choice(features.rates) for _ in targets]
    else:
        weights = [dice.randint(1, 9) for _ in targets]
        manner, odds = dice.choice(("", "", "time 2")), [f"{weight}/{sum(weights)}" for weight in weights]
    cost = dice.choice(_COSTS) + (" - 2" if features.earns else "")
    outcomes = ", ".join(f"{chance}: {target}" for chance, target in zip(odds, targets))
    return f"{state} [x{action}] cost {cost} when {levels} {manner} -> {outcomes}"


def _target(dice: random.Random, features: _Features) -> str:
    """Falls are likelier than rises, so that most values are finite."""
    if features.stops and dice.random() < 0.1:
        return "stop"
    size = dice.randint(1, features.longest_jump)
    fall = f"-{size}" if features.lowest else f"-min(n, {size})"
    rise = f"+min({size}, {features.ceiling} - n)" if features.ceiling else f"+{size}"
    change = dice.choice((fall, fall, fall, "0", rise, rise))
    if features.resets and dice.random() < 0.15:
        change = f"={dice.choice((1, 2, 8))}"
    return f"{dice.choice(features.states)}({change})"
