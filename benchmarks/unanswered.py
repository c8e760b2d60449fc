"""Why random models get no answer, and how many of those have a finite value."""

from collections import Counter
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple

from .contestants import command
from .pages import table
from .random_models import random_case

_CEILINGS = (350, 500)  # above the highest start
_AGREEMENT = Fraction(1, 10**4)
_TARGET = Fraction(1, 100)
_STOPPED = 3  # the exit status


class _Cause(NamedTuple):
    title: str
    words: tuple[str, ...]  # of its messages
    may_be_finite: bool = True
    is_aimed_at: bool = True


_CAUSES = (
    _Cause("The question does not suit the model", ("no line has a `stop`", "cannot be relative"), may_be_finite=False),
    _Cause("No strategy is stable", ("no strategy is stable", "the model is unstable"), may_be_finite=False),
    _Cause("A cycle gains, or may gain, without bound", ("cycle that gains",)),
    _Cause("Rates that can explode", ("grow without bound",), is_aimed_at=False),
    _Cause(
        "The drift vanishes at high levels",
        ("ends do not meet", "not shown to come down", "falls on average there", "trend of exactly 0", "ever longer,"),
        is_aimed_at=False,
    ),
    _Cause("An unstable strategy could be the best", ("some strategy is unstable", "ever longer queues")),
    _Cause("The counter can climb cheaply", ("wander off", "keep the counter from falling")),
    _Cause("A step gains ever more", ("gains ever more",)),
    _Cause("A trap, or a part that cannot be made stable", ("is trapped", "none comes back")),
    _Cause("Other", ("",)),
)


def has_finite_value(seed: int) -> bool:
    """Whether two cut-offs of the model agree on one. A cut-off that is not solved in time counts against us."""
    cut_offs = (random_case(seed, ceiling) for ceiling in _CEILINGS)
    runs = [command(lambda: None, "m.ocmdp", text, f"{asked} --eps 1e-6 --time-limit 20") for text, asked in cut_offs]
    if any(run["status"] == _STOPPED for run in runs):
        return True
    low, high = (run.get("value") for run in runs)
    return isinstance(low, Fraction) and isinstance(high, Fraction) and abs(high - low) <= _AGREEMENT * (1 + abs(high))


def by_cause(messages: dict[int, str], answered: int, mapped: Callable[..., Iterable[bool]]) -> str:
    """`messages` is by seed, and `answered` counts the finite values that were found."""
    causes = {
        seed: next(cause for cause in _CAUSES if any(words in message for words in cause.words))
        for seed, message in messages.items()
    }
    in_doubt = [seed for seed, cause in causes.items() if cause.may_be_finite]
    finite = Counter(causes[seed] for seed, is_so in zip(in_doubt, mapped(has_finite_value, in_doubt)) if is_so)
    total, counts = answered + finite.total(), Counter(causes.values())
    rows = [[c.title, str(counts[c]), str(finite[c]), f"{finite[c] / total:.2%}"] for c in _CAUSES if counts[c]]
    share = Fraction(sum(count for cause, count in finite.items() if cause.is_aimed_at), total)
    return (
        f"{table('Why there is no answer | Models | With a finite value | Share of all with one', rows)}\n"
        f"Of the {total:,} models with a finite value, {finite.total() / total:.2%} get no answer. Without exploding "
        f"rates and vanishing drifts it is {float(share):.2%}. The target for that is below 1%, and it is "
        f"{'met' if share < _TARGET else '**missed**'}.\n"
    )
