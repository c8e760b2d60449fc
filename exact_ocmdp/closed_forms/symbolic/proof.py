"""The proof of a result at one point, made again with formulas: one function that is both bounds, and its witnesses."""

import math
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import product
from typing import Any, NamedTuple

from flint import fmpq

from proofs_checks.additions.average import AverageBounds, functions
from proofs_checks.additions.probability import ProbabilityBounds
from proofs_checks.core.bounds import Bound, CostBounds
from proofs_checks.versions import in_current_version

from ...base import tuning
from ...base.graphs import EXIT
from ...base.marks import NoFormula
from ...base.rationals import ONE, to_fmpq
from ...certificate.numbers import Json
from ...certificate.result import Result
from .equations import CONSTANT, DISTANCE, GAIN, LIMIT, Ansatz, Play, Row, add_to, solution
from .functions import Function, Point, distinct
from .reading import SymbolicModel

NOT_RATIONAL = (
    "the value is no rational function of the symbols, or the values at high counters are not a polynomial plus one "
    "power of such a function"
)
_Cell = Callable[[int, int], Any]  # from a state and a level


class _Solved(NamedTuple):
    ansatz: Ansatz
    value: Callable[[Row], Function]

    def at(self, state: int, level: int) -> Function:
        return self.value(self.ansatz.value(state, level))

    def h(self, state: int, power: int) -> Function:
        return self.value({self.ansatz.coefficient(state, power): 1})

    def entry(self, state: int, level: int) -> Function:
        powers = (self.h(state, k) * level**k for k in range(1, self.ansatz.degree + 1))
        return self.at(state, level) - sum(powers, self.value({}))

    def ratios(self, state: int, level: int) -> list[Function]:
        residue = (level - self.ansatz.height) % self.ansatz.period
        return [ratio for i, ratio in enumerate(self.ansatz.ratios) if self.value({(DISTANCE, residue, state, i): 1})]


class SymbolicProof:
    """`result` is about the model at the point. It tells the strategy, and where the value is infinite or 0."""

    def __init__(self, symbolic: SymbolicModel, point: Point, result: Result) -> None:
        self.symbolic, self.point, self.result, self.model = symbolic, point, result, symbolic.generic
        self.checked = result.verified.opposite or result.verified
        self.bounds, self.numeric = self.checked.bounds, in_current_version(result.certificate)
        self.objective = self.checked.model.objective
        self.ending = (self.model.kind.opposite or self.model.kind).ending
        self.one = Function(symbolic.ring.constant(1))
        self.states = range(len(self.model.states))
        self._of_all = functions(self.checked.model, self.bounds)[0] if result.average else self.bounds.lower
        self._numbers = cache(self._numbers_of)

    def _is_defined(self, state: int, level: int) -> bool:
        return self._of_all.table[state][self.bounds.shape.column(level)] is not None

    def _fades(self, state: int, level: int) -> bool:
        return isinstance(self.bounds, ProbabilityBounds) and not self.bounds.upper.scaled_limit(state, level)

    def _is_unknown(self, state: int, level: int) -> bool:
        if not isinstance(self.bounds, ProbabilityBounds):
            return self._is_defined(state, level)
        is_high = level >= self.bounds.shape.height
        return bool(self.bounds.upper.entry(state, level)) or (is_high and not self._fades(state, level))

    def _numbers_of(self, index: int, at_the_point: bool) -> Play:
        def number(long: fmpq) -> Any:
            return self.symbolic.formula(long).at(self.point) if at_the_point else self.symbolic.formula(long)

        rule = self.model.rules[index]
        outcomes = [(number(p), change, target) for p, change, target in rule.outcomes()]
        cost = [rule.stop if self.ending.at_stop else fmpq(0)] if self.ending else rule.cost.coeffs()
        return Play(list(map(number, cost)), number(rule.time) if self.result.average else 0, outcomes)

    def ansatz(self, height: int, period: int, at_the_point: bool = False) -> Ansatz:
        def play(state: int, level: int) -> Play | None:
            index = self.result.strategy.rule(state, level)
            return self._numbers(index, at_the_point) if self._is_unknown(state, level) else None

        powers = (self.model.rules[index].cost.degree() for index in self.model.tail_rules)
        degree = 0 if self.ending or self.result.findings.is_finite else 1 + max(0, *powers)
        at_zero = int(bool(self.ending and self.ending.at_zero))
        return Ansatz(len(self.states), height, period, self.model.drop, play, degree, at_zero, self._fades)

    def _least_height(self) -> int:
        """From which all that is taken over from the result repeats."""
        (height, period), infinity = self.bounds.shape, self.numeric["proof"].get("infinity")
        cells: list[_Cell] = [self.result.strategy.rule, self._is_unknown]
        least = int(infinity["height"]) if infinity else self.model.tail_level
        if self.ending or (isinstance(self.bounds, AverageBounds) and self.bounds.is_by_time):
            return height
        while height > least:
            if any(cell(q, height - 1) != cell(q, height - 1 + period) for cell in cells for q in self.states):
                break
            height -= 1
        return height

    def attempts(self) -> Iterator[Json]:
        """Sections for the checker. A higher table, or the result's own witnesses, may pass where the first fail."""
        least, period, ratios = self._least_height(), self.bounds.shape.period, list[Function]()
        # Each state can pass an irregular value up by one fall.
        heights = distinct([least, least + min(len(self.states), tuning.FORMULA_STATES) * self.model.drop])
        if not self._is_solvable(heights[-1], period, ratios):
            period, ratios = self._ratios(least, period)
        heights = [height for height in heights if self._is_solvable(height, period, ratios)]
        for height in heights and [*heights, 2 * heights[-1] + 2, 4 * heights[-1] + 4]:
            ansatz = self.ansatz(height, period)._replace(ratios=ratios)
            if (value := solution(ansatz.rows(), self.one)) is not None:
                yield from (self._sections(_Solved(ansatz, value), reuses) for reuses in (False, True))

    def _is_solvable(self, height: int, period: int, ratios: list[Function]) -> bool:
        """At the point, which is much quicker."""
        ansatz = self.ansatz(height, period, at_the_point=True)
        return bool(solution(ansatz._replace(ratios=[ratio.at(self.point) for ratio in ratios]).rows(), ONE))

    def _ratios(self, height: int, period: int) -> tuple[int, list[Function]]:
        """The period grows until they are rational and positive."""
        if self.result.average or len(self.states) * period > tuning.FORMULA_STATES:
            raise NoFormula(NOT_RATIONAL)
        roots = self.ansatz(height, period).roots(Function(self.symbolic.ring.gens()[-1]))
        small = [(k, r) for k, r in roots if Function(r.bottom).at(self.point) and 0 < abs(r.at(self.point)) < 1]
        multiple = math.lcm(*(k if root.at(self.point) > 0 else 2 * k for k, root in small))
        return multiple * period, distinct(root ** (multiple // k) for k, root in small)

    def _sections(self, f: _Solved, reuses: bool) -> Json:
        objective, (height, period) = dict(self.numeric["objective"]), (f.ansatz.height, f.ansatz.period)
        strategy = self._table(f, lambda q, level: str(self.result.strategy.rule(q, level)))["rows"]
        shape = {"height": str(height), "period": str(period), "strategy": strategy}
        state, level = self.checked.claim[:2]
        # The bounds hold at every level, so the claim needs no high power of a ratio.
        level = min(level, height + (level - height) % period) if f.ansatz.ratios else level
        value: Any = f.at(state, level) if level < 1 or self._is_defined(state, level) else "inf"
        if isinstance(self.bounds, AverageBounds):
            value, proof = f.value({(GAIN,): 1}), shape | self._of_average(f, self.bounds, reuses)
        elif isinstance(self.bounds, ProbabilityBounds):
            value = 1 - value if self.result.verified.opposite else value
            proof = shape | self._of_probability(f, self.bounds, reuses)
        else:
            # The checker takes geometric terms only where every strategy ends the run.
            objective |= {"signed": True, "finite_time": False} if f.ansatz.ratios else {}
            proof = self._of_cost(f, shape, reuses)
        claim = {"state": self.model.states[state], "counter": str(level), "lower": value, "upper": value}
        return {"objective": objective, "claim": claim, "proof": proof}

    def _table(self, f: _Solved, cell: _Cell) -> Json:
        levels = range(1, f.ansatz.height + f.ansatz.period)
        return {"denominator": "1", "rows": [[cell(state, level) for level in levels] for state in self.states]}

    def _vector(self, cell: _Cell, levels: range) -> Json:
        return {"denominator": "1", "numerators": [cell(state, level) for level in levels for state in self.states]}

    def _entries(self, f: _Solved) -> Json:
        return self._table(f, lambda state, level: f.entry(state, level) if self._is_defined(state, level) else "inf")

    def _polynomials(self, f: _Solved) -> list[Json]:
        return [self._vector(f.h, range(power, power + 1)) for power in range(max(1, f.ansatz.degree) + 1)]

    def _geometric(self, f: _Solved) -> Json:
        levels = range(f.ansatz.height, f.ansatz.height + f.ansatz.period)
        ratios = [f.ratios(state, level) or [self.one / 2] for level in levels for state in self.states]
        if any(len(own) > 1 for own in ratios):
            raise NoFormula(NOT_RATIONAL)
        limits = self._vector(lambda state, level: f.value({(LIMIT, level - levels.start, state): 1}), levels)
        return {"table": self._entries(f), "limits": limits, "ratios": [ratio for (ratio,) in ratios]}

    def _of_cost(self, f: _Solved, shape: Json, reuses: bool) -> Json:
        infinity, steps = None if f.ansatz.ratios else self.numeric["proof"]["infinity"], None
        if infinity is None or self.numeric["proof"]["bounds"]["steps"]:
            of_all_actions = infinity is None or (self.objective.greatest and not self.objective.signed)
            steps = self._steps(f, of_all_actions, reuses)
        table = self._entries(f) if infinity else self._geometric(f)
        bounds = shape | {"polynomials": self._polynomials(f), "lower": table, "upper": table, "steps": steps}
        return {"bounds": bounds, "infinity": infinity, "programs": None}

    def _of_average(self, f: _Solved, bounds: AverageBounds, reuses: bool) -> Json:
        def own(state: int, level: int) -> Function:
            return self.one * to_fmpq(bounds.potential.at(level % bounds.shape.period * len(self.states) + state))

        def instant(state: int, level: int) -> Function:
            return self.one * to_fmpq(bounds.instants.at(bounds.shape_of_y.column(level) * len(self.states) + state))

        function = {"polynomials": self._polynomials(f), "table": self._entries(f)}
        potential = self._vector(own if reuses else self._potential(f, self._is_defined), range(f.ansatz.period))
        proof = {"lower": function, "upper": function, "potential": potential, "price": str(bounds.price)}
        if not bounds.is_by_time:
            return proof | {"instants": self.numeric["proof"]["instants"]}
        gains = dict.fromkeys(("lower", "upper"), self._table(f, lambda state, level: "0"))
        return proof | {"gains": gains, "instants": self._vector(instant, range(1, f.ansatz.height + f.ansatz.period))}

    def _of_probability(self, f: _Solved, bounds: ProbabilityBounds, reuses: bool) -> Json:
        def own(state: int, level: int) -> Function:
            residue = (level - bounds.shape.height) % bounds.shape.period
            return self.one * to_fmpq(bounds.potential.at(residue * len(self.states) + state))

        def could_escape(state: int, level: int) -> bool:
            rule = self.model.rules[self.result.strategy.rule(state, level)]
            places = [(state, level), *((target, level + change) for _, change, target in rule.moves())]
            return not (rule.stop or any(self._fades(*place) for place in places))

        function, last = self._geometric(f), range(f.ansatz.height, f.ansatz.height + f.ansatz.period)
        potential = self._vector(own if reuses else self._potential(f, could_escape), last)
        variant = self._table(f, lambda state, level: self._constant(bounds.variant, state, level))
        return {"lower": function, "upper": function, "potential": potential, "variant": variant}

    def _constant(self, bound: Bound, state: int, level: int) -> Function | str:
        """An entry of one of the result's tables."""
        entry = bound.table[state][bound.shape.column(level)]
        return "inf" if entry is None else self.one * fmpq(entry * bound.unit, bound.denominator)

    def _potential(self, f: _Solved, counts: Callable[[int, int], bool]) -> _Cell:
        """A z with which level + z changes by the long-run drift in each step. So it serves wherever any z does."""
        period, rows = f.ansatz.period, list[Row]()
        for state, level in f.ansatz.last_period():
            drift: Row = {(GAIN, level % period, state): -self.one}
            step: Row = drift | {(LIMIT, level % period, state): -self.one}
            if counts(state, level):
                for p, change, target in self._numbers(self.result.strategy.rule(state, level), False).outcomes:
                    add_to(drift, p, {(GAIN, (level + change) % period, target): 1})
                    add_to(step, p, {(LIMIT, (level + change) % period, target): 1, (CONSTANT,): change})
            rows += drift, step
        value = solution(rows, self.one)
        assert value is not None  # every finite Markov chain has a gain and a bias
        return lambda state, level: value({(LIMIT, level % period, state): 1})

    def _steps(self, f: _Solved, of_all_actions: bool, reuses: bool) -> Json:
        """A function y that counts the steps which cannot stop, plus enough for all others."""
        assert isinstance(self.bounds, CostBounds)

        def rules(state: int, level: int) -> list[int]:
            return self.model.enabled(state, level) if of_all_actions else [self.result.strategy.rule(state, level)]

        def play(state: int, level: int) -> Play | None:
            going_on = (self._numbers(i, False) for i in rules(state, level) if EXIT not in self.model.rules[i].targets)
            slowest = max(going_on, key=self._drift, default=None) if self._is_defined(state, level) else None
            return slowest and slowest._replace(cost=[1])

        ansatz = f.ansatz._replace(play=play, degree=1, ratios=(), has_one_slope=True)
        entry: _Cell
        if (value := None if reuses else solution(ansatz.rows(), self.one)) is not None:
            slope, entry = _Solved(ansatz, value).h(0, 1), _Solved(ansatz, value).entry
        elif own := self.bounds.steps:
            slope = self.one * fmpq(own.h[0][1], own.denominator)
            entry = partial(self._constant, own)
        else:
            raise NoFormula(NOT_RATIONAL)
        levels = range(1, f.ansatz.height + f.ansatz.period)
        places = [place for place in product(self.states, levels) if self._is_defined(*place)]
        stops = distinct(self.symbolic.formula(self.model.rules[i].stop) for place in places for i in rules(*place))
        entries = [self.one * 0, *(each for place in places if isinstance(each := entry(*place), Function))]
        least, most = (pick(entries, key=lambda each: each.at(self.point)) for pick in (min, max))
        extra = (1 + slope * self.model.rise + most - least) * sum(1 / stop for stop in stops if stop)
        extra -= least if any(stops) else 0
        table = self._table(f, lambda *place: entry(*place) + extra if self._is_defined(*place) else "inf")
        line = [{"denominator": "1", "numerators": [c] * len(self.states)} for c in ("0", slope)]
        return {"polynomials": line, "upper": table}

    def _drift(self, play: Play) -> fmpq:
        return sum((p.at(self.point) * change for p, change, _ in play.outcomes), fmpq(0))
