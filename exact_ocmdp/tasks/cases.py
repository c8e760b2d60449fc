"""A finite MDP with certified values, which judges what another solver makes of it."""

import math
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from numbers import Integral
from typing import Any

from flint import fmpq

from ..base.errors import InputError
from ..base.given import Number, is_float
from ..base.given import tolerance as read_tolerance
from ..base.graphs import Edge, closed_classes
from ..base.rationals import Interval, Value, brief_bound, short_text, to_fraction
from ..certificate.result import Result
from ..formats.claimed import NotANumber, claimed_number, is_many
from ..formats.explicit_text import explicit_lines, property_of, with_head
from ..formats.finite_mdp import interval_lines
from ..model.explicit import Asked, ExplicitMdp, ListedAction
from ..model.question import Question
from ..solver.scheme import Effort
from .solving import answer

TOLERANCE = "1e-6"  # relative, as is the default precision of Storm and PRISM
_EPSILON = fmpq(1, 10**40)
_NEAR_ZERO = Fraction(1, 10**6)  # a value of 0 is allowed the error of a value of this size
_SHOWN_STATES = 3


def certified(listed: ExplicitMdp) -> Result:
    """Exact where that is cheap, and otherwise within 1e-40 at every state."""
    model, (_, maximize, _) = listed.as_model(), listed.asked
    kind = model.kind
    question = Question(listed.start, 1, _EPSILON, False, kind.depends_on_start, maximize, kind, not maximize)
    return answer(model, question.about(model), Effort(settle=False))


class Case:
    """`mistake` says what it catches. `beyond_doubles` says why double precision may not be enough, or is empty."""

    def __init__(
        self, name: str, build: Callable[[], ExplicitMdp], mistake: str, again: str, beyond_doubles: str = ""
    ) -> None:
        """`again` is the Python that gives the same case. It is built and solved on first use."""
        self.name, self.mistake, self.beyond_doubles = name, mistake, beyond_doubles
        self._build, self._again = build, again

    @cached_property
    def mdp(self) -> ExplicitMdp:
        return self._build()

    @cached_property
    def result(self) -> Result:
        return certified(self.mdp)

    @cached_property
    def values(self) -> list[Interval]:
        return [self.result.unrounded(state, 1) for state in range(len(self.mdp.moves))]

    @property
    def question(self) -> Asked:
        return self.mdp.asked

    @property
    def start(self) -> int:
        return self.mdp.start

    @property
    def value(self) -> Interval:
        return self.values[self.start]

    @property
    def sign(self) -> int:
        """A solver that maximises the rewards of `arrays` finds the value times this."""
        return 1 if self.question.maximize else -1

    @property
    def prism_property(self) -> str:
        return property_of(self.question)

    def arrays(self, layout: str = "plain") -> tuple[Any, ...]:
        """By default: a sparse matrix for each action, the costs by state and action, the goal, and the question."""
        from ..formats.arrays import arrays_of

        return arrays_of(self.mdp, layout)

    def fractions(self) -> tuple[Sequence[Sequence[ListedAction]], frozenset[int], Asked]:
        """By state, each action's cost and its probability for each target. Then the goal, and the question."""
        return self.mdp.moves, self.mdp.goal, self.question

    def text(self, format: str = "prism") -> str:
        head = [f"{self.name}: {self.mistake}", f"property: {self.prism_property}", f"question: {self.question}"]
        return with_head([*head, *interval_lines(self.value)], explicit_lines(self.mdp, format))

    def assert_value(self, value: Any, tolerance: Number = TOLERANCE) -> None:
        """The value at the start, a vector with that of each state, or a mapping from some states to theirs."""
        __tracebackhide__ = True
        self._assert_none("its value is wrong", self.errors(self._by_state(value), tolerance))

    def assert_policy(self, policy: Any, tolerance: Number = TOLERANCE) -> None:
        """The number of an action for each state. The policy's own values are certified, and must be the best."""
        __tracebackhide__ = True
        played, allowed = self._playing(policy), to_fraction(read_tolerance(tolerance, "the tolerance"))
        losses = (self._error(state, ends.lower, allowed) for state, ends in _values_under(played).items())
        self._assert_none("its policy is not optimal", [f"{loss}, under the policy" for loss in losses if loss])

    def errors(self, claims: Mapping[int, Any], tolerance: Number = TOLERANCE) -> list[str]:
        """One line for each state at which the claim is not within the relative tolerance."""
        allowed = to_fraction(read_tolerance(tolerance, "the tolerance"))
        return list(filter(None, (self._error(state, _number(claim), allowed) for state, claim in claims.items())))

    def _error(self, state: int, claim: Value, allowed: Fraction) -> str | None:
        ends = self.values[state]
        line = f"state {state}: {_shown(claim)}, where the value is {_shown(ends.lower)}"
        if isinstance(claim, float) or isinstance(ends.lower, float):
            return None if claim == ends.lower else line
        size = Fraction(ends.least_size) or _NEAR_ZERO
        error = max(ends.lower - claim, claim - Fraction(ends.upper))  # the least that the bounds leave possible
        if error <= allowed * size:
            return None
        if not ends.least_size:
            return line
        return f"{line} (relative error {brief_bound(error / size, up=False)}, tolerance {_shown(allowed)})"

    def _assert_none(self, what: str, errors: list[str]) -> None:
        __tracebackhide__ = True
        if errors:
            more = [f"… and at {len(errors) - _SHOWN_STATES:,} more states"] if len(errors) > _SHOWN_STATES else []
            doubles = [f"Double precision may not be enough: {self.beyond_doubles}"] if self.beyond_doubles else []
            lines = [*errors[:_SHOWN_STATES], *more, f"It catches this: {self.mistake}", *doubles]
            heading = f"{self.name} asks for {self.question}, and {what}."
            raise AssertionError("\n  ".join([heading, *lines, f"To get it again: {self._again}"]))

    def _by_state(self, given: Any) -> Mapping[int, Any]:
        __tracebackhide__ = True
        if isinstance(given, Mapping):
            if not given or not all(self._is_state(state) for state in given):
                raise InputError(f"expected a mapping from one or more of the states 0 to {len(self.mdp.moves) - 1}")
            return given
        if not is_many(given):
            return {self.start: given[()] if hasattr(given, "ndim") else given}
        return dict(enumerate(self._one_a_state(given)))

    def _is_state(self, state: object) -> bool:
        return isinstance(state, Integral) and 0 <= int(state) < len(self.mdp.moves)

    def _one_a_state(self, vector: Any) -> list[Any]:
        """Some layouts and formats add a last state, whose entry is left out."""
        __tracebackhide__ = True
        entries = list(vector.flat if hasattr(vector, "flat") else vector)
        size, has_extra = len(self.mdp.moves), self.question.is_probability or self.question.discount != 1
        if len(entries) != size and not (has_extra and len(entries) == size + 1):
            self._assert_none("the answer does not fit", [f"it has {len(entries):,} entries, for {size:,} states"])
        return entries[:size]

    def _playing(self, policy: Any) -> ExplicitMdp:
        """A number beyond a state's last action means that action, as it does in the arrays."""
        __tracebackhide__ = True
        moves, widest = [], max(map(len, self.mdp.moves))
        for state, (own, action) in enumerate(zip(self.mdp.moves, self._one_a_state(policy))):
            if state not in self.mdp.goal and action not in range(widest):
                self._assert_none(
                    "the policy does not fit", [f"state {state}: {action} is not the number of an action"]
                )
            moves.append([own[0] if state in self.mdp.goal else own[min(int(action), len(own) - 1)]])
        return self.mdp._replace(moves=moves)

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return self._again


def _values_under(played: ExplicitMdp) -> dict[int, Interval]:
    """For an average, that of each closed class, at one of its states. All other states mix those."""
    if not played.asked.is_long_run:
        result = certified(played)
        return {state: result.unrounded(state, 1) for state in range(len(played.moves))}
    edges, values = [Edge(state, tuple(move.targets)) for state, (move,) in enumerate(played.moves)], {}
    for part in closed_classes(len(edges), edges):
        numbers = {state: number for number, state in enumerate(part)}
        own = (played.moves[state][0] for state in part)
        moves = [[ListedAction(cost, {numbers[t]: p for t, p in targets.items()})] for cost, targets in own]
        values[min(part)] = certified(ExplicitMdp(moves, frozenset(), 0, played.asked)).interval
    return values


def _number(claim: object) -> Value:
    """What is no finite number stays a float."""
    if is_float(claim) or isinstance(claim, Decimal):
        number = float(claim)  # type: ignore[arg-type]
        if not math.isfinite(number):
            return number
    if isinstance(claim, str) and claim.strip().lower() in ("-inf", "-infinity"):
        return -math.inf
    try:
        return claimed_number(claim, "the answer")[0]
    except NotANumber:
        return math.nan


def _shown(number: Value) -> str:
    return str(number) if isinstance(number, float) else short_text(number, 12, fractions=False)
