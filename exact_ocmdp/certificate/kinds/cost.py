"""The certificate of a cost until the end: writing its proof, and reading what it shows."""

import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction

from proofs_checks import Verified
from proofs_checks.additions.ending import EndingBounds
from proofs_checks.core.bounds import Bound, CostBounds

from ...base.clock import unlimited
from ...base.rationals import ZERO
from ...base.words import counted
from ...lp.simplex import Optimal
from ...model.model import Model
from ...solver.asymptote import Asymptote, Round
from ...solver.components import component_order
from ...solver.cost import CostProof
from ...solver.cost_tables import CostTables
from ...solver.finiteness import Finiteness
from ...solver.unfolding import Place
from ..numbers import Json, strings, table, two_tables, vector
from .findings import AsymptoticBounds, Reach
from .losses import Losses


def oldest_version(found: CostProof) -> int:
    tables, finiteness, _, has_light_cycle = found
    if finiteness is None:
        return 5 if any(None in row for row in tables.lower) else 4
    return 5 if tables.may_be_negative or finiteness.traps or has_light_cycle else 1


def proof(model: Model, found: CostProof) -> Json:
    return {
        "bounds": _bounds(found.tables),
        "infinity": found.finiteness and _infinity(model, found.finiteness),
        "programs": None if found.asymptote is None else _programs(model, found.asymptote),
    }


def _bounds(tables: CostTables) -> Json:
    steps = None
    if tables.steps:
        line = ([coefficient] * len(tables.lower) for coefficient in (ZERO, tables.steps.slope))
        steps = {"polynomials": list(map(vector, line)), "upper": table(tables.steps.table)}
    lower, upper = two_tables(tables.lower, tables.upper)
    return {
        "height": str(tables.height),
        "period": str(tables.period),
        "polynomials": list(map(vector, tables.h)),
        "steps": steps,
        "lower": lower,
        "upper": upper,
        "strategy": [strings(row) for row in tables.strategy],
    }


def _infinity(model: Model, finiteness: Finiteness) -> Json:
    def ranks(known: Mapping[Place, int], levels: range) -> list[list[str | None]]:
        states = range(len(model.states))
        return [[str(known[q, j]) if (q, j) in known else None for j in levels] for q in states]

    traps = finiteness.traps
    return {
        "height": str(finiteness.height),
        "alpha": vector(finiteness.alpha),
        "beta": vector(finiteness.beta),
        "tail_ranks": ranks(finiteness.tail_ranks, range(model.tail_level, finiteness.height + 1)),
        "ranks": ranks(finiteness.ranks, range(1, finiteness.height)),
    } | ({"traps": [str(traps[q]) if q in traps else None for q in range(len(model.states))]} if traps else {})


def _programs(model: Model, asymptote: Asymptote) -> list[Json]:
    def solution(optimum: Optimal | None) -> Json | None:
        return None if optimum is None else {"primal": vector(optimum.primal), "dual": vector(optimum.dual)}

    def written(one: Round) -> Json:
        with unlimited():  # bounds that were found in time are still written down
            order = component_order(model, one.considered, one.components)
        return {
            "components": [
                {"states": strings(part.states), "trend": solution(part.trend), "rate": solution(part.rate)}
                for part in one.components
            ],
            "order": strings(order),
            "dual": vector(one.dual),
            "anchors": strings(one.anchors),
            "next_dual": vector(one.next_dual),
            "next": None if one is asymptote.rounds[-1] else vector(one.next),
        }

    return list(map(written, asymptote.rounds))


def cost_bounds(verified: Verified) -> CostBounds:
    assert isinstance(verified.bounds, CostBounds)
    return verified.bounds


class CostFindings(Losses):
    @property
    def _is_partial(self) -> bool:
        """Whether the proof leaves out configurations that no run gets to."""
        bounds = self.verified.bounds
        return isinstance(bounds, EndingBounds) and bounds.all_end and any(None in row for row in bounds.lower.table)

    def reach(self) -> Reach:
        return Reach.WHERE_A_RUN_CAN_GET if self._is_partial else super().reach()

    def checks(self, top: int | None = None) -> list[str]:
        verified, paper = self.verified, self.verified.paper
        phrases = [self._bellman_check("counter value")]
        if isinstance(verified.bounds, EndingBounds):
            who = "every" if verified.bounds.all_end else "the"
            phrases.append(f"that {who} strategy ends the run, by a bound on the expected number of steps")
        elif cost_bounds(verified).steps:
            phrases.append("a bound on the expected number of steps, since some cycles are free")
        if self._is_partial:
            phrases[0] = self._bellman_check("configuration that a run can reach")
        elif any(None in row[:top] for row in verified.bounds.lower.table):
            phrases.append("a proof for each infinite value")
        if verified.rounds is not None:
            components = [component for found in verified.rounds for component in found]
            rates = [component for component in components if component.rate]
            programs = 2 * len(verified.rounds) + len(components) + len(rates)
            phrases.append(f"feasibility and complementary slackness of {counted(programs, 'linear program')}")
        if paper and paper.constants:
            suffices = ", and that k suffices" if paper.constants["sharp"].k else ""
            phrases.append(f"that the constants are large enough for their formulas and their lines{suffices}")
        if paper and paper.truncation:
            phrases.append("the Bellman equations of the paper's finite MDP, with equality")
        return phrases

    def argument(self, model: Model) -> str:
        has_upper_bounds = any(entry is not None for row in self.upper.table for entry in row)
        if self.verified.rounds is None and model.has_counter and not has_upper_bounds:
            return "Ranks on the configurations show that a run from the start can be caught in a trap."
        below, above = self._bounded_actions()
        continued = f", continued along polynomials with period {self.verified.bounds.shape.period}"
        return (
            f"A function with $f ≤ cost + E [ f ]$ for {below} is a lower bound. One with $f ≥ cost + E [ f ]$ for "
            f"{above} is an upper bound. {self._extent(model, continued)}"
        )

    def asymptotic_bounds(self, state: int) -> AsymptoticBounds | None:
        bounds, offset = cost_bounds(self.verified), self.verified.model.offset
        infinite = [level for level, entry in enumerate(bounds.upper.table[state], 1) if entry is None]
        if infinite and infinite[-1] >= bounds.shape.height:
            return None

        def extreme(bound: Bound, pick: Callable[[Iterable[int]], int]) -> Fraction:
            entries = (entry for entry in bound.table[state] if entry is not None)
            return Fraction(pick(entries) * bound.unit, bound.denominator)

        def in_counter(power: int) -> Fraction:
            """h is a polynomial in the level, which is the counter less the offset."""
            powers = range(power, len(bounds.h))
            terms = (math.comb(k, power) * bounds.h[k].at(state) * (-offset) ** (k - power) for k in powers)
            return sum(terms, Fraction(0))

        constant, *growth = map(in_counter, range(len(bounds.h)))
        low, high = constant + extreme(bounds.lower, min), constant + extreme(bounds.upper, max)
        return AsymptoticBounds(tuple(growth), low, high, max(infinite, default=0) + 1 + offset)
