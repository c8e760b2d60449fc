"""A probability or a cost within some steps or, with rates, within some time."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from flint import arb, fmpq

from proofs_checks.additions.everywhere import Precision
from proofs_checks.versions import FORMAT

from ..base import tuning
from ..base.clock import begin
from ..base.errors import InputError, LimitReached
from ..base.limits import MAX_DEADLINE_STEPS, MAX_DEADLINE_WORK, MAX_DEGREE
from ..base.notes import note
from ..base.rationals import ONE, ZERO, Interval, exact_text, log2, magnitude, short_text, to_fmpq, to_fraction
from ..base.rounding import nearest
from ..base.settings import ball_precision
from ..certificate.numbers import ends, strings
from ..certificate.result import Result
from ..certificate.writing import model_sections
from ..model.model import Model
from ..model.question import Question
from ..solver.horizon import Horizon, Recursion


def within_the_deadline(model: Model, question: Question, asked: Question | None = None) -> Result:
    """The bounds are narrowed while they leave a threshold open."""
    assert model.asked.deadline
    for _ in range(tuning.NARROWINGS):
        result = Transient(model, question, model.asked.deadline.limit).result(asked or question)
        if result.exact or not (question.is_open and question.is_open(result.interval)):
            break
        question = replace(question, epsilon=question.epsilon / 10**20)
    return result


class Transient:
    """The values within all limits up to one."""

    def __init__(self, model: Model, question: Question, limit: fmpq) -> None:
        begin("going back from the deadline")
        self.model, self.question, self.limit = model, question, limit
        self.horizon = Horizon(model, (question.state, question.level))
        self.in_time, self.tolerance = (
            self.horizon.deadline.in_time,
            question.epsilon / (tuning.FINER_THAN_ASKED if question.relative else 1),
        )
        # No bound is known on what such a cost adds beyond a depth.
        self._needs_all = model.varies and model.kind.counts_cost
        if self._needs_all and self.in_time:
            raise InputError("a cost within a time needs rates and costs that settle, and these keep changing with n")
        self._solve(tuning.FIRST_DEPTH)
        while question.relative and (wanted := self._relative_tolerance()):
            self.tolerance = wanted
            self._solve(self.depth + 1)

    def _solve(self, depth: int) -> None:
        while True:
            recursion = self._to_the_depth(depth)
            if self._is_whole or self._looks_close(recursion):
                self._run(recursion)
                if self._is_whole or self.interval(self.limit).width <= to_fraction(self.tolerance):
                    return
            depth += 1 + depth // 4

    def _relative_tolerance(self) -> fmpq | None:
        """None if the present one suffices. A value of 0 is given up on."""
        found = self.interval(self.limit)
        allowed = self.question.epsilon * to_fmpq(Fraction(found.least_size))
        if found.width <= to_fraction(allowed):
            return None
        if log2(self.tolerance) < -tuning.SMALLEST_WITHIN_BITS:
            note("the value may be 0, so its bounds are not relatively close")
            return None
        return allowed / 2 or min(self.tolerance, ONE / 2) ** 2

    def _to_the_depth(self, depth: int) -> Recursion:
        self.horizon.explore(depth if self.in_time else min(depth, int(self.limit.p)))
        self.rate = self.horizon.rate() if self.in_time else ONE
        self.steps = self._steps()
        if self._may_be_exact(depth) or self._needs_all:
            depth = self._whole_depth(depth)
        self._require_room(self.horizon.work(self.steps))
        self.depth, self._fars = min(depth, self.steps), self.horizon.fars(self.steps, self.rate)
        self._is_whole = self.horizon.is_closed or depth >= self.steps
        return Recursion(self.horizon, self.rate if self.in_time else None)

    def _looks_close(self, recursion: Recursion) -> bool:
        """As far as doubles tell. A depth that is far too small already shows after some of the steps."""
        for parts in (64, 8, 1):
            low, high = (self._rough(recursion, far, parts) for far in self._fars)
            if high - low > max(self.tolerance / 4, abs(low) / 10**12):
                return False
        return True

    def _rough(self, recursion: Recursion, far: fmpq, parts: int = 1) -> fmpq:
        values = recursion.rough(self.steps // parts, far, self.question.maximize)
        if self.in_time and parts == 1:
            return self._poisson(self.limit, list(map(_from_double, values)))
        return _from_double(values[-1])

    def _run(self, recursion: Recursion) -> None:
        """One bound is over all strategies. The other is the value of one strategy, whose changes are recorded."""
        (self.unit, slack), greatest = self._unit(recursion), self.question.maximize
        (self.lows, below), (self.highs, above) = (
            recursion.rounded(self.steps, self.unit, self._fars[up], up, greatest, None if up == greatest else slack)
            for up in (False, True)
        )
        self.changes = below + above

    def _may_be_exact(self, depth: int) -> bool:
        guess = self.horizon.work(self.steps) * max(1, self.steps // depth)
        return not self.in_time and self.steps <= tuning.SHORT_STEPS and guess <= tuning.SHORT_WORK

    def _whole_depth(self, depth: int) -> int:
        while depth < self.steps and not self.horizon.is_closed:
            self._require_room(self.horizon.work(self.steps))
            self.horizon.explore(depth := min(self.steps, 2 * depth))
        return depth

    def _steps(self) -> int:
        """Within a time, so many that more are too unlikely to matter."""
        mean = self.rate * self.limit
        if mean > MAX_DEADLINE_STEPS:
            raise LimitReached(
                f"the deadline needs about {short_text(to_fraction(mean), 3)} steps, "
                f"beyond the limit of {MAX_DEADLINE_STEPS:,}"
            )
        if not self.in_time:
            return int(mean.p)
        steps, x = int(mean.ceil()) + 4 * MAX_DEGREE, max(float(mean), 1e-300)
        while True:
            tail = (steps * math.log(x) - x - math.lgamma(steps + 1) + math.log(steps + 1)) / math.log(2)
            if tail + log2(self.horizon.far(steps + 1, self.rate) + 1) + 8 < log2(self.tolerance):
                return steps
            steps += 4 + math.isqrt(steps) // 4

    def _require_room(self, work: int) -> None:
        if work > MAX_DEADLINE_WORK:
            raise LimitReached(
                f"the deadline needs {self.steps:,} steps over {len(self.horizon.steps):,} configurations or more, "
                f"which is about {work:.1e} products, beyond the limit of {MAX_DEADLINE_WORK:.0e}"
            )

    def _unit(self, recursion: Recursion) -> tuple[int, int]:
        """The denominator of the rounded values, and how many of its units an action may lose before it is replaced."""
        bits = recursion.common.bit_length() * (self.steps + 1)
        is_cheap = bits <= tuning.SHORT_BITS and self.horizon.work(self.steps) <= 2 * tuning.SHORT_WORK
        if self._is_whole and is_cheap and not self.in_time:
            return int(recursion.common ** (self.steps + 1)), 0
        size = self._size if self.in_time else ONE  # the Poisson weights are rounded too
        unit = 1 << max(0, log2((self.steps + 1) ** 2 * size / self.tolerance)) + 12
        return unit, int((unit * self.tolerance / (16 * (self.steps + 1))).floor())

    @property
    def _size(self) -> fmpq:
        return self._fars[1] - self._fars[0] + 1

    def _poisson(self, limit: fmpq, values: Sequence[fmpq]) -> fmpq:
        places = 10 - magnitude(to_fraction(min(ONE, self.tolerance)))
        with ball_precision(4 * places + 64 + 2 * log2(self._size + 1)):
            mean = arb(self.rate * limit)
            total, weight = arb(0), (-mean).exp()
            for count, value in enumerate(values, 1):
                total, weight = total + weight * value, weight * mean / count
            return nearest(total, places)

    def interval(self, limit: fmpq) -> Interval:
        """Within a time it is a little wider than the checker's."""
        if not self.in_time:
            return Interval(to_fraction(self.lows[int(limit.p)]), to_fraction(self.highs[int(limit.p)])).tidied()
        low, high = (
            self._poisson(limit, each) + sign * self.tolerance / 32 for each, sign in ((self.lows, -1), (self.highs, 1))
        )
        if not self.model.kind.counts_cost:
            low, high = max(low, ZERO), min(high, ONE)
        return Interval(to_fraction(low), to_fraction(high)).tidied()

    def result(self, asked: Question, earlier: Sequence[fmpq] = ()) -> Result:
        """The certificate also has the values within the `earlier` limits."""
        question, own = self.question, self.horizon.deadline._replace(limit=self.limit)
        model = self.model.but(asked=self.model.asked._replace(deadline=own))
        start = {"state": model.states[question.state], "counter": exact_text(question.level)}
        deadline = {
            "limit": str(self.limit),
            "in_time": self.in_time,
            "at_the_end": own.at_the_end,
            "earlier": [[str(limit), *ends(self.interval(limit)).values()] for limit in earlier],
            "steps": str(self.steps),
            "depth": str(self.depth),
            "unit": exact_text(self.unit),
            "changes": list(map(strings, self.changes)),
        }
        certificate = {
            "format": FORMAT,
            "version": "5",
            "claim": start | ends(self.interval(self.limit)),
            "objective": {"question": model.kind.name, "greatest": question.maximize},
            **model_sections(model),
            "deadline": deadline,
        }
        return Result(model, certificate, precision=Precision(to_fraction(asked.epsilon), asked.relative))


def _from_double(number: float) -> fmpq:
    """It only guides the choice of a depth or a precision."""
    return to_fmpq(Fraction(number))
