"""A lottery over actions, which a strategy may play in place of one. To the solver it is one more rule."""

from typing import NamedTuple

from flint import fmpq, fmpq_poly

from ..base.rationals import ZERO
from ..base.tokens import quoted, value_in_a_name
from .actions import Rule
from .model import Model


class Lottery(NamedTuple):
    odds: tuple[tuple[fmpq, int], ...]  # each probability with the number of its rule
    level: int | None = None  # if set, it is played only there. Rules whose numbers keep changing need that

    @staticmethod
    def at(model: Model, level: int, odds: dict[int, fmpq]) -> "Lottery":
        varies = any(model.rules[index].variation for index in odds)
        return Lottery(tuple((p, index) for index, p in odds.items()), level if varies else None)

    def drawn(self, model: Model) -> list[tuple[fmpq, Rule]]:
        return [(p, model.rules[index].at(self.level) if self.level else model.rules[index]) for p, index in self.odds]

    def mixture(self, model: Model) -> Rule:
        """Laid out as the checker does it. Its name is the lottery as a strategy file has it."""
        drawn = self.drawn(model)
        odds, changes, targets = zip(*((p * chance, *move) for p, rule in drawn for chance, *move in rule.outcomes()))
        highs = [high for high in (self.level, *(rule.high for _, rule in drawn)) if high is not None]
        return Rule(
            drawn[0][1].state,
            f"({', '.join(f'{_chance_text(p)}: {quoted(rule.name)}' for p, rule in drawn)})",
            sum((p * rule.cost for p, rule in drawn), fmpq_poly([])),
            self.level or max(rule.low for _, rule in drawn),
            min(highs, default=None),
            odds,
            changes,
            targets,
            sum((p * rule.time for p, rule in drawn), ZERO),
        )


def _chance_text(chance: fmpq) -> str:
    return min(str(chance), value_in_a_name(chance), key=len)
