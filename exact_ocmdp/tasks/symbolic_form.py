"""The value as a formula in some of the model's constants, with the conditions under which it holds."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import sympy

from proofs_checks import Verified

from ..base.errors import InputError
from ..base.files import FilePath, write_atomically
from ..base.notes import collecting_notes
from ..certificate.numbers import Json
from ..certificate.result import Result, question_of
from ..certificate.writing import to_text
from ..closed_forms.form import ClosedForm
from ..closed_forms.stretches import Piece
from ..closed_forms.symbolic.conditions import Inequalities
from ..closed_forms.symbolic.reading import SymbolicModel, present_values
from ..closed_forms.symbolic.regions import checked, traced
from ..closed_forms.symbolic.showing import Shower
from ..closed_forms.symbolic.values import StateValues
from ..closed_forms.symbolic.writing import Writer, function_of
from ..formats.strategies import strategy_for
from ..model.configurations import Configuration
from ..model.model import Model
from ..model.strategy import Strategy
from ..solver.chain import chain_of
from .solving import solve


class SymbolicForm(ClosedForm):
    """Wherever the symbols have the `signs` and meet the `conditions`, the formulas hold and `strategy` is optimal.

    `value` is the formula at the start. `result` is the answer at the constants' present values.
    """

    symbols: list[Any]
    signs: list[Any]
    conditions: list[Any]
    start: Configuration
    value: Any
    strategy: Strategy | None  # None if it was given, or there is no choice
    certificate: Json
    verified: Verified
    _values: StateValues

    @property
    def question(self) -> str:
        return question_of(self.result.model, self.verified)

    @property
    def depends_on_the_counter(self) -> bool:
        return self.result.model.has_counter and self.result.kind.depends_on_start

    def _own_pieces(self) -> list[Piece]:
        return self._values.pieces(self.below) if self.below else []

    def save_certificate(self, path: FilePath) -> None:
        write_atomically(path, to_text(self.certificate))


def counter_symbol(model: Model, names: Sequence[str]) -> Any:
    is_positive = model.levels.offset >= 0 and not model.levels.mirrored
    return sympy.Symbol(model.levels.name if "n" in names else "n", integer=True, positive=is_positive or None)


def symbolic_form(
    model: Model, names: Sequence[str], strategy: Strategy | Mapping[str, str] | None, maximize: bool | None
) -> SymbolicForm:
    point, (state, level) = present_values(model, names), model.locate(model.start)
    symbolic, given = SymbolicModel.of(model, names, point), None
    if strategy is not None:
        given = _carried_over(strategy_for(model, strategy), symbolic.generic)
        symbolic = _playing(symbolic, given)
    with collecting_notes():  # those on the file have been given
        result = solve(symbolic.at(point), maximize=maximize, best_actions=strategy is None)
    proof, writer = traced(symbolic, point, result), Writer(names, symbolic.sections)
    signs = proof.needs.signs_of_symbols()
    certificate = writer.certificate([proof.piece(signs | proof.needs.fewest(), writer)])
    (piece,) = checked(certificate).pieces
    verified, shower = piece.cases[0].verified, Shower(names, point, counter_symbol(model, names))
    conditions: Inequalities = {function_of(each, len(names)): strict for each, strict in piece.conditions or ()}

    def values_of(side: int) -> StateValues:
        if given is None:
            return StateValues(verified, model, shower, lambda _: side)
        return StateValues(verified, model, shower, partial(given.table.in_chain, side), given.period)

    if result.average:
        value = shower.formula(function_of(verified.claim.lower, len(names)))
    else:
        value = values_of(state).at(level)
    head, n = model.start.state, shower.symbols[-1]
    form = SymbolicForm(head, n, value, model.levels.offset + 1, [], {}, result)
    if form.depends_on_the_counter:
        own, *images = model.levels.both(model.numbers[head])
        image = _of_side(head, values_of(images[0]), result) if images else None
        form = _of_side(head, values_of(own), result, image)
    form.symbols, form.value, form.certificate, form.verified = shower.symbols[:-1], value, certificate, verified
    form.start = model.start
    form.signs = shower.inequalities({each: strict for each, strict in conditions.items() if each in signs})
    form.conditions = shower.inequalities({each: strict for each, strict in conditions.items() if each not in signs})
    form.strategy = optimal_strategy(result) if value is not sympy.oo else None
    return form


def optimal_strategy(result: Result) -> Strategy | None:
    """That of a proof with formulas, in which all levels are settled."""
    return Strategy(result.model, *result.strategy.table) if result.model.has_choices else None


def _of_side(state: str, values: StateValues, result: Result, image: ClosedForm | None = None) -> SymbolicForm:
    formula, first = values.formula()
    below = list(map(values.at, range(1, first)))
    form = SymbolicForm(state, values.shower.symbols[-1], formula, first + values.offset, below, {}, result, image)
    form._values = values
    return form


def _carried_over(strategy: Strategy, model: Model) -> Strategy:
    """Reading a file at other values can split its rules at other levels, so the names have to tell."""
    return strategy_for(model, str(strategy)) if model.has_choices else Strategy(model, *_only_choice(model))


def _only_choice(model: Model) -> tuple[list[list[int]], int, int]:
    levels = range(1, model.tail_level + 1)
    return [[model.enabled(state, level)[0] for level in levels] for state in range(len(model.states))], len(levels), 1


def _playing(symbolic: SymbolicModel, strategy: Strategy) -> SymbolicModel:
    """The strategy's Markov chain. If that has just one copy of the states, it is still the model as written."""
    model, words = symbolic.generic, "; ".join(strategy.lines())
    played = words if len(words) < 80 else "the given strategy"
    chain = chain_of(model, strategy.table).but(start=model.start)
    if (copies := len(chain.states) // len(model.states)) > 1:
        if model.levels.mirrored or model.helpers:
            raise InputError(
                "a strategy that repeats or switches has no formula where the counter is set or has no lowest value"
            )
        names = [f"{name}@{copy}" for copy in range(copies) for name in model.states]
        state, level = model.locate(model.start)
        chain = Model.of_rules(names, chain.rules, model.as_played(played))
        chain = chain.but(start=chain.place(strategy.table.in_chain(state, level), level))
    found = SymbolicModel(symbolic.names, chain, symbolic.formula)
    found.generic = chain.but(asked=model.as_played(played).asked)
    return found
