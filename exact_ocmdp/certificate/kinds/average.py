"""The certificate of a long-run average: writing its proof, and reading what it shows."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from proofs_checks.additions.average import functions
from proofs_checks.additions.everywhere import Precision
from proofs_checks.core.bounds import Bound

from ...base.rationals import ZERO, Interval
from ...model.model import Model
from ...solver.cost_tables import Entries
from ..numbers import Json, strings, two_tables, vector
from .findings import Findings, Reach

if TYPE_CHECKING:  # the solver is imported only if it is needed
    from ...solver.average.potentials import AverageProof
    from ...solver.average.tables import RateFunction


def oldest_version(found: AverageProof) -> int:
    """A checker of version 3 rejects a cycle of time 0 even if it costs something, or no run can get there."""
    if found.is_by_time:
        return 5
    return 4 if found.has_unreached_instant_cycle or found.instants.price else 3


def proof(model: Model, found: AverageProof) -> Json:
    def function(end: RateFunction, table: Json) -> Json:
        return {"polynomials": list(map(vector, end.h)), "table": table}

    lower, upper, strategy = found.tables
    below, above = two_tables(lower.table, upper.table)
    further: Json = {"price": str(found.instants.price)} if found.instants.price else {}
    if found.is_by_time:
        none: Entries = [[ZERO] * len(row) for row in strategy]
        further["gains"] = dict(zip(("lower", "upper"), two_tables(lower.gains or none, upper.gains or none)))
    return {
        "height": str(upper.height),
        "period": str(upper.period),
        "lower": function(lower, below),
        "upper": function(upper, above),
        "strategy": [strings(row) for row in strategy],
        "potential": vector(found.potential),
        "instants": vector(found.instants.y),
    } | further


class AverageFindings(Findings):
    def checks(self, top: int | None = None) -> list[str]:
        if self.is_finite:
            return [self._bellman_check("state")]
        runner = "a run" if self.reach() is Reach.WHERE_A_RUN_CAN_GET else "the strategy"
        stable = "the strategy" if self.verified.model.objective.among_stable else "every strategy"
        return [self._bellman_check(f"configuration that {runner} can reach"), f"that {stable} is stable"]

    def argument(self, model: Model) -> str:
        below, above = self._bounded_actions()
        extent = (
            "The certificate has one of each, as a polynomial in the counter plus a table that repeats, so that "
            "finitely many checks cover all counter values."
        )
        return (
            f"A function with $f ≤ cost − g · time + E [ f ]$ for {below} shows that the average is at least $g$. "
            f"One with $f ≥ cost − g · time + E [ f ]$ for {above} shows that it is at most $g$. "
            f"{extent if model.has_counter else self._extent(model, '')}"
        )

    def reach(self) -> Reach:
        covers_every_run = any(fact.topic == "reach" for fact in self.verified.facts)
        return Reach.WHERE_A_RUN_CAN_GET if covers_every_run else Reach.START

    def first_unsettled(self, state: int, precision: Precision) -> int | None:
        """Where another strategy can lead, and nothing is proved about this one."""
        of_all, of_own = self._functions()
        entries = enumerate(zip(of_all.table[state], of_own.table[state]), 1)
        return next((level for level, (first, second) in entries if first is not None and second is None), None)

    def curve(self, state: int, level: int) -> Interval | None:
        """The differences of the strategy's function estimate how much more a run pays from one start than another."""
        _, of_own = self._functions()
        cost = of_own.at(state, level)
        return None if cost is None else Interval(cost - self._base, cost - self._base)

    @cached_property
    def _base(self) -> Fraction:
        """Only differences mean anything, so the lowest configuration is drawn at 0."""
        _, of_own = self._functions()
        costs = (of_own.at(state, level) for level in of_own.levels for state in range(len(of_own.table)))
        return next(cost for cost in costs if cost is not None)

    def _functions(self) -> tuple[Bound, Bound]:
        """The one that answers for all actions, and the strategy's."""
        return functions(self.verified.model, self.verified.bounds)
