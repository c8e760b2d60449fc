"""How a run moves at high levels, where only its state and the residue of its level matter.

A node is such a pair, with the number residue · states + state. A move is a tail action at a node. Each outcome has
a shift: by how many periods it raises the counter. A run that stays in an end component for ever either comes back
to low levels, because it falls or wanders, or it does not, because it rises or is confined to a few levels.
One exact linear program tells which of these a strategy can bring about.
"""

from collections.abc import Sequence
from functools import cached_property

from flint import fmpq

from ...base.graphs import EXIT, end_components, routes
from ...base.rationals import ONE, ZERO
from ...lp.greatest import greatest
from ...lp.mean_payoff import best_gain
from ...lp.rows import NoSolution, Row, cap, weighted, within
from ...model.kinds import Ending
from ...model.model import Model
from .roots import weights_at

Policy = dict[int, int]  # from a node to its move


class TailMdp:
    """All tail actions or, with `played`, one rule for each node."""

    def __init__(self, model: Model, ending: Ending, period: int, played: Sequence[int] | None = None) -> None:
        states = len(model.states)
        self.size, self.played = states * period, played
        self.rows: list[Row] = []  # the constant is the probability of a stop that is asked for
        self.rule_of: list[int] = []
        self.shifts: list[tuple[int, ...]] = []
        self.moves: dict[tuple[int, int], int] = {}  # by node and rule
        for index in model.tail_rules:
            rule = model.rules[index]
            for residue in range(period):
                node = residue * states + rule.state
                if played is None or played[node] == index:
                    landings = [divmod(residue + change, period) for change in rule.changes]
                    targets = (EXIT if r == EXIT else c * states + r for (_, c), r in zip(landings, rule.targets))
                    self.moves[node, index] = len(self.rows)
                    self.rows.append(Row(node, rule.stop if ending.at_stop else ZERO, rule.probabilities, (*targets,)))
                    self.rule_of.append(index)
                    self.shifts.append(tuple(shift for shift, _ in landings))
        self.components = [TailComponent(self, *found) for found in end_components(self.rows, range(len(self.rows)))]
        self.component_of = {node: component for component in self.components for node in component.nodes}

    def drift(self, move: int) -> fmpq:
        return sum((p * shift for p, shift in zip(self.rows[move].probabilities, self.shifts[move]) if shift), ZERO)


class TailComponent:
    """A maximal end component."""

    def __init__(self, tail: TailMdp, nodes: list[int], moves: list[int]) -> None:
        self.tail, self.nodes, self.moves = tail, nodes, moves
        self.stands_still = not any(any(tail.shifts[move]) for move in moves)

    @cached_property
    def returning(self) -> Policy | None:
        """A policy under which the counter falls or wanders, if there is one."""
        if self.stands_still:
            return None
        trend, policy, steps = self._extreme(1)
        if trend < 0:
            return policy
        if trend > 0:
            return None
        # Without a trend, level + potential is a martingale. The counter wanders if that can change at all.
        for _, moves in end_components(self.tail.rows, steps):
            for move in moves:
                if any(steps[move]):
                    owner = self.tail.rows[move].state
                    return self.heading_for(routes(self.tail.rows, moves, [owner]) | {owner: move})
        return None

    @cached_property
    def escaping(self) -> Policy | None:
        """A policy under which the counter rises or is confined, if there is one."""
        if self.stands_still:
            return self.any_policy()
        trend, policy, steps = self._fastest_rise
        if trend < 0:
            return policy
        still = [move for move, changes in steps.items() if trend == 0 and not any(changes)]
        for _, moves in end_components(self.tail.rows, still):
            return self.heading_for({self.tail.rows[move].state: move for move in moves})
        return None

    @property
    def can_rise(self) -> bool:
        return not self.stands_still and self._fastest_rise[0] < 0

    @cached_property
    def safe_ratio(self) -> fmpq:
        """If the counter can neither fall nor wander: a ρ < 1 at which some u ≥ 1 has u ≥ E[u·ρ^shift] throughout."""
        ratio = ONE / 2
        while not (self.stands_still or self._has_margin(ratio)):
            ratio = (1 + ratio) / 2
        return ratio

    def _has_margin(self, ratio: fmpq) -> bool:
        numbers = {node: number for number, node in enumerate(self.nodes)}
        rows = [cap(number, -ONE) for number in numbers.values()]  # the unknowns are -u
        for move in self.moves:
            node, _, probabilities, targets = self.tail.rows[move]
            steps = zip(probabilities, self.tail.shifts[move], map(numbers.__getitem__, targets))
            rows.append(weighted(numbers[node], ZERO, weights_at(ratio, steps)))
        try:
            greatest(len(numbers), rows, range(len(numbers)))
        except NoSolution:
            return False
        return True

    def resting(self, maximize: bool) -> tuple[Policy, bool]:
        """The best way to stay for ever, and whether it brings the run back to low levels."""
        if maximize:
            return self.returning or self.any_policy(), self.returning is not None
        return self.escaping or self.any_policy(), self.escaping is None

    def any_policy(self) -> Policy:
        return {self.tail.rows[move].state: move for move in reversed(self.moves)}

    def heading_for(self, goal: Policy) -> Policy:
        """From the other nodes, go to these."""
        return routes(self.tail.rows, self.moves, goal) | goal

    @cached_property
    def _fastest_rise(self) -> tuple[fmpq, Policy, dict[int, list[fmpq]]]:
        return self._extreme(-1)

    def _extreme(self, sign: int) -> tuple[fmpq, Policy, dict[int, list[fmpq]]]:
        """The least trend of sign · counter, and its policy. Also, for each move that can keep that trend,
        by how much each outcome changes sign · counter + potential."""
        tail = self.tail
        rows = within(self.nodes, (tail.rows[move]._replace(constant=sign * tail.drift(move)) for move in self.moves))
        optimum = best_gain(len(self.nodes), rows, [ONE] * len(rows))
        *potential, trend = optimum.primal
        steps = {
            move: [
                sign * shift + potential[t] - potential[row.state] for shift, t in zip(tail.shifts[move], row.targets)
            ]
            for move, row in zip(self.moves, rows)
            if potential[row.state] + trend == row.value(potential)
        }
        return trend, {node: self.moves[row] for node, row in zip(self.nodes, optimum.basis)}, steps
