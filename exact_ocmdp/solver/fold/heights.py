"""Which period the fold has, and which heights are tried.

The gap shrinks geometrically with the height, at the rate at which the model forgets its control
state. Two heights tell that rate, so the third is usually the last. Each fold costs about as much as
all earlier ones together, which is why the next height is extrapolated rather than just doubled.
"""

from flint import fmpq

from ...base.polynomials import first_rising_level
from ...base.rationals import log2
from ...model.question import Question
from ..problem import Problem

_LEAP = 4  # a table that holds the start is worth this many times the height that was due
_OVERHEAD_STATES = range(11, 51)  # their low folds cost little but the setting up, so fewer are tried
_OVERHEAD_OUTCOMES = 1000  # with more, even a low fold is real work
_CLIMB = 8  # the first guess at how many steps upwards a run takes in a row
_GUESSES = 20  # at most, for a better one
_MAX_EXPONENT = 1000  # of a double
_PATIENT_HEIGHT = 100

History = list[tuple[int, fmpq]]  # each height that had a solution, with its gap


class Heights:
    def __init__(self, problem: Problem, question: Question, max_size: int) -> None:
        model, asymptote, finiteness = problem
        # A huge period would fill the table on its own. Period 1 converges too, if the start lies within the table.
        self.period = asymptote.period if 4 * asymptote.period * len(model.states) <= max_size else 1
        self.greatest = max_size // len(model.states) - self.period - model.rise + 1
        self.first = max(finiteness.height + model.drop, _steady_from(problem))
        self.rise, self.above_start = model.rise, question.level + 1
        self.is_all_overhead = len(model.states) in _OVERHEAD_STATES and model.tail_outcomes <= _OVERHEAD_OUTCOMES
        if self.period != asymptote.period and question.level + model.drop < self.greatest:
            self.first = max(self.first, question.level + model.drop + 1)
        if question.everywhere or not _hardly_rises(problem):
            self.above_start = 0
        self.margin = _climb(problem, question) if self.above_start else 0
        if len(model.states) >= _OVERHEAD_STATES.stop and self.first < self.above_start <= 2 * _LEAP * self.first:
            # The second table would hold the start, and with many states the first is seldom enough.
            self.first = min(self.above_start + self.margin, max(self.first, self.greatest))

    def after(self, height: int, excess: fmpq | None, history: History) -> int | None:
        """The height to try next, or None at the size limit."""
        if height >= self.greatest:
            return None
        following = max(extrapolated(height, excess, history), self.period)
        if len(history) == 1 and self.is_all_overhead:
            following = max(following, 4 * height)
        if self.above_start:
            # The top matters only as far as a run can climb, so count the height from the start.
            if height < self.above_start <= _LEAP * following:
                following = self.above_start + self.margin
            elif self.rise and self.above_start <= height:
                above = [(tried - self.above_start, width) for tried, width in history if tried > self.above_start]
                margin = max(_CLIMB * self.rise, height - self.above_start)
                following = self.above_start + extrapolated(margin, excess, above)
        return min(self.greatest, following)


def _hardly_rises(problem: Problem) -> bool:
    """Whether every action that can raise the counter lowers it on average."""
    return all(rule.drift < 0 for rule in problem.model.rules if max(rule.changes) > 0)


def _climb(problem: Problem, question: Question) -> int:
    """A first guess at how far above the start the table must reach.

    If E[θ^d] ≤ 1 for every action, a run climbs m levels with a chance of at most θ^-m. The levels that this asks for
    are taken if they add little to a table that is high already.
    """
    model = problem.model
    least, most = _CLIMB * model.rise, question.level // 2
    if not 0 < least < most:
        return least
    rising = (rule for rule in map(model.rules.__getitem__, model.tail_rules) if max(rule.changes) > 0)
    steps = {(tuple(map(float, rule.probabilities)), rule.changes) for rule in rising}
    for levels in range(least, most + 1, max(model.rise, most // _GUESSES)):
        growth = min(max(1, -log2(question.epsilon)) / levels, _MAX_EXPONENT / model.rise)  # log2 θ
        if all(sum(p * 2 ** (growth * d) for p, d in zip(*step)) <= 1 for step in steps):
            return levels
    return least


def _steady_from(problem: Problem) -> int:
    """The level from which neither the value's asymptote nor any slack falls, so that a period stands for all above."""
    asymptote = problem.asymptote
    if len(asymptote.coefficients) <= 2:
        return 1
    rising, level = [asymptote.slacks[index] for index in asymptote.safe], 1
    if not asymptote.signed:
        rising += [asymptote.sign * asymptote.of_state(state) for state in asymptote.finite]
    for polynomial in rising:
        level = first_rising_level(polynomial, level)
    return level


def has_stalled(history: History, first: int) -> bool:
    """Whether a table well above the first has not even divided the gap by 4."""
    return len(history) > 1 and history[-1][0] >= _PATIENT_HEIGHT + first and 4 * history[-1][1] > history[-2][1]


def extrapolated(height: int, excess: fmpq | None, history: History) -> int:
    if excess is not None and len(history) >= 2:
        (earlier, wide), (latest, narrow) = history[-2:]
        bits_gained = log2(wide / narrow) if wide and narrow else 0
        if bits_gained >= 2 and latest == height:
            # Aim 3 bits and a tenth too far, and leap further the better the rate is known.
            needed = (log2(excess) + 3) * (height - earlier) * 11 // (10 * bits_gained) + 1
            return height + max(height // 4, min(needed, (15 if bits_gained >= 10 else 3) * height))
    return 2 * height
