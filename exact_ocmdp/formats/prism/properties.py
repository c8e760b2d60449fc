"""PRISM properties. Rewards until a target and long-run averages are answered. Other kinds are refused by name."""

import re
from typing import NamedTuple, NoReturn

from ...base.errors import InputError
from ...base.files import plain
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
    reward: str | None  # a name, or a position from 1
    maximize: bool | None
    target: Node | None  # None for a long-run average
    condition: Node | None = None  # set if the share of time in which it holds is asked for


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
        return Property(None, maximize, None, read_target(program, found["path"]))
    if found["path"] in _LONG_RUN:
        return Property(reward, maximize, None)
    for pattern, kind in _OTHER_PATHS.items():
        if re.match(pattern, found["path"]):
            refuse(kind)
    if not re.match(r"F\b", found["path"]):
        refuse("about a path formula other than F")
    return Property(reward, maximize, read_target(program, found["path"][1:]))
