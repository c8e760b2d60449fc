"""A PRISM file as it is written: each reachable state is a state of the model, and the counter never moves."""

from collections import Counter
from functools import cached_property, lru_cache

from flint import fmpq, fmpq_poly

from ...base.errors import InputError
from ...base.graphs import EXIT
from ...base.rationals import ONE
from ...base.ratios import Ratio
from ...model.actions import Role, Rule
from ...model.counter import Levels
from ...model.model import Model
from .describing import described, require_an_optimum
from .exploration import TARGET, Choice, Exploration, once_for_the_same
from .expressions import State
from .goals import kind_of_model


class FiniteExploration(Exploration):
    def _name(self, state: State) -> str:
        return ",".join(map(_assignment, self._variables, self._are_boolean, state)) or "init"

    @cached_property
    def _are_boolean(self) -> list[bool]:
        return [variable.boolean for variable in self.system.variables]

    def first_deadlock(self) -> str | None:
        return next((f"({self.names[q]})" for q, (stretch,) in self.stretches.items() if stretch.is_deadlock), None)


@lru_cache(maxsize=1 << 16)
def _assignment(variable: str, is_boolean: bool, value: int) -> str:
    return f"{variable}={('false', 'true')[value] if is_boolean else str(fmpq(value))}"


def finite_model(explored: FiniteExploration) -> Model:
    model = _listed(explored)
    require_an_optimum(explored.system, model)
    return described(model, explored, None, lambda system: _listed(FiniteExploration(system)))


def _listed(explored: FiniteExploration) -> Model:
    system, numbers = explored.system, {state: number for number, state in enumerate(sorted(explored.names))}
    # The solver gains where rows share their numbers.
    polynomial = once_for_the_same(lambda coefficients: fmpq_poly(list(coefficients)))
    shared = once_for_the_same(lambda odds: (odds, (0,) * len(odds)))
    is_continuous, rules, places = system.program.kind == "ctmc", [], []
    for state, (stretch,) in explored.stretches.items():
        if stretch.error:
            raise InputError(f"{stretch.error}, in the state ({explored.names[state]})")
    for state, number in numbers.items():
        (stretch,) = explored.stretches[state]
        if stretch.is_target:
            rules.append(Rule(number, TARGET, polynomial(()), 1, None, (ONE,), (0,), (EXIT,), role=Role.DECIDED))
            places.append(system.program.source)
        for name, choice in zip(_plain_names(explored, stretch.choices), stretch.choices):
            odds, _, following = zip(*choice.outcomes)
            targets = tuple(map(numbers.__getitem__, following))
            assert not isinstance(choice.cost, Ratio) and not isinstance(choice.time, Ratio)
            cost, timing = polynomial(choice.cost), (choice.time, is_continuous)
            rules.append(Rule(number, name, cost, 1, None, *shared(odds), targets, *timing, role=choice.role))
            places.append(choice.place)

    kind = kind_of_model(system.goal, system.request.kind, has_stop=True)
    states = [explored.names[state] for state in numbers]
    model = Model.of_rules(states, rules, places=places, kind=kind, has_counter=False, levels=Levels(top=1))
    return model.but(start=model.place(numbers[next(iter(explored.names))], 1))


def _plain_names(explored: Exploration, choices: list[Choice]) -> list[str]:
    """An action goes by its label alone, unless another one of the state has the same, or is called so."""
    labels = [
        explored.origins[choice.name][0] if choice.name in explored.origins else choice.name for choice in choices
    ]
    if len(set(labels)) == len(labels):
        return labels
    uses, long_names = Counter(labels), {choice.name for choice in choices}
    return [choice.name if uses[label] > 1 or label in long_names else label for label, choice in zip(labels, choices)]
