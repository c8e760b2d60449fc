"""Reading the `.ocmdp` format of docs/model-format.md: one action a line."""

import re
from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from typing import TypeVar

from flint import fmpq

from ..base.clock import checkpoint
from ..base.errors import InputError, suggestion
from ..base.files import plain
from ..base.long_numbers import counting_long_numbers
from ..base.notes import note, note_each
from ..base.tokens import NESTING, Number, Tokens, Varying, exact, given_text, quoted
from ..model.actions import Action, Weight
from ..model.measures import Measure
from ..model.model import Model
from ..model.origin import Provenance
from .doubts import costly_stop, doubts_about, unused_constants

_DASHED_RANGE = re.compile(r"(?P<first>[0-9]{1,9}) - (?P<last>[0-9]{1,9})(?:$| ->| ,| [a-z])")
_OTHER_ARROW = re.compile(r"[-=~]+>")
_ODD_ARROW = re.compile(r"(?<!-)>|[-=~]\s*->")  # a quick test, which passes over nearly all lines
_ATTRIBUTES = ("cost", "time", "when", "rates")
_Read = TypeVar("_Read")
_SHOWN_LINES = 40  # a longer file is not quoted in reports


def statements(text: str, source: str, constants: Mapping[str, fmpq] | None = None) -> Iterator[Tokens]:
    """The lines that hold anything, less a line `version 1`. One that ends in a comma goes on in the next."""
    begun: Tokens | None = None
    for number, line in enumerate(plain(text).split("\n"), 1):
        checkpoint()
        tokens = Tokens(line, f"{source}:{number}", constants)
        if begun and "->" in tokens.words and "->" in begun.words:
            begun.fail("the line ends in a comma, but the next one is another action")
        if begun:
            begun.words += tokens.words
            begun.line += f"\n{line}"
            tokens, begun = begun, None
        if tokens.words[-1:] == [","]:
            begun = tokens
        elif len(tokens.words) == 2 and tokens.accept("version"):
            if tokens.peek() != "1":
                tokens.fail(f"unknown format version {tokens.peek()[:20]!r}: this release reads version 1")
        elif tokens.words:
            yield tokens
    if begun:
        begun.fail("the line ends in a comma, but nothing follows")


@counting_long_numbers()
def parse_model(text: str, constants: Mapping[str, Number] | None = None, source: str = "<text>") -> Model:
    """Read a model from text. `constants` replace the values that the text gives.

    >>> parse_model("x -> 1/4: x(+1), 3/4: x(-1)")
    <Model: 1 states, 1 actions, start x(1)>
    """
    overrides = {plain(name): exact(value, f"the constant {name}") for name, value in (constants or {}).items()}
    known: dict[str, fmpq] = {}
    actions, measures, start, written = list[Action](), list[Measure](), None, list[str]()
    definitions, used, without_cost = dict[str, list[str]](), set[str](), list[Action]()
    for tokens in statements(text, source, known):
        _refuse_other_arrows(tokens)
        is_action = "->" in tokens.words
        if not is_action and tokens.accept("const"):
            name = tokens.name("the name of a constant")
            if name in known:
                tokens.fail(f"the constant {name} is defined twice")
            lines: list[Action | Measure] = [*actions, *measures] if name == "n" else []
            if user := next(filter(_uses_counter, lines), None):
                tokens.fail(f"the constant n comes after {user.place}, which uses n; define it first, or rename it")
            tokens.expect("=")
            definitions[name] = [] if name in overrides else tokens.words[tokens.position :]
            known[name] = overrides.get(name, tokens.expression())
        elif not is_action and tokens.accept("start"):
            if start:
                tokens.fail(f"a second start; the first is at {start[1]}")
            start = _in_brackets(tokens, "the counter", "1", _counter), tokens.place
            used.update(tokens.words)
        elif not is_action and tokens.peek(1) != "=" and tokens.accept("measure"):
            measures.append(_measure(tokens))
            used.update(tokens.words)
        elif not is_action and tokens.at_name() and tokens.peek(1) == "=":
            tokens.fail(f"a constant is defined with `const`, as in `const {tokens.line.strip()[:60]}`")
        else:
            action, attributes = _action(tokens)
            actions.append(action)
            used.update(tokens.words)
            if "cost" not in attributes:
                without_cost.append(action)
        if len(written) <= _SHOWN_LINES:
            written.append(tokens.line.rstrip())
        tokens.end()
    if unknown := sorted(overrides.keys() - known.keys()):
        raise InputError(f"{source}: there is no constant {unknown[0]}{suggestion(unknown[0], known)}")
    if not actions:
        raise InputError(f"{source}: no actions; a line such as `x -> 1/4: x(+1), 3/4: x(-1)` is one")
    values = {name: str(value) for name, value in known.items()}
    values |= {plain(name): given_text(value) for name, value in (constants or {}).items()}
    shown = tuple(written) if len(written) <= _SHOWN_LINES else ()
    note_each(doubts_about(actions, without_cost))  # first, since they may explain a refusal
    model = Model(actions, measures=measures)
    model = model.but(
        start=model.configuration(*start) if start else model.start,
        unused=model.unused._replace(costly_stop=costly_stop(without_cost)),
        provenance=Provenance(constants=values, lines=shown),
    )
    for name in sorted(overrides.keys() & unused_constants(definitions, used)):
        if quoted(name) == name:  # a name in quotes can be spelt in several ways, so its uses are not known
            note(f"{source}: the value given for {name} is not used by any line")
    return model


def _refuse_other_arrows(tokens: Tokens) -> None:
    if not _ODD_ARROW.search(tokens.line) or tokens.peek() == "measure":
        return
    words = "".join(word if word in ("->", "-", "=", "~", ">") else " " for word in tokens.words)
    if (arrow := _OTHER_ARROW.search(words)) and ("->" not in tokens.words or arrow[0].startswith("--")):
        tokens.fail("the arrow before the outcomes is written ->")


def _uses_counter(line: Action | Measure) -> bool:
    if isinstance(line, Measure):
        return isinstance(line.value, Varying)
    amounts = line.cost, line.time, *(amount for outcome in line.outcomes for amount in outcome[:2])
    return any(isinstance(amount, Varying) for amount in amounts)


def declared_constants(text: str, source: str) -> set[str]:
    lines = statements(text, source)
    return {line.name("a name") for line in lines if "->" not in line.words and line.accept("const") and line.at_name()}


def _in_brackets(tokens: Tokens, what: str, example: str, read: Callable[[Tokens], _Read]) -> tuple[str, _Read]:
    """A state, and what follows it in brackets."""
    state = tokens.name("a state")
    if not tokens.accept("("):
        sign, size = tokens.peek(), tokens.peek(1)
        if sign in ("+", "-") and size.isdigit():
            tokens.fail(f"{what} goes in brackets: write {quoted(state)}({sign}{size[:20]})")
        tokens.unexpected(f"{what} in brackets, as in {quoted(state)}({example})")
    value = read(tokens)
    tokens.expect(")")
    return state, value


def _counter(tokens: Tokens) -> int:
    return tokens.integer("the counter")


def _measure(tokens: Tokens) -> Measure:
    name, state, action = tokens.name("the name of a measure"), None, None
    when: tuple[int, int | None] = (0, None)
    if tokens.at_name() and tokens.peek() != "when":
        state = tokens.name("a state")
    if tokens.accept("["):
        action = tokens.name("the name of an action")
        tokens.expect("]")
    if tokens.accept("when"):
        if tokens.words[tokens.position :].count("=") > 1 or {"<", ">"} & set(tokens.words):
            _refuse_comparison(tokens)
        when = level_range(tokens, ("=",))
    if not tokens.accept("="):
        tokens.unexpected("'=' and its value, as in `measure queue = n`")
    value = tokens.amount()
    return Measure(name, value, state, action, when, tokens.accept("each"), tokens.place)


def _action(tokens: Tokens) -> tuple[Action, set[str]]:
    """With the attributes that the line gives."""
    state, name = tokens.name("a state, `const`, `start` or `measure`"), None
    if tokens.accept("["):
        name = tokens.name("the name of an action")
        tokens.expect("]")
    cost: Weight = 1
    time: Weight | None = None
    when: tuple[int, int | None] = (1, None)
    seen: set[str] = set()
    while not tokens.accept("->"):
        word = tokens.peek()
        if word in seen or word not in _ATTRIBUTES:
            tokens.unexpected("'->'" if seen else "'->', '[', 'cost', 'time', 'when' or 'rates'")
        seen.add(word)
        tokens.expect(word)
        if word == "cost":
            cost = tokens.amount()
        elif word == "time":
            time = tokens.amount()
        elif word == "when":
            _refuse_comparison(tokens)
            followers: tuple[str, ...] = ("->", "cost", "rates")
            if "time" not in tokens.constants:
                followers += ("time",)
            when = level_range(tokens, followers)
            if tokens.peek() == ",":
                tokens.fail("`when` takes one range, such as 1..2; for other levels write another line")
    outcomes: list[tuple[Weight, Weight, str | None]] = []
    while not outcomes or tokens.accept(","):
        weight: Weight = 1
        if tokens.peek() not in tokens.constants and tokens.peek(1) != "(":
            _refuse_late_attribute(tokens)
        if not tokens.at_name() or _end_of_first_part(tokens) == ":":
            weight = tokens.amount()
            tokens.expect(":")
        elif outcomes or _end_of_first_part(tokens) == "," or "rates" in seen:
            tokens.fail(
                "each outcome needs its rate" if "rates" in seen else "each of several outcomes needs a probability"
            )
        if tokens.peek(1) != "(" and tokens.accept("stop"):
            outcomes.append((weight, 0, None))
        else:
            target, change = _in_brackets(tokens, "the counter change", "0", Tokens.change)
            outcomes.append((weight, change, target))
    _refuse_late_attribute(tokens)
    return Action(state, outcomes, name, cost, when, "rates" in seen, tokens.place, time), seen


def _refuse_late_attribute(tokens: Tokens) -> None:
    if (word := "rates" if tokens.peek() == "rate" else tokens.peek()) in _ATTRIBUTES:
        tokens.fail(f"`{word}` goes before the arrow, as in `x cost 2 when 1..9 rates -> 1: x(+1), 2: x(-1)`")


def _refuse_comparison(tokens: Tokens) -> None:
    """Such as `when n >= 1`, with the range that says the same."""
    ahead = " ".join(tokens.words[tokens.position : tokens.position + 5])
    if not (found := re.match(r"(?:\w+ )?([<>=](?: =)?) (\w+)", ahead)):
        return
    relation, bound = found[1].replace(" ", ""), found[2]
    step = {">": 1, "<": -1}.get(relation, 0)
    if re.fullmatch("[0-9]{1,9}", bound):
        bound = str(int(bound) + step)
    elif step:
        bound += f"{step:+}"
    levels = {">": f"{bound}..", "<": f"1..{bound}", "=": bound}[relation[0]]
    tokens.fail(f"`when` takes a range of levels, not a comparison: write `when {levels}`")


def _end_of_first_part(tokens: Tokens) -> str:
    """A colon after a weight, as in `min(n, 3): x(-1)`. After a step, such as `min(-1)`, a comma or nothing."""
    depth = 0
    for word in islice(tokens.words, tokens.position, None):
        depth += NESTING.get(word, 0)
        if word == ":" or (word == "," and depth <= 0):
            return word
    return ""


def level_range(tokens: Tokens, followers: tuple[str, ...]) -> tuple[int, int | None]:
    """`3`, `1..2` or `3..`, before one of the `followers`."""
    if dashed := _DASHED_RANGE.match(" ".join(tokens.words[tokens.position : tokens.position + 4])):
        first, last = dashed["first"], dashed["last"]
        if int(first) < int(last):
            tokens.fail(f"a range of levels is written with two dots: write {first}..{last}")
    low = tokens.integer("a level")
    if not tokens.accept(".."):
        return low, low
    return low, None if tokens.peek() in followers else tokens.integer("a level")
