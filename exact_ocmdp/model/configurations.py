"""Where a run is, as users write and read it."""

import re
from typing import NamedTuple

from ..base.errors import InputError
from ..base.files import plain
from ..base.given import exact_integer
from ..base.rationals import exact_text, with_unlimited_repr
from ..base.tokens import Tokens, quoted
from .actions import checked_name

_BRIEF = 30  # characters
_VALUE = re.compile(r"([^\W\d]\w*)\s*=\s*(-?[0-9]+|true|false)")
_VALUATION = re.compile(rf"\(?\s*{_VALUE.pattern}(?:\s*[,&]\s*{_VALUE.pattern})*\s*\)?")


@with_unlimited_repr
class Configuration(NamedTuple):
    state: str
    counter: int  # as users see it; `Model.locate` turns it into a level

    def __str__(self) -> str:
        return f"{quoted(self.state)}({exact_text(self.counter)})"

    def briefly(self) -> str:
        return str(self)


class Valuation(Configuration):
    """A state of a model without a counter. Its name gives the values of the variables, as in x=1,done=false."""

    def __str__(self) -> str:
        return f"({self.state})"

    def briefly(self) -> str:
        """For lines that repeat it."""
        return str(self) if len(self.state) <= _BRIEF else f"({self.state[:_BRIEF].rpartition(',')[0]},…)"

    def values(self) -> dict[str, str]:
        return dict(_VALUE.findall(self.state))


Start = str | tuple[str, int]


def read_configuration(start: Start | tuple[str, str], place: str) -> Configuration:
    """From 'q(12)' or ('q', 12), or without a counter from 'x=1 & done=false'."""
    if isinstance(start, Valuation):
        return start
    if isinstance(start, str) and _VALUATION.fullmatch(plain(start).strip()):
        pairs = _VALUE.findall(plain(start))
        if len(dict(pairs)) < len(pairs):
            raise InputError(f"{place}: a variable is given twice")
        return Valuation(",".join(map("=".join, pairs)), 1)
    if isinstance(start, str):
        tokens = Tokens(plain(start), place)
        state = tokens.name("a configuration such as q(12)")
        if not tokens.accept("("):
            tokens.unexpected(f"a counter in brackets, as in {quoted(state)}(12)")
        counter = tokens.integer("the counter")
        tokens.expect(")")
        tokens.end()
        return Configuration(state, counter)
    if isinstance(start, tuple | list) and len(start) == 2:
        return Configuration(checked_name(start[0], place), exact_integer(start[1], f"{place}: the counter"))
    raise InputError(f"{place}: expected a configuration such as 'q(12)' or ('q', 12)")
