"""PRISM properties. The expected reward until a target is answered, and any other kind is refused by its name."""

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
_OTHER_OPERATORS = {
    "P": "a probability (P)",
    "S": "a long-run average (S)",
    "LRA": "a long-run average (LRA)",
    "T": "an expected time (T)",
}
_OTHER_PATHS = {
    r"F\s*(?:[<>=\[]|\{)": "a reward within a time bound (F with a bound)",
    r"C\b": "a cumulative reward (C)",
    r"I\b": "an instantaneous reward (I)",
    r"(?:S|LRA)\b": "a long-run average (S or LRA)",
}


class Property(NamedTuple):
    reward: str | None  # a name, or a position from 1
    maximize: bool | None
    target: Node


def read_property(text: str, program: PrismFile) -> Property:
    text = plain(text).strip()

    def refuse(kind: str) -> NoReturn:
        raise InputError(f"the property `{text[:70]}` is {kind}; only R, Rmin and Rmax with =? [F target] are answered")

    if wrapper := re.match(r"(filter|multi)\s*\(", text):
        refuse(f"a {wrapper[1]}(…)")
    if not (found := _PROPERTY.fullmatch(text)) or (found["early"] and found["late"]):
        refuse("not understood")
    if found["operator"] != "R":
        refuse(_OTHER_OPERATORS.get(found["operator"], f"of the unknown kind {found['operator']}"))
    if not found["query"].startswith("="):
        refuse("a comparison with a bound, not a query (=?)")
    for pattern, kind in _OTHER_PATHS.items():
        if re.match(pattern, found["path"]):
            refuse(kind)
    if not re.match(r"F\b", found["path"]):
        refuse("about a path formula other than F")
    optimum, reward = found["early"] or found["late"], found["number"] or found["name"]
    return Property(reward, optimum == "max" if optimum else None, read_target(program, found["path"][1:]))
