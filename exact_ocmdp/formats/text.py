"""The `.ocmdp` format of docs/model-format.md: one action a line."""

from collections.abc import Iterator, Mapping

from flint import fmpq

from ..base.errors import InputError, suggestion
from ..base.files import plain
from ..base.tokens import Number, Tokens, exact, quoted
from ..model.model import Action, Model


def statements(text: str, source: str, constants: Mapping[str, fmpq] | None = None) -> Iterator[Tokens]:
    """The lines that hold anything, less a line `version 1`."""
    for number, line in enumerate(plain(text).split("\n"), 1):
        tokens = Tokens(line, f"{source}:{number}", constants)
        if len(tokens.words) == 2 and tokens.accept("version"):
            if tokens.peek() != "1":
                tokens.fail(f"unknown format version {tokens.peek()[:20]!r}: this release reads version 1")
        elif tokens.words:
            yield tokens


def parse_model(text: str, constants: Mapping[str, Number] | None = None, source: str = "<text>") -> Model:
    """Read a model from text. `constants` replace the values that the text gives.

    >>> parse_model("x -> 1/4: x(+1), 3/4: x(-1)")
    <Model: 1 states, 1 actions, start x(1)>
    """
    overrides = {plain(name): exact(value, f"the constant {name}") for name, value in (constants or {}).items()}
    known: dict[str, fmpq] = {}
    actions, start = [], None
    for tokens in statements(text, source, known):
        is_action = "->" in tokens.words
        if not is_action and tokens.accept("const"):
            name = tokens.name("the name of a constant")
            if name in known:
                tokens.fail(f"the constant {name} is defined twice")
            tokens.expect("=")
            known[name] = overrides.get(name, tokens.expression())
        elif not is_action and tokens.accept("start"):
            if start:
                tokens.fail(f"a second start; the first is at {start[1]}")
            start = _step(tokens, "the counter"), tokens.place
        else:
            actions.append(_action(tokens))
        tokens.end()
    for name in sorted(overrides.keys() - known.keys()):
        raise InputError(f"{source}: there is no constant {name}{suggestion(name, known)}")
    if not actions:
        raise InputError(f"{source}: no actions; a line such as `x -> 1/4: x(+1), 3/4: x(-1)` is one")
    model = Model(actions)
    if start:
        model.start = model.configuration(*start)
    return model


def _step(tokens: Tokens, what: str) -> tuple[str, int]:
    state = tokens.name("a state")
    if not tokens.accept("("):
        tokens.unexpected(f"{what} in brackets after {quoted(state)}")
    number = tokens.integer(what)
    tokens.expect(")")
    return state, number


def _action(tokens: Tokens) -> Action:
    state, name = tokens.name("a state, `const` or `start`"), None
    if tokens.accept("["):
        name = tokens.name("the name of an action")
        tokens.expect("]")
    cost: fmpq | int = 1
    when: tuple[int, int | None] = (1, None)
    seen: set[str] = set()
    while not tokens.accept("->"):
        word = tokens.peek()
        if word in seen or word not in ("cost", "when", "rates"):
            tokens.unexpected("'->'" if seen else "'->', '[', 'cost', 'when' or 'rates'")
        seen.add(word)
        tokens.expect(word)
        if word == "cost":
            cost = tokens.expression()
        elif word == "when":
            when = level_range(tokens, ("->", "cost", "rates"))
    outcomes: list[tuple[fmpq | int, int, str]] = []
    while not outcomes or tokens.accept(","):
        weight: fmpq | int = 1
        if not (tokens.at_name() and (tokens.peek(1) == "(" or ":" not in tokens.words)):
            weight = tokens.expression()
            tokens.expect(":")
        elif outcomes or "," in tokens.words or "rates" in seen:
            tokens.fail(
                "each outcome needs its rate" if "rates" in seen else "each of several outcomes needs a probability"
            )
        target, change = _step(tokens, "the counter change")
        outcomes.append((weight, change, target))
    return Action(state, outcomes, name, cost, when, "rates" in seen, tokens.place)


def level_range(tokens: Tokens, followers: tuple[str, ...]) -> tuple[int, int | None]:
    """`3`, `1..2` or `3..`, before one of the `followers`."""
    low = tokens.integer("a level")
    if not tokens.accept(".."):
        return low, low
    return low, None if tokens.peek() in followers else tokens.integer("a level")


def format_model(model: Model) -> str:
    """The text from which `parse_model` gives the same model."""
    lines = [f"start {model.start}"]
    for rule in model.rules:
        words = [quoted(model.states[rule.state]), f"[{quoted(rule.name)}]"]
        if rule.cost != 1:
            words.append(f"cost {rule.cost}")
        if (rule.low, rule.high) != (1, None):
            words.append(f"when {rule.low}" + ("" if rule.high == rule.low else f"..{rule.high or ''}"))
        steps = [(p, f"{quoted(model.states[r])}({d:{'+' if d else ''}})") for p, d, r in rule.outcomes()]
        lines.append(f"{' '.join(words)} -> " + ", ".join(step if p == 1 else f"{p}: {step}" for p, step in steps))
    return "\n".join(lines) + "\n"
