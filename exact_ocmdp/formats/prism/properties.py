"""PRISM properties. Probabilities and rewards of a target, and long-run averages, are answered. Others are refused."""

import re
from collections.abc import Callable
from typing import NamedTuple, NoReturn

from ...base.errors import InputError
from ...base.files import plain
from ..request import Request
from .goals import LONG_RUN, REACHING_A_TARGET, UNTIL_A_TARGET, Goal, goal_for
from .syntax import Node, PrismFile, read_target

_PROPERTY = re.compile(
    r"""(?:"[^"]*"\s*:\s*)?
        (?P<operator>[A-Za-z]+?)(?P<early>min|max)?\s*
        (?:\{\s*(?:"(?P<name>[^"]*)"|(?P<number>[0-9]+))\s*\}\s*(?P<late>min|max)?\s*)?
        (?P<query>=\s*\?|[<>]=?[^\[]*)\s*
        \[\s*(?P<path>.*?)\s*\]\s*;?""",
    re.VERBOSE | re.DOTALL,
)
_LONG_RUN = ("S", "LRA")
_OTHER_OPERATORS = {
    "T": "an expected time (T)",
}
_OTHER_PATHS = {
    r"F\s*(?:[<>=\[]|\{)": "a reward within a time bound (F with a bound)",
    r"C\b": "a cumulative reward (C)",
    r"I\b": "an instantaneous reward (I)",
}
_BOUND = r"\s*(?:[<>=\[]|\{)"
_OTHER_PROBABILITIES = {
    rf"^F{_BOUND}": "a probability within a time bound (F with a bound)",
    rf"\bU{_BOUND}": "a probability within a time bound (U with a bound)",
    r"^G\b": "a probability that a condition always holds (G), which is 1 less that of reaching its negation",
    r"^X\b": "a probability of the next step (X)",
}


class Property(NamedTuple):
    goal: Goal
    reward: str | None = None  # a name, or a position from 1
    maximize: bool | None = None
    target: Node | None = None
    condition: Node | None = None  # set if the share of time in which it holds is asked for
    holding: Node | None = None  # what must hold until the target does


def property_asked(request: Request, program: PrismFile) -> Property | None:
    """None stands for the default question: the cost until the counter reaches 0."""
    if request.property is None:
        goal = goal_for(request.kind)
        return None if goal.has_target else Property(goal)
    asked = read_property(request.property, program)
    if request.kind is not None and request.kind is not asked.goal.kind:
        option, other = request.kind.option, request.kind.words.title
        raise InputError(f"the property asks for {asked.goal.title}, and --{option} for {other}")
    return asked


def read_property(text: str, program: PrismFile) -> Property:
    text = plain(text).strip()

    def refuse(kind: str) -> NoReturn:
        raise InputError(
            f"the property `{text[:70]}` is {kind}; only P=? [F target], P=? [condition U target], "
            "R=? [F target], R=? [S] and S=? [condition] are answered, each also with min or max"
        )

    if wrapper := re.match(r"(filter|multi)\s*\(", text):
        refuse(f"a {wrapper[1]}(…)")
    if not (found := _PROPERTY.fullmatch(text)) or (found["early"] and found["late"]):
        refuse("not understood")
    if found["operator"] not in ("P", "R", *_LONG_RUN):
        refuse(_OTHER_OPERATORS.get(found["operator"], f"of the unknown kind {found['operator']}"))
    if not found["query"].startswith("="):
        refuse("a comparison with a bound, not a query (=?)")
    optimum, reward = found["early"] or found["late"], found["number"] or found["name"]
    maximize = optimum == "max" if optimum else None
    if found["operator"] != "R" and reward is not None:
        refuse("not understood")
    if found["operator"] == "P":
        return _probability(found["path"], program, refuse)._replace(maximize=maximize)
    if found["operator"] in _LONG_RUN:
        return Property(LONG_RUN, None, maximize, condition=read_target(program, found["path"]))
    if found["path"] in _LONG_RUN:
        return Property(LONG_RUN, reward, maximize)
    for pattern, kind in _OTHER_PATHS.items():
        if re.match(pattern, found["path"]):
            refuse(kind)
    if not re.match(r"F\b", found["path"]):
        refuse("about a path formula other than F")
    return Property(UNTIL_A_TARGET, reward, maximize, read_target(program, found["path"][1:]))


def _probability(path: str, program: PrismFile, refuse: Callable[[str], NoReturn]) -> Property:
    operators = re.sub(r'"[^"]*"', lambda label: "_" * len(label[0]), path)  # a label's name may be anything
    for pattern, kind in _OTHER_PROBABILITIES.items():
        if re.search(pattern, operators):
            refuse(kind)
    if re.match(r"F\b", operators):
        return Property(REACHING_A_TARGET, target=read_target(program, path[1:]))
    if not (until := re.search(r"\bU\b", operators)):
        refuse("about a path formula other than F and U")
    holding = read_target(program, path[: until.start()])
    return Property(REACHING_A_TARGET, target=read_target(program, path[until.end() :]), holding=holding)
