"""A finite MDP that is listed state by state, with its question: what other solvers are tested on."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq_poly

from ..base.errors import InputError, suggestion
from ..base.graphs import EXIT
from ..base.rationals import ONE, to_fmpq
from .actions import Rule
from .counter import Levels
from .kinds import AVERAGE, COST, ENDING
from .model import Model

# For each kind of question: its words, and what the solver is asked.
_KINDS = {
    "cost": ("expected cost until the goal", COST),
    "probability": ("probability of reaching the goal", ENDING),
    "discounted": ("expected discounted cost", COST),
    "average": ("long-run average cost per step", AVERAGE),
}
QUESTIONS = tuple(f"{optimum}_{kind}" for kind in _KINDS for optimum in ("min", "max"))


class Asked(NamedTuple):
    kind: str  # "cost", "probability", "discounted" or "average"
    maximize: bool
    discount: Fraction = Fraction(1)

    @staticmethod
    def of(name: str, discount: Fraction = Fraction(1)) -> "Asked":
        """From one of QUESTIONS. Only a discounted one uses the discount."""
        if name not in QUESTIONS:
            raise InputError(f"unknown question {name!r}{suggestion(name, QUESTIONS)}: choose {', '.join(QUESTIONS)}")
        optimum, kind = name.split("_")
        return Asked(kind, optimum == "max", discount if kind == "discounted" else Fraction(1))

    @property
    def name(self) -> str:
        return f"{'max' if self.maximize else 'min'}_{self.kind}"

    @property
    def is_probability(self) -> bool:
        return _KINDS[self.kind][1].ending is not None

    @property
    def is_long_run(self) -> bool:
        return _KINDS[self.kind][1].counts_time

    def __str__(self) -> str:
        discount = f", by {self.discount} a step" if self.discount != 1 else ""
        return f"the {'greatest' if self.maximize else 'least'} {_KINDS[self.kind][0]}{discount}"


class ListedAction(NamedTuple):
    cost: Fraction
    targets: Mapping[int, Fraction]  # the probability of each


class ExplicitMdp(NamedTuple):
    """A run ends in the goal, whatever moves the goal's states have. A cost is infinite unless it surely gets there."""

    moves: Sequence[Sequence[ListedAction]]  # by state
    goal: frozenset[int]
    start: int
    asked: Asked
    comments: Sequence[str] = ()  # by state, if there are any

    def without_discount(self) -> "ExplicitMdp":
        """The same values, with one more state: the goal, to which the discount leads."""
        if (discount := self.asked.discount) == 1:
            return self
        end = len(self.moves)
        moves = [
            [
                ListedAction(cost, {t: discount * p for t, p in targets.items()} | {end: 1 - discount})
                for cost, targets in own
            ]
            for own in self.moves
        ]
        return ExplicitMdp([*moves, [staying(end)]], frozenset([end]), self.start, Asked("cost", self.asked.maximize))

    def as_model(self) -> Model:
        """It has no counter, and the states are named by their numbers."""
        listed, rules = self.without_discount(), []
        for state, own in enumerate(listed.moves):
            if state in listed.goal:
                rules.append(Rule(state, "goal", fmpq_poly([]), 1, None, (ONE,), (0,), (EXIT,)))
                continue
            for number, (cost, targets) in enumerate(own):
                odds, price = tuple(map(to_fmpq, targets.values())), fmpq_poly([to_fmpq(cost)])
                rules.append(Rule(state, f"a{number}", price, 1, None, odds, (0,) * len(odds), tuple(targets)))
        states = (f"s={state}" for state in range(len(listed.moves)))
        return Model.of_rules(states, rules, kind=_KINDS[self.asked.kind][1], has_counter=False, levels=Levels(top=1))


def staying(state: int) -> ListedAction:
    return ListedAction(Fraction(0), {state: Fraction(1)})
