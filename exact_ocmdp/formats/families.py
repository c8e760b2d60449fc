"""`for k in 1..10: LINE` stands for one line for each value."""

import copy
from collections import ChainMap
from collections.abc import Iterator
from typing import NamedTuple

from flint import fmpq

from ..base.clock import checkpoint
from ..base.limits import MAX_FAMILY, MAX_NESTING
from ..base.marks import refuse_symbols
from ..base.rationals import ONE
from ..base.tokens import Tokens, value_in_a_name

_Values = dict[str, fmpq]


class _Loop(NamedTuple):
    name: str
    first: fmpq
    step: fmpq
    size: int
    body: int  # the position of its first word


def is_family(tokens: Tokens) -> bool:
    """`for cost in -> …` is an action of the state `for`, if there is a constant `in`."""
    is_action = "in" in tokens.constants and tokens.peek(1) in ("cost", "time", "when", "reward")
    return tokens.peek() == "for" and tokens.peek(2) == "in" and not is_action


class Families:
    """Those of one file, which share a limit."""

    def __init__(self) -> None:
        self._room = MAX_FAMILY

    def lines(self, tokens: Tokens) -> Iterator[Tokens]:
        """Each has the loops' values among its constants, and in its place. They are counted before any is made."""
        if not is_family(tokens):
            yield tokens
            return
        loops = list(self._innermost(tokens, tokens.position, {}))
        if not any(loop.size for _, loop in loops):
            tokens.fail("the family has no line, since the range of its `for` holds no value")
        for values, loop in loops:
            for own in _with_each_value(values, loop):
                yield _at(tokens, loop.body, own)

    def _innermost(self, line: Tokens, position: int, values: _Values) -> Iterator[tuple[_Values, _Loop]]:
        """The innermost loop, for each value of the outer ones."""
        checkpoint()
        tokens = _at(line, position, values)
        loop = _loop(tokens)
        if len(values) >= MAX_NESTING:
            line.fail(f"loops are nested deeper than the limit of {MAX_NESTING}")
        is_innermost = not is_family(tokens)
        if loop.size > self._room:
            tokens.fail(f"up to here, the file's families have more lines than the limit of {MAX_FAMILY:,}")
        if is_innermost or not loop.size:
            self._room -= max(1, loop.size)
            yield values, loop
            return
        for own in _with_each_value(values, loop):
            yield from self._innermost(line, loop.body, own)


def _with_each_value(values: _Values, loop: _Loop) -> Iterator[_Values]:
    return (values | {loop.name: loop.first + number * loop.step} for number in range(loop.size))


def _at(line: Tokens, position: int, values: _Values) -> Tokens:
    tokens = copy.copy(line)
    tokens.position = position
    if values:
        tokens.constants = ChainMap(values, line.constants)  # type: ignore[arg-type]
        tokens.place += f" ({', '.join(f'{name} = {value_in_a_name(value)[:30]}' for name, value in values.items())})"
    return tokens


def _loop(tokens: Tokens) -> _Loop:
    tokens.expect("for")
    name = tokens.name("the name of the loop's variable")
    if name in tokens.constants or name == tokens.counter:
        taken_by = "the counter" if name not in tokens.constants else "a constant, or the variable of an outer loop"
        tokens.fail(f"{name} is {taken_by}, so this loop needs another name")
    tokens.expect("in")
    first = tokens.expression()
    if not tokens.accept(".."):
        tokens.unexpected("'..', as in `for k in 1..10:`")
    last = tokens.expression()
    if not (step := tokens.expression() if tokens.accept("step") else ONE):
        tokens.fail("the step of a loop cannot be 0")
    tokens.expect(":")
    refuse_symbols((last - first) / step, tokens.place, "sets the size of this family", shapes_the_model=True)
    return _Loop(name, first, step, max(0, int(((last - first) / step).floor()) + 1), tokens.position)
