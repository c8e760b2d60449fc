"""A strategy and both bounds, for one height of the table."""

import math
from contextlib import suppress
from functools import cache

from flint import fmpq

from ...base import tuning
from ...base.rationals import ONE
from ...lp.numbers import Numbers
from ...lp.rows import NoSolution
from ...lp.work import Budget, OverBudget, steps_for
from ...model.kinds import Ending
from ...model.model import Model
from .bounds import GeometricTable, Inequalities
from .estimate import Estimate, estimate, tail_policy
from .ratios import Decay
from .system import ProbabilityFold
from .tables import ProbabilityTables
from .tail import TailMdp
from .witnesses import potential


class Attempts:
    """For one period. What does not depend on the height is kept, and each attempt starts from the one before."""

    def __init__(self, model: Model, ending: Ending, period: int, greatest: bool, root_bits: int) -> None:
        self.model, self.ending, self.period, self.greatest = model, ending, period, greatest
        self.root_bits = root_bits
        self.whole = TailMdp(model, ending, period)
        has_choice = len(self.whole.rows) > self.whole.size
        self.tail_of = cache(lambda rules: TailMdp(model, ending, period, rules) if has_choice else self.whole)
        self.decay_of = cache(lambda tail: Decay(tail, root_bits))
        opening = {row.state: move for move, row in reversed(list(enumerate(self.whole.rows)))}
        for component in self.whole.components:
            opening |= component.resting(greatest)[0]
        self.guide = self.tail_of(tuple(self.whole.rule_of[opening[node]] for node in range(self.whole.size)))
        self.played = self.guide

    def ratios(self) -> list[fmpq]:
        """As far as they are known so far."""
        return self.decay_of(self.guide).of_the_value()

    def better_period(self) -> int:
        """A policy may keep to residues that the actions together do not."""
        classes = (group for tail in (self.guide, self.played) for group in self.decay_of(tail).classes)
        return self.period * math.lcm(*(group.period for group in classes if group.rate))

    def at(self, fold: ProbabilityFold, numbers: Numbers) -> ProbabilityTables:
        every_row = range(len(fold.rows))
        best = self._best_estimate(fold, numbers)
        self.played = tail_policy(best, self.whole, self.tail_of, self.greatest, to_be_played=True)
        own = self._under_the_tail_policy(fold, best, numbers)
        of_all = Inequalities(fold, every_row, self.whole, best, is_lower=not self.greatest)
        of_own = Inequalities(fold, fold.rows_playing(own.choice), self.played, own, is_lower=self.greatest)
        outer, inner = self._bound(of_all, self.guide, numbers), self._bound(of_own, self.played, numbers)
        (lower, below), upper = ((inner, of_own), outer) if self.greatest else ((outer, of_all), inner)
        witnesses = below.variant, potential(below.tail, self.period, lower.limits)
        return ProbabilityTables(fold, self.ending, lower, upper, own.choice, *witnesses)

    def _best_estimate(self, fold: ProbabilityFold, numbers: Numbers) -> Estimate:
        every_row = range(len(fold.rows))
        for _ in range(tuning.POLICY_ROUNDS):
            earlier, opening = self.guide, self._continued_downwards(fold, self.guide)
            found = estimate(fold, every_row, self.whole, self.ratios(), self.greatest, opening, numbers)
            self.guide = tail_policy(found, self.whole, self.tail_of, self.greatest, to_be_played=False)
            if self.guide is earlier:
                break
        return found

    def _continued_downwards(self, fold: ProbabilityFold, tail: TailMdp) -> list[int]:
        """For each unknown, the policy's rule for its residue. Where that is not enabled, a rule of the same name."""
        model, rule_at = self.model, dict(tail.moves.keys())
        choice = [rule_at[fold.at_top(state, level) - fold.top] for state, level in fold.places]
        # Below the tail, by unknown: the name that is wanted, until a rule with that name is found.
        low = (model.tail_level - 1) * len(model.states)
        wanted = {unknown: model.rules[rule].name for unknown, rule in enumerate(choice[:low])}
        for row, rule in zip(reversed(fold.rows), reversed(fold.rule_of)):
            if row.state in wanted:
                choice[row.state] = rule
                if model.rules[rule].name == wanted[row.state]:
                    del wanted[row.state]
        return choice

    def _under_the_tail_policy(self, fold: ProbabilityFold, best: Estimate, numbers: Numbers) -> Estimate:
        """The best strategy that keeps to the tail policy from a little below the top on.

        Right at the top the estimate's choices may be artefacts, and could form a cycle with the tail policy.
        """
        plain_from = fold.height - (fold.height - self.model.tail_level) // tuning.PLAIN_SHARE
        first, plain = (plain_from - 1) * len(self.model.states), self._continued_downwards(fold, self.played)
        if self.played is self.guide and best.choice[first:] == plain[first:]:
            return best
        rules = enumerate(zip(fold.rows, fold.rule_of))
        allowed = [index for index, (row, rule) in rules if row.state < first or plain[row.state] == rule]
        ratios = self.decay_of(self.played).of_the_value()
        return estimate(fold, allowed, self.played, ratios, self.greatest, plain, numbers)

    def _bound(self, inequalities: Inequalities, policy: TailMdp, numbers: Numbers) -> GeometricTable:
        """With the first ratios that allow one. A bound that is flat everywhere always exists."""
        decay, found, flat = self.decay_of(policy), inequalities.found, [ONE] * policy.size
        steps = steps_for(inequalities.fold.size)
        trying = (
            numbers._replace(budget=Budget(steps, in_all=steps)) if numbers.bits and not numbers.budget else numbers
        )
        tried = [flat]
        # A root itself can close the gap. It leaves no room for rounding, except in a class of one node.
        for exact_up_to in (1 if numbers.bits else policy.size, 0, None):
            suggested = (
                flat if exact_up_to is None else decay.of_a_bound(found, inequalities.is_lower, exact_up_to=exact_up_to)
            )
            if (ratios := inequalities.usable(suggested)) not in tried:
                tried.append(ratios)
                with suppress(NoSolution, OverBudget):  # the next ratios are safer
                    return inequalities.solved(ratios, numbers if exact_up_to is None else trying)
        return inequalities.solved(flat, numbers)
