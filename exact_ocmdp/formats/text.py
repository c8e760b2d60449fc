"""Reading the `.ocmdp` format of docs/model-format.md: one action a line."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import islice, takewhile
from typing import Any, TypeVar

from flint import fmpq

from ..base.clock import checkpoint
from ..base.distributions import DISTRIBUTIONS
from ..base.errors import InputError, suggestion
from ..base.files import plain
from ..base.given import Number, exact, given_text
from ..base.long_numbers import counting_long_numbers
from ..base.notes import collecting_notes, note, note_each
from ..base.rounding import allowing_rounding
from ..base.tokens import NESTING, Draw, Expression, Tokens, quoted
from ..model.actions import Action, Stop, UnsaidCost, Weight
from ..model.counter import Counter, Range, checked_counter
from ..model.measures import Measure
from ..model.model import Model
from ..model.origin import Provenance
from .doubts import costly_stop, doubts_about, unused_constants
from .families import Families

_DASHED_RANGE = re.compile(r"(?P<first>[0-9]{1,9}) - (?P<last>[0-9]{1,9})(?:$| ->| ,| [a-z])")
_OTHER_ARROW = re.compile(r"[-=~]+>")
_ODD_ARROW = re.compile(r"(?<!-)>|[-=~]\s*->")  # a quick test, which passes over nearly all lines
_ATTRIBUTES = ("cost", "time", "when", "rates", "reward", "draw")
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
    with allowing_rounding():
        reader, families = _FileReader(constants or {}, source), Families()
        for statement in statements(text, source, reader.known):
            _refuse_other_arrows(statement)
            statement.counter = reader.counter.name if reader.counter else statement.counter
            for line in families.lines(statement):
                reader.read(line)
            reader.keep(statement)
        return readable_again(reader.model(), partial(parse_model, text, source=source), constants)


def readable_again(model: Model, read: Callable[[Any], Model], constants: Mapping[str, Number] | None) -> Model:
    """`read` takes the constants."""
    return model.but(provenance=replace(model.provenance, read_again=partial(_read_with, read, dict(constants or {}))))


def _read_with(read: Callable[[Any], Model], given: dict[str, Number], others: Mapping[str, Number]) -> Model:
    return read({plain(name): value for name, value in given.items()} | dict(others))


class _FileReader:
    def __init__(self, given: Mapping[str, Number], source: str) -> None:
        self.given, self.source = given, source
        self.overrides = {plain(name): exact(value, f"the constant {name}") for name, value in given.items()}
        self.known: dict[str, fmpq] = {}
        self.counter: Counter | None = None
        self.start: tuple[tuple[str, int], str] | None = None
        self.actions, self.measures = list[Action](), list[Measure]()
        self.texts, self.has_shorthand = list[str](), False
        self.first_uses = dict[str, str]()  # of the names that get their values later, such as the counter
        # For the notes: the words of each constant's definition, and those of all other lines.
        self.definitions, self.used = dict[str, list[str]](), set[str]()

    def read(self, tokens: Tokens) -> None:
        is_action = "->" in tokens.words
        if not is_action and tokens.accept("const"):
            self._constant(tokens)
        elif not is_action and tokens.accept("start"):
            if self.start:
                tokens.fail(f"a second start; the first is at {self.start[1]}")
            self.start = _in_brackets(tokens, "the counter", "1", _counter), tokens.place
        elif not is_action and tokens.peek(1) != "=" and tokens.accept("measure"):
            tokens.unknowns = frozenset(measure.name for measure in self.measures)
            self.measures.append(measure := _measure(tokens))
            self._note_uses([measure.value], tokens.place)
        elif not is_action and tokens.peek(1) not in ("=", "[") and tokens.accept("counter"):
            self._declare_counter(tokens)
        elif not is_action and tokens.at_name() and tokens.peek(1) == "=":
            tokens.fail(f"a constant is defined with `const`, as in `const {tokens.line.strip()[:60]}`")
        else:
            self.actions.append(action := _action(tokens))
            self._note_uses(_amounts(action), tokens.place)
        tokens.end()

    def _note_uses(self, amounts: Iterable[object], place: str) -> None:
        for amount in amounts:
            if isinstance(amount, Expression):
                self.first_uses.update(dict.fromkeys(amount.unknowns - self.first_uses.keys(), place))

    def keep(self, statement: Tokens) -> None:
        """What notes and reports need of a line of the file."""
        if statement.words[0] != "const" or "->" in statement.words:
            self.used.update(statement.words)
        self.has_shorthand |= statement.words[0] == "for" or not DISTRIBUTIONS.keys().isdisjoint(statement.words)
        if len(self.texts) <= _SHOWN_LINES:
            self.texts.append(statement.line.rstrip())

    def _constant(self, tokens: Tokens) -> None:
        name = tokens.name("the name of a constant")
        if name in tokens.constants:
            tokens.fail(f"the constant {name} is defined twice")
        if self.counter and name == self.counter.name:
            tokens.fail(f"{name} is the counter, so this constant needs another name")
        if place := self.first_uses.get(name):
            tokens.fail(f"the constant {name} comes after {place}, which uses {name}; define it first, or rename it")
        tokens.expect("=")
        is_given = name in self.overrides
        self.definitions[name] = [] if is_given else tokens.words[tokens.position :]
        with allowing_rounding(apart=is_given):
            self.known[name] = self.overrides.get(name, tokens.expression())

    def _declare_counter(self, tokens: Tokens) -> None:
        if self.counter:
            tokens.fail(f"a model has one counter, and that is declared at {self.counter.place}")
        if earlier := self.actions or self.measures:
            tokens.fail(f"the `counter` line must come before {earlier[0].place}, and all other actions and measures")
        if (name := tokens.name("the counter's name, as in `counter stock`")) in tokens.constants:
            tokens.fail(f"{name} is a constant, so the counter needs another name")
        low, high = level_range(tokens, ("",)) if tokens.accept("in") else (None, None)
        self.counter = checked_counter(Counter(name, low, high, tokens.place))

    def model(self) -> Model:
        if unknown := sorted(self.overrides.keys() - self.known.keys()):
            raise InputError(f"{self.source}: there is no constant {unknown[0]}{suggestion(unknown[0], self.known)}")
        if not self.actions:
            raise InputError(f"{self.source}: no actions; a line such as `x -> 1/4: x(+1), 3/4: x(-1)` is one")
        values = {name: str(value) for name, value in self.known.items()}
        values |= {plain(name): given_text(value) for name, value in self.given.items()}
        shown = tuple(self.texts) if len(self.texts) <= _SHOWN_LINES else ()
        has_rewards = any(action.reward is not None for action in self.actions)
        without_cost = [action for action in self.actions if isinstance(action.cost, UnsaidCost) and not has_rewards]
        note_each(doubts_about(self.actions, without_cost))  # first, since they may explain a refusal
        model = Model(self.actions, measures=self.measures, counter=self.counter)
        model = model.but(
            start=model.configuration(*self.start) if self.start else model.start,
            unused=model.unused._replace(costly_stop=costly_stop(without_cost)),
            provenance=Provenance(constants=values, lines=shown, has_shorthand=self.has_shorthand, values=self.known),
        )
        for name in sorted(self.overrides.keys() & unused_constants(self.definitions, self.used)):
            # A name in quotes or with a value in it can be spelt in several ways, so its uses are not known.
            if quoted(name) == name and "{" not in self.used:
                note(f"{self.source}: the value given for {name} is not used by any line")
        return model


def _refuse_other_arrows(tokens: Tokens) -> None:
    if not _ODD_ARROW.search(tokens.line) or tokens.peek() == "measure":
        return
    words = "".join(word if word in ("->", "-", "=", "~", ">") else " " for word in tokens.words)
    if (arrow := _OTHER_ARROW.search(words)) and ("->" not in tokens.words or arrow[0].startswith("--")):
        tokens.fail("the arrow before the outcomes is written ->")


def _amounts(action: Action) -> Iterator[object]:
    yield from (action.cost, action.reward, action.time)
    yield from (amount for outcome in action.outcomes for amount in outcome[:2])
    yield from (each for draw in (action.draw or {}).values() if isinstance(draw, Draw) for each in draw.parameters)


def declared_constants(text: str, source: str) -> set[str]:
    lines = list(statements(text, source))
    if any("const" in line.words and "{" in line.words for line in lines):  # then only reading it all tells the names
        with collecting_notes():
            return set(parse_model(text, source=source).provenance.constants)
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
    when: Range = Measure.when
    if tokens.at_name() and tokens.peek() != "when":
        state = tokens.name("a state")
    if tokens.accept("["):
        action = tokens.name("the name of an action")
        tokens.expect("]")
    if tokens.accept("when"):
        ahead = list(takewhile(lambda word: word != "if", tokens.words[tokens.position :]))
        if ahead.count("=") > 1 or {"<", ">"} & set(ahead):
            _refuse_comparison(tokens)
        when = level_range(tokens, ("=",))
    if not tokens.accept("="):
        tokens.unexpected("'=' and its value, as in `measure queue = n`")
    value = tokens.amount()
    return Measure(name, value, state, action, when, tokens.accept("each"), tokens.place)


def _action(tokens: Tokens) -> Action:
    state, name = tokens.name("a state, `const`, `counter`, `for`, `start` or `measure`"), None
    if tokens.accept("["):
        name = tokens.name("the name of an action")
        tokens.expect("]")
    if "~" in tokens.words:  # a cost may use what is drawn further on
        words = tokens.words
        tokens.unknowns = frozenset(
            drawn for word, drawn, sign in zip(words, words[1:], words[2:]) if (word, sign) == ("draw", "~")
        )
    given: dict[str, Any] = {}
    while not tokens.accept("->"):
        word = tokens.peek()
        if word not in _ATTRIBUTES or (word in given and word != "draw"):
            tokens.unexpected("'->'" if given else "'->', '[', 'cost', 'time', 'when' or 'rates'")
        tokens.expect(word)
        if word == "draw":
            draw = _draw(tokens, given.setdefault(word, {}))
            given[word][draw.name] = draw
        else:
            given[word] = True if word == "rates" else _when(tokens) if word == "when" else tokens.amount()
    return Action(state, _outcomes(tokens, "rates" in given), name, place=tokens.place, **given)


def _draw(tokens: Tokens, earlier: Mapping[str, Draw]) -> Draw:
    name, all_drawn = tokens.peek(), tokens.unknowns
    if not tokens.at_name() or tokens.peek(1) != "~" or quoted(name) != name:
        tokens.unexpected("a name and its distribution, as in `draw d ~ poisson(2)`")
    if name in tokens.constants or name in earlier:
        tokens.fail(f"{name} already has a meaning here, so what is drawn needs another name")
    tokens.position += 2
    tokens.unknowns = frozenset(earlier)
    draw = tokens.draw(name)
    tokens.unknowns = all_drawn
    return draw


def _when(tokens: Tokens) -> Range:
    _refuse_comparison(tokens)
    # A constant may have the name of an attribute that came into the format later.
    later = (word for word in ("time", "reward", "draw") if word not in tokens.constants)
    when = level_range(tokens, ("->", "cost", "rates", *later))
    if tokens.peek() == ",":
        tokens.fail("`when` takes one range, such as 1..2; for other levels write another line")
    return when


def _outcomes(tokens: Tokens, has_rates: bool) -> list[tuple[Weight, Weight, str | Stop | None]]:
    outcomes: list[tuple[Weight, Weight, str | Stop | None]] = []
    while not outcomes or tokens.accept(","):
        weight: Weight = 1
        if (
            tokens.peek() not in tokens.constants
            and tokens.peek() not in tokens.unknowns
            and tokens.peek(1) not in ("(", "{")
        ):
            _refuse_late_attribute(tokens)
        if not tokens.at_name() or _end_of_first_part(tokens) == ":":
            weight = tokens.amount()
            tokens.expect(":")
        elif outcomes or _end_of_first_part(tokens) == "," or has_rates:
            tokens.fail("each outcome needs its rate" if has_rates else "each of several outcomes needs a probability")
        if tokens.peek(1) not in ("(", "{") and tokens.accept("stop"):
            _refuse_late_attribute(tokens)
            outcomes.append((weight, 0, Stop(tokens.name("the name of an end")) if tokens.at_name() else None))
        else:
            target, change = _in_brackets(tokens, "the counter change", "0", Tokens.change)
            outcomes.append((weight, change, target))
    _refuse_late_attribute(tokens)
    return outcomes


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
    levels = {">": f"{bound}..", "<": f"{'1' if tokens.counter == 'n' else ''}..{bound}", "=": bound}[relation[0]]
    tokens.fail(f"`when` takes a range of levels, not a comparison: write `when {levels}`")


def _end_of_first_part(tokens: Tokens) -> str:
    """A colon after a weight, as in `min(n, 3): x(-1)`. After a step, such as `min(-1)`, a comma or nothing."""
    depth = 0
    for word in islice(tokens.words, tokens.position, None):
        depth += NESTING.get(word, 0)
        if word == ":" or (word == "," and depth <= 0):
            return word
    return ""


def level_range(tokens: Tokens, followers: tuple[str, ...]) -> Range:
    """`3`, `1..2`, `3..` or `..3`, before one of the `followers`."""
    if dashed := _DASHED_RANGE.match(" ".join(tokens.words[tokens.position : tokens.position + 4])):
        first, last = dashed["first"], dashed["last"]
        if int(first) < int(last):
            tokens.fail(f"a range of levels is written with two dots: write {first}..{last}")
    low = None if tokens.peek() == ".." else tokens.integer("a level")
    if not tokens.accept(".."):
        return low, low
    return low, None if tokens.peek() in followers else tokens.integer("a level")
