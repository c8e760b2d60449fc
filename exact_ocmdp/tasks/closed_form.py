"""The value of a model without choices, as an exact formula in the counter n."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..base.errors import InputError, LimitReached
from ..base.graphs import EXIT
from ..base.rationals import Interval
from ..base.tokens import quoted
from ..certificate.result import Result
from ..closed_forms.form import ClosedForm
from ..closed_forms.probabilities import recurrence_of_probability
from ..closed_forms.recurrence import Recurrence
from ..formats.request import names_in
from ..formats.strategies import strategy_for
from ..model.abilities import require
from ..model.actions import Rule
from ..model.counter import Counter, Levels
from ..model.kinds import KindKeywords, Unpack, kind_asked
from ..model.model import Model
from ..model.preparing import prepared_for
from ..model.question import note_unused_input, require_a_question
from ..model.strategy import Strategy
from .as_written import lifted_or_as_written
from .solving import solve

MAX_ORDER = 60  # states × (largest fall + largest rise): the degree of the characteristic polynomial


def closed_form(
    model: Model,
    state: str | None = None,
    strategy: Strategy | Mapping[str, str] | None = None,
    *,
    symbols: str | Sequence[str] = (),
    maximize: bool | None = None,
    **kind: Unpack[KindKeywords],
) -> ClosedForm:
    """The exact value from `state` of a model without choices, or the cost of a counterless `strategy`.

    The constants among the `symbols` stay in the formula, which then has `conditions` and a `certificate`. Any
    strategy may be given, and by default it is the one that is best at the constants' present values.

    >>> from exact_ocmdp import load
    >>> closed_form(load("golden")).at(1).expand()
    1 + sqrt(5)
    >>> closed_form(load("ruin"), probability="zero").formula
    (2/3)**n
    >>> closed_form(load("setup_cost"), symbols="setup", average=True).conditions
    [setup >= 90, setup <= 110]
    """
    model = prepared_for(model, kind_asked(**kind))
    require_a_question(model)
    if symbols:
        from .symbolic_form import symbolic_form

        require(model, "symbols")
        start = model.start if state is None else model.configuration((state, model.start.counter))
        note_unused_input(model, start)
        return symbolic_form(model.but(start=start), names_in(symbols), strategy, maximize)
    require(model, "closed-form")
    if not model.has_counter:
        raise InputError("a closed form is a formula in the counter, so name one with --counter; `solve` gives a value")
    note_unused_input(model)
    return lifted_or_as_written(model, lambda each: _on_each_side(each, state, strategy))[0]


def _on_each_side(model: Model, state: str | None, strategy: Strategy | Mapping[str, str] | None) -> ClosedForm:
    import sympy

    start = model.start if state is None else model.configuration((state, model.start.counter))
    number = model.numbers[start.state]
    if not model.levels.mirrored:
        return _closed_form(model, number, strategy)
    sides = model.levels.both(number)
    form, image = (_only_up_to(_top(model, side), _closed_form(model, side, strategy)) for side in sides)
    names = {symbol: sympy.Symbol(symbol.name.replace("λ", "μ")) for symbol in image.roots}
    image = image._replace(
        formula=image.formula.xreplace(names),
        below=[value.xreplace(names) for value in image.below],
        roots={names[symbol]: root for symbol, root in image.roots.items()},
    )
    return form._replace(image=image, roots=form.roots | image.roots)


def _top(model: Model, state: int) -> int | None:
    """The last level with an action, on the state's side of the counter."""
    if not (levels := model.levels).mirrored:
        return levels.top
    side = levels.side_of(state)
    highs = [rule.high for rule in model.rules if rule.is_played and levels.side_of(rule.state) == side]
    return None if None in highs else max(filter(None, highs), default=None)


def _only_up_to(top: int | None, form: ClosedForm) -> ClosedForm:
    import sympy

    from ..closed_forms.naming import value_at

    if top is None:
        return form
    beyond = form.result.model.levels.offset + top + 1
    values = [*form.below, *(value_at(form.formula, form.n, counter) for counter in range(form.valid_from, beyond))]
    return form._replace(formula=sympy.nan, valid_from=beyond, below=values[:top])


def _closed_form(model: Model, state: int, strategy: Strategy | Mapping[str, str] | None) -> ClosedForm:
    import sympy

    from ..closed_forms.naming import written

    if kind := model.kind.opposite:
        form = _closed_form(model.but(kind=kind), state, strategy)
        result = _bounds_on(form.result.model.but(kind=model.kind))
        return form._replace(formula=1 - form.formula, below=[1 - value for value in form.below], result=result)
    chain = _chain(model, state, strategy)
    order = len(chain.states) * (chain.drop + chain.rise)
    if order > MAX_ORDER:
        raise LimitReached(f"the characteristic polynomial may have degree {order}, beyond the limit of {MAX_ORDER}")
    n = sympy.Symbol("n", integer=True, positive=(chain.levels.offset >= 0 and not model.levels.mirrored) or None)
    if model.levels.top is not None and not model.levels.mirrored:
        return _up_to(model.levels.top, solve(chain, eps="1e-30", everywhere=True, method="exact"), n)
    result = _bounds_on(chain)
    if any(
        result.unrounded(q, j).upper == math.inf for q in range(len(chain.states)) for j in range(1, result.height + 1)
    ):
        return _mostly_infinite(result, n)
    solution = recurrence_of_probability(result) if chain.kind.ending else Recurrence(chain)
    solution.prove()
    solution.hold_against(result)
    formula, below, roots = written(solution, n)
    if offset := chain.levels.offset:
        formula = sympy.expand(formula.subs(n, n - offset), power_exp=False, power_base=False)
    return ClosedForm(chain.states[0], n, formula, len(below) + 1 + offset, below, roots, result)


def _bounds_on(chain: Model) -> Result:
    try:
        return solve(chain, eps="1e-30", everywhere=True)
    except LimitReached as limit:
        if limit.result is None or chain.kind.ending is None:
            raise
        wide: Result = limit.result  # a probability's proof only needs to know where it is 0
        return wide


def _chain(model: Model, start: int, strategy: Strategy | Mapping[str, str] | None) -> Model:
    """The part that `start` reaches, with `start` as its first state."""
    for level in range(1, 1 + (_top(model, start) or model.tail_level + 1)):
        model.locate(model.place(start, level), "the formula would cover")
    strategy = None if strategy is None else strategy_for(model, strategy)
    order = [start] if model.missed is None else [start, model.missed]  # a named end needs it, reached or not
    rules, played = list[Rule](), []
    for state in order:
        own = [model.rules[index] for index in model.rules_of[state]]
        sides = model.levels.both(model.levels.original(state))
        if any(map(model.has_choice, sides)):
            name = quoted(model.states[sides[0]])
            if strategy is None:
                example = f"{name}={quoted(own[0].name)}"
                raise InputError(f"{name} has a choice: fix it with --play {example}, or --strategy FILE")
            chosen = (strategy.rules[index] for side in sides for index in strategy.rows[side])
            names = {rule.name for rule in chosen if rule.is_played}
            if strategy.table.lotteries:
                raise InputError("a strategy with a lottery has a formula only with --symbols")
            if len(names) > 1:
                raise InputError(
                    f"the strategy is not counterless, since its action depends on the counter: "
                    f"{name}: {strategy.describe(model.states[sides[0]])[:80]}"
                )
            own = [rule for rule in own if rule.name in names or not rule.is_played]
            played.append(f"{name}={quoted(names.pop())}")
        rules += own
        order += dict.fromkeys(target for rule in own for target in rule.targets if target not in (*order, EXIT))
        if len(order) > MAX_ORDER:
            raise LimitReached(f"the characteristic polynomial may pass the limit of degree {MAX_ORDER}")
    number = {state: position for position, state in enumerate(order)} | {EXIT: EXIT}
    renamed = [
        rule._replace(state=number[rule.state], targets=tuple(number[target] for target in rule.targets))
        for rule in rules
    ]
    left = model.as_played(", ".join(dict.fromkeys(played)))
    if model.levels.mirrored:  # in the chain, a mirror image is a state like any other
        left = left.but(levels=Levels.of(Counter(model.levels.name, model.levels.offset + 1), len(order)))
    if left.prism and left.ceiling:  # the file as written is no longer this model with its ceiling kept
        left = left.but(prism=replace(left.prism, ceiling=replace(left.ceiling, read_as_written=None)))
    return Model.of_rules((model.states[state] for state in order), renamed, left)


def _up_to(top: int, result: Result, n: Any) -> ClosedForm:
    """Under a kept ceiling the model is finite, and the checked bounds are its values."""
    import sympy

    values = [result.unrounded(0, level) for level in range(1, top + 1)]
    if not all(value.exact for value in values):
        raise LimitReached("the bounds did not meet at every level below the ceiling")
    return _listed(values, sympy.nan, result, n)


def _mostly_infinite(result: Result, n: Any) -> ClosedForm:
    import sympy

    values = [result.unrounded(0, level) for level in range(1, result.height + 1)]
    if values[-1].lower != math.inf or not all(value.exact for value in values):
        raise LimitReached(
            "some values are infinite and the rest are not all rational, which is beyond the closed form"
        )
    while values and values[-1].lower == math.inf:
        values.pop()
    return _listed(values, sympy.oo, result, n)


def _listed(values: list[Interval], above: Any, result: Result, n: Any) -> ClosedForm:
    """The exact values of the lowest levels, and one constant above them."""
    import sympy

    below = [sympy.oo if value.lower == math.inf else sympy.Rational(value.lower) for value in values]
    return ClosedForm(result.start.state, n, above, len(below) + 1 + result.model.levels.offset, below, {}, result)
