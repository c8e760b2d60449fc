"""PRISM properties. Rewards until a target and long-run averages are answered. Other kinds are refused by name."""

import re
from typing import NamedTuple, NoReturn

from ...base.errors import InputError
from ...base.files import plain
from ..request import Request
from .goals import LONG_RUN, UNTIL_A_TARGET, Goal, goal_for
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
    "P": "a probability (P)",
    "T": "an expected time (T)",
}
_OTHER_PATHS = {
    r"F\s*(?:[<>=\[]|\{)": "a reward within a time bound (F with a bound)",
    r"C\b": "a cumulative reward (C)",
    r"I\b": "an instantaneous reward (I)",
}


class Property(NamedTuple):
    goal: Goal
    reward: str | None = None  # a name, or a position from 1
    maximize: bool | None = None
    target: Node | None = None
    condition: Node | None = None  # set if the share of time in which it holds is asked for


def property_asked(request: Request, program: PrismFile) -> Property | None:
    """None stands for the default question: the cost until the counter reaches 0."""
    if request.property is None:
        goal = UNTIL_A_TARGET if request.kind is None else goal_for(request.kind)
        return None if goal.has_target else Property(goal)
    asked = read_property(request.property, program)
    if request.kind is not None and request.kind is not asked.goal.kind:
        other = goal_for(request.kind)
        raise InputError(f"the property asks for {asked.goal.title}, and --{other.kind.flag} for {other.title}")
    return asked


def read_property(text: str, program: PrismFile) -> Property:
    text = plain(text).strip()

    def refuse(kind: str) -> NoReturn:
        raise InputError(
            f"the property `{text[:70]}` is {kind}; only R=? [F target], R=? [S] and S=? [condition] are answered, "
            "each also with min or max"
        )

    if wrapper := re.match(r"(filter|multi)\s*\(", text):
        refuse(f"a {wrapper[1]}(…)")
    if not (found := _PROPERTY.fullmatch(text)) or (found["early"] and found["late"]):
        refuse("not understood")
    if found["operator"] not in ("R", *_LONG_RUN):
        refuse(_OTHER_OPERATORS.get(found["operator"], f"of the unknown kind {found['operator']}"))
    if not found["query"].startswith("="):
        refuse("a comparison with a bound, not a query (=?)")
    optimum, reward = found["early"] or found["late"], found["number"] or found["name"]
    maximize = optimum == "max" if optimum else None
    if found["operator"] in _LONG_RUN:
        if reward is not None:
            refuse("not understood")
        return Property(LONG_RUN, None, maximize, condition=read_target(program, found["path"]))
    if found["path"] in _LONG_RUN:
        return Property(LONG_RUN, reward, maximize)
    for pattern, kind in _OTHER_PATHS.items():
        if re.match(pattern, found["path"]):
            refuse(kind)
    if not re.match(r"F\b", found["path"]):
        refuse("about a path formula other than F")
    return Property(UNTIL_A_TARGET, reward, maximize, read_target(program, found["path"][1:]))
