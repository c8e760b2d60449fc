"""Which of a PRISM file's rewards a question means."""

from ...base.errors import InputError
from ..request import Request
from .expressions import Compiler, Scope
from .goals import Goal
from .properties import Property
from .syntax import PrismFile


def takes_a_reward(goal: Goal, asked: Property | None) -> bool:
    return goal.kind.counts_cost and (asked is None or asked.operator == "R")


def chosen_reward(
    compiler: Compiler, request: Request, goal: Goal, asked: Property | None, variable: str
) -> str | None:
    """A property that names no reward means the first one, as in PRISM. `variable` is for the example in a hint."""
    program = compiler.program
    if request.measured is not None:
        return _reward_called(program, request.measured)
    names, in_property = list(program.rewards), asked.reward if asked else None
    if not (in_property is None or isinstance(in_property, str)):
        position = compiler.typed(in_property, False, Scope(fixed=True))(())
        in_property = _reward_at(program, compiler.integer(position, in_property))
    chosen = {_reward_called(program, word) for word in (in_property, request.reward) if word is not None}
    if len(chosen) > 1:
        raise InputError("the property and --reward name different rewards")
    if not takes_a_reward(goal, asked):
        if chosen:
            title = {"S": "a share of time", "T": "an expected time"}.get(asked.operator if asked else "")
            raise InputError(f"the question is {title or goal.title}, so --reward does not apply")
        return None
    is_unclear = not names or (len(names) > 1 and request.property is None)
    if not goal.has_target and not chosen and is_unclear:
        way = f"name one of {', '.join(names)} with --reward" if names else "the file has none; add one"
        raise InputError(
            f"{program.source}: {goal.kind.words.title} needs a reward: {way}, "
            f"or ask for a share of time, as in --property 'S=? [{variable}=0]'"
        )
    if chosen:
        return chosen.pop()
    return names[0] if asked and names else None


def _reward_at(program: PrismFile, position: int) -> str:
    names = list(program.rewards)
    if not 1 <= position <= len(names):
        raise InputError(f"{program.source}: there is no reward number {position}; the file has {len(names)}")
    return names[position - 1]


def _reward_called(program: PrismFile, word: str) -> str:
    names = list(program.rewards)
    by_position = {str(position): name for position, name in enumerate(names, 1)}
    if word not in names and word not in by_position:
        known = ", ".join(names) or "none"
        raise InputError(f"{program.source}: there is no reward {word!r}; the file has: {known}")
    return word if word in names else by_position[word]
