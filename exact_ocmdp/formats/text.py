"""The `.ocmdp` format of docs/model-format.md: one action a line."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice

from flint import fmpq

from ..base.clock import checkpoint
from ..base.errors import InputError, suggestion
from ..base.files import plain
from ..base.graphs import EXIT
from ..base.notes import note, note_each
from ..base.polynomials import polynomial_text
from ..base.tokens import NESTING, Number, Tokens, Varying, exact, given_text, quoted
from ..model.actions import Action, Rule, Weight
from ..model.meaning import Provenance
from ..model.model import Configuration, Model
from ..model.preparing import rules_at_zero, shift_of
from .doubts import doubts_about, unused_constants

_DASHED_RANGE = re.compile(r"(?P<first>[0-9]{1,9}) - (?P<last>[0-9]{1,9})(?:$| ->| ,| [a-z])")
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


def parse_model(text: str, constants: Mapping[str, Number] | None = None, source: str = "<text>") -> Model:
    """Read a model from text. `constants` replace the values that the text gives.

    >>> parse_model("x -> 1/4: x(+1), 3/4: x(-1)")
    <Model: 1 states, 1 actions, start x(1)>
    """
    overrides = {plain(name): exact(value, f"the constant {name}") for name, value in (constants or {}).items()}
    known: dict[str, fmpq] = {}
    actions, start, written = list[Action](), None, list[str]()
    definitions, used, without_cost = dict[str, list[str]](), set[str](), list[Action]()
    for tokens in statements(text, source, known):
        is_action = "->" in tokens.words
        if not is_action and tokens.accept("const"):
            name = tokens.name("the name of a constant")
            if name in known:
                tokens.fail(f"the constant {name} is defined twice")
            if name == "n" and (user := next(filter(_uses_counter, actions), None)):
                tokens.fail(f"the constant n comes after {user.place}, which uses n; define it first, or rename it")
            tokens.expect("=")
            definitions[name] = [] if name in overrides else tokens.words[tokens.position :]
            known[name] = overrides.get(name, tokens.expression())
        elif not is_action and tokens.accept("start"):
            if start:
                tokens.fail(f"a second start; the first is at {start[1]}")
            start = _step(tokens, "the counter", "1"), tokens.place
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
    lines = tuple(written) if len(written) <= _SHOWN_LINES else ()
    model = Model(actions).with_meaning(provenance=Provenance(constants=values, lines=lines))
    if start:
        model.start = model.configuration(*start)
    for name in sorted(overrides.keys() & unused_constants(definitions, used)):
        if quoted(name) == name:  # a name in quotes can be spelt in several ways, so its uses are not known
            note(f"{source}: the value given for {name} is not used by any line")
    note_each(doubts_about(actions, without_cost))
    return model


def _uses_counter(action: Action) -> bool:
    amounts = action.cost, action.time, *(weight for weight, _, _ in action.outcomes)
    return any(isinstance(amount, Varying) for amount in amounts)


def declared_constants(text: str, source: str) -> set[str]:
    lines = statements(text, source)
    return {line.name("a name") for line in lines if "->" not in line.words and line.accept("const") and line.at_name()}


def _step(tokens: Tokens, what: str, example: str) -> tuple[str, int]:
    state = tokens.name("a state")
    if not tokens.accept("("):
        sign, size = tokens.peek(), tokens.peek(1)
        if sign in ("+", "-") and size.isdigit():
            tokens.fail(f"{what} goes in brackets: write {quoted(state)}({sign}{size[:20]})")
        tokens.unexpected(f"{what} in brackets, as in {quoted(state)}({example})")
    number = tokens.integer(what)
    tokens.expect(")")
    return state, number


def _action(tokens: Tokens) -> tuple[Action, set[str]]:
    """With the attributes that the line gives."""
    state, name = tokens.name("a state, `const` or `start`"), None
    if tokens.accept("["):
        name = tokens.name("the name of an action")
        tokens.expect("]")
    cost: Weight = 1
    time: Weight | None = None
    when: tuple[int, int | None] = (1, None)
    seen: set[str] = set()
    while not tokens.accept("->"):
        word = tokens.peek()
        if word in seen or word not in ("cost", "time", "when", "rates"):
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
    outcomes: list[tuple[Weight, int, str | None]] = []
    while not outcomes or tokens.accept(","):
        weight: Weight = 1
        if not tokens.at_name() or _at_weight(tokens):
            weight = tokens.amount()
            tokens.expect(":")
        elif outcomes or "," in tokens.words[tokens.position :] or "rates" in seen:
            tokens.fail(
                "each outcome needs its rate" if "rates" in seen else "each of several outcomes needs a probability"
            )
        if tokens.peek(1) != "(" and tokens.accept("stop"):
            outcomes.append((weight, 0, None))
        else:
            target, change = _step(tokens, "the counter change", "0")
            outcomes.append((weight, change, target))
    return Action(state, outcomes, name, cost, when, "rates" in seen, tokens.place, time), seen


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


def _at_weight(tokens: Tokens) -> bool:
    """Whether a colon comes before the outcome ends. So `min(n, 3): x(-1)` has a weight, and `min(-1)` is a step."""
    depth = 0
    for word in islice(tokens.words, tokens.position, None):
        depth += NESTING.get(word, 0)
        if word == ":" or (word == "," and depth <= 0):
            return word == ":"
    return False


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


def format_model(model: Model) -> str:
    """The text from which `parse_model` gives the same model."""
    shift, unused, timed = shift_of(model), model.unused, model.meaning.is_shifted
    start = Configuration(model.start.state, model.level(model.start.counter) - shift)
    rules = model.rules
    if shift:
        rules = [rule.moved(-shift) for rule in rules]
    elif (unused.at_zero or unused.with_time) and not unused.without_time:
        with suppress(InputError):  # if level 0 is at fault, the model serves no average anyway
            at_zero = [rule for rule, _ in rules_at_zero(model)]
            rules, timed = sorted(at_zero + rules, key=lambda rule: rule.state), True
    if shift or unused.gap:
        rules = [rule for rule in rules if not rule.is_filler]
    return "".join(f"{line}\n" for line in (f"start {start}", *(rule_text(model, rule, timed) for rule in rules)))


def rule_text(model: Model, rule: Rule, timed: bool) -> str:
    words = [model.title(rule)]
    if not rule.has_unit_cost:
        words.append(f"cost {polynomial_text(rule.cost)}")
    if timed and rule.time != 1:
        words.append(f"time {rule.time}")
    if (rule.low, rule.high) != (1, None):
        words.append(f"when {rule.low}" + ("" if rule.high == rule.low else f"..{rule.high or ''}"))
    steps = [(p, step_text(model, change, target)) for p, change, target in rule.outcomes()]
    return f"{' '.join(words)} -> " + ", ".join(step if p == 1 else f"{p}: {step}" for p, step in steps)


def step_text(model: Model, change: int, target: int) -> str:
    return "stop" if target == EXIT else f"{quoted(model.states[target])}({change:{'+' if change else ''}})"
