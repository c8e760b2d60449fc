"""The value of a model without choices, as an exact formula in the counter n."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from ..base.errors import InputError, LimitReached
from ..base.tokens import quoted
from ..certificate.result import Result
from ..closed_forms.recurrence import Recurrence
from ..formats.strategies import counterless
from ..model.model import Model, Rule
from ..model.strategy import Strategy
from .solving import solve

MAX_ORDER = 60  # states × (largest fall + largest rise): the degree of the characteristic polynomial


class ClosedForm(NamedTuple):
    """`formula` is a sympy expression in `n`, and holds from n = `valid_from` on. `below` has the earlier values.

    A root that is not written with square roots is a symbol, and `roots` gives it as a `CRootOf`.
    """

    state: str
    n: Any
    formula: Any
    valid_from: int
    below: list[Any]
    roots: dict[Any, Any]
    result: Result  # the certified bounds that it was held against

    def at(self, counter: int) -> Any:
        if counter < self.valid_from:
            return self.below[counter - 1].subs(self.roots) if counter > 0 else self.n * 0
        return self.formula.subs(self.n, counter).subs(self.roots)


def closed_form(
    model: Model, state: str | None = None, strategy: Strategy | Mapping[str, str] | None = None
) -> ClosedForm:
    """The exact value from `state`, of a model without choices or under a counterless `strategy`.

    >>> from exact_ocmdp import load
    >>> closed_form(load("golden")).at(1).expand()
    1 + sqrt(5)
    """
    import sympy

    from ..closed_forms.naming import written

    chain = _chain(model, model.start.state if state is None else model.configuration((state, 1)).state, strategy)
    order = len(chain.states) * (chain.drop + chain.rise)
    if order > MAX_ORDER:
        raise LimitReached(f"the characteristic polynomial may have degree {order}, beyond the limit of {MAX_ORDER}")
    result, n = solve(chain, eps="1e-30", everywhere=True), sympy.Symbol("n", integer=True, positive=True)
    if any(result.at(q, j).upper == math.inf for q in chain.states for j in range(1, result.height + 1)):
        return _mostly_infinite(result, n)
    solution = Recurrence(chain)
    solution.prove()
    solution.hold_against(result)
    formula, below, roots = written(solution, n)
    return ClosedForm(chain.states[0], n, formula, len(below) + 1, below, roots, result)


def _chain(model: Model, start: str, strategy: Strategy | Mapping[str, str] | None) -> Model:
    """The part that `start` reaches, with `start` as its first state."""
    if isinstance(strategy, Mapping):
        strategy = counterless(model, strategy)
    order, rules = [model.numbers[start]], list[Rule]()
    for state in order:
        own = [model.rules[index] for index in model.rules_of[state]]
        if model.has_choice(state):
            if strategy is None:
                example = f"{quoted(model.states[state])}={quoted(own[0].name)}"
                raise InputError(
                    f"{quoted(model.states[state])} has a choice: fix it with --play {example}, or --strategy FILE"
                )
            names = {model.rules[index].name for index in strategy.rows[state]}
            if len(names) > 1:
                raise InputError(
                    f"the strategy is not counterless: {quoted(model.states[state])}: "
                    f"{strategy.describe(model.states[state])[:80]}"
                )
            own = [rule for rule in own if rule.name in names]
        rules += own
        order += dict.fromkeys(target for rule in own for target in rule.targets if target not in order)
        if len(order) > MAX_ORDER:
            raise LimitReached(f"the characteristic polynomial may pass the limit of degree {MAX_ORDER}")
    renamed = [
        rule._replace(state=order.index(rule.state), targets=tuple(map(order.index, rule.targets))) for rule in rules
    ]
    return Model._of_rules([model.states[state] for state in order], renamed)


def _mostly_infinite(result: Result, n: Any) -> ClosedForm:
    import sympy

    state = result.start.state
    values = [result.at(state, level) for level in range(1, result.height + 1)]
    if values[-1].lower != math.inf or not all(value.exact for value in values):
        raise LimitReached(
            "some values are infinite and the rest are not all rational, which is beyond the closed form"
        )
    while values and values[-1].lower == math.inf:
        values.pop()
    below = [sympy.oo if value.lower == math.inf else sympy.Rational(value.lower) for value in values]
    return ClosedForm(state, n, sympy.oo, len(below) + 1, below, {}, result)
