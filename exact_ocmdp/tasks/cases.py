"""A finite MDP with certified values, which judges what another solver makes of it."""

import math
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from numbers import Integral
from typing import Any, NoReturn

from ..base.errors import InputError
from ..base.given import Number, is_float
from ..base.given import tolerance as read_tolerance
from ..base.rationals import Interval, Value, brief_bound, to_fmpq, to_fraction
from ..certificate.result import Result
from ..formats.claimed import NotANumber, claimed_number, is_many
from ..formats.explicit_text import explicit_lines, property_of, with_head
from ..formats.finite_mdp import interval_lines
from ..model.explicit import Asked, ExplicitMdp, ListedAction
from ..model.question import Question
from ..solver.scheme import Effort
from . import diagnosis
from .diagnosis import shown
from .solving import answer

TOLERANCE = "1e-6"  # relative, as is the default precision of Storm and PRISM
_CLOSE = Fraction(1, 10**40)
_NEAR_ZERO = Fraction(1, 10**6)  # a value of 0 is allowed the error of a value of this size
_ROUNDING_SHARE = Fraction(1, 1000)  # of the tolerance, by which a bound may be on the wrong side
_SHOWN_STATES = 3


def certified(listed: ExplicitMdp) -> Result:
    """Exact where that is cheap, and otherwise within 1e-40 at every state."""
    model, (_, maximize, _) = listed.as_model(), listed.asked
    kind = model.kind
    question = Question(listed.start, 1, to_fmpq(_CLOSE), False, kind.depends_on_start, maximize, kind, not maximize)
    return answer(model, question.about(model), Effort(settle=False))


class Case:
    """`mistake` says what it was built to catch. `beyond_doubles` says why doubles may not be enough, or is empty."""

    def __init__(
        self,
        name: str,
        build: Callable[[], ExplicitMdp],
        mistake: str,
        again: str,
        beyond_doubles: str = "",
        trap: str = "",
    ) -> None:
        """`again` is the Python that gives the same case. It is built and solved on first use."""
        self.name, self.mistake, self.beyond_doubles = name, mistake, beyond_doubles
        self.trap = trap
        self._build, self._again = build, again

    @cached_property
    def mdp(self) -> ExplicitMdp:
        return self._build()

    @cached_property
    def result(self) -> Result:
        return certified(self.mdp)

    @cached_property
    def values(self) -> list[Interval]:
        return _values_of(self.mdp, self.result)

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
        return with_head([*head, *interval_lines(self.value)], explicit_lines(self.mdp, format, signed=True))

    def file(self, format: str) -> str | bytes:
        """As `text`, or else "npz"."""
        from ..formats.arrays import npz_of

        return npz_of(self.mdp) if format == "npz" else self.text(format)

    def assert_value(self, value: Any, tolerance: Number = TOLERANCE) -> None:
        """The value at the start, a vector with that of each state, or a mapping from some states to theirs."""
        __tracebackhide__ = True
        if errors := self.errors(claims := self._by_state(value), tolerance):
            self._fail("its value is wrong", errors, self.diagnosis(claims, tolerance))

    def assert_bounds(self, lower: Any, upper: Any, tolerance: Number = TOLERANCE) -> None:
        """Each is given as a value is. They must hold the value, and their middle must be within the tolerance."""
        __tracebackhide__ = True
        if errors := self.errors_of_bounds(self._by_state(lower), self._by_state(upper), tolerance):
            self._fail("its bounds are wrong", errors)

    def assert_policy(self, policy: Any, tolerance: Number = TOLERANCE) -> None:
        """The number of an action for each state. The policy's own values are certified, and must be the best."""
        __tracebackhide__ = True
        actions = self._actions(policy)
        played = self.mdp._replace(moves=[[own[action]] for own, action in zip(self.mdp.moves, actions)])
        values = _values_of(played, certified(played))
        if losses := self._errors({state: ends.lower for state, ends in enumerate(values)}, _allowed(tolerance)):
            seen = diagnosis.of_policy(self.mdp, self._right(), actions, list(losses))
            self._fail("its policy is not optimal", [f"{loss}, under the policy" for loss in losses.values()], seen)

    def errors(self, claims: Mapping[int, Any], tolerance: Number = TOLERANCE) -> list[str]:
        """One line for each state at which the claim is not within the relative tolerance."""
        return list(self._errors(_numbers(claims), _allowed(tolerance)).values())

    def errors_of_bounds(self, lowers: Mapping[int, Any], uppers: Mapping[int, Any], tolerance: Number) -> list[str]:
        if lowers.keys() != uppers.keys():
            raise InputError("the lower and the upper bounds must be given for the same states")
        found = (self._error_of_bounds(q, _number(lowers[q]), _number(uppers[q]), _allowed(tolerance)) for q in lowers)
        return list(filter(None, found))

    def diagnosis(self, claims: Mapping[int, Any], tolerance: Number = TOLERANCE) -> list[str]:
        """What can be seen of where wrong values break down."""
        wrong = list(self._errors(numbers := _numbers(claims), _allowed(tolerance)))
        return diagnosis.of_values(self.mdp, self._right(), numbers, wrong) if wrong else []

    def _right(self) -> list[Value]:
        return [ends.lower for ends in self.values]

    def _errors(self, claims: Mapping[int, Value], allowed: Fraction) -> dict[int, str]:
        return {state: error for state, claim in claims.items() if (error := self._error(state, claim, allowed))}

    def _error_of_bounds(self, state: int, lower: Value, upper: Value, allowed: Fraction) -> str | None:
        ends = self.values[state]
        for name, claim, is_safe in (("lower", lower, lower <= ends.upper), ("upper", upper, upper >= ends.lower)):
            if not is_safe and self._error(state, claim, allowed * _ROUNDING_SHARE):
                return (
                    f"state {state}: the {name} bound {shown(claim)} does not hold, as the value is {shown(ends.lower)}"
                )
        if lower == upper or (
            isinstance(lower, Fraction) and isinstance(upper, Fraction) and upper - lower <= 2 * allowed * _size(ends)
        ):
            return None
        return f"state {state}: the bounds {shown(lower)} and {shown(upper)} hold, but are too far apart"

    def _error(self, state: int, claim: Value, allowed: Fraction) -> str | None:
        ends = self.values[state]
        line = f"state {state}: {shown(claim)}, where the value is {shown(ends.lower)}"
        if isinstance(claim, float) or isinstance(ends.lower, float):
            return None if claim == ends.lower else line
        size = _size(ends)
        error = max(ends.lower - claim, claim - Fraction(ends.upper))  # the least that the bounds leave possible
        if error <= allowed * size:
            return None
        if not ends.least_size:
            return line
        return f"{line} (relative error {brief_bound(error / size, up=False)}, tolerance {shown(allowed)})"

    def _fail(self, what: str, errors: list[str], seen: Sequence[str] = ()) -> NoReturn:
        __tracebackhide__ = True
        more = [f"… and at {len(errors) - _SHOWN_STATES:,} more states"] if len(errors) > _SHOWN_STATES else []
        doubles = [f"Double precision may not be enough: {self.beyond_doubles}"] if self.beyond_doubles else []
        lines = [f"{self.name} asks for {self.question}, and {what}.", *errors[:_SHOWN_STATES], *more, *seen, *doubles]
        raise AssertionError("\n  ".join([*lines, f"To get it again: {self._again}"]))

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
            self._fail("the answer does not fit", [f"it has {len(entries):,} entries, for {size:,} states"])
        return entries[:size]

    def _actions(self, policy: Any) -> list[int]:
        """A number beyond a state's last action means that action, as it does in the arrays."""
        __tracebackhide__ = True
        actions, widest = [], max(map(len, self.mdp.moves))
        for state, (own, action) in enumerate(zip(self.mdp.moves, self._one_a_state(policy))):
            if state not in self.mdp.goal and action not in range(widest):
                self._fail("the policy does not fit", [f"state {state}: {action} is not the number of an action"])
            actions.append(0 if state in self.mdp.goal else min(int(action), len(own) - 1))
        return actions

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return self._again


def _values_of(listed: ExplicitMdp, result: Result) -> list[Interval]:
    """The certificate of an average may be close only at its start, so other states can need their own."""

    def at(state: int) -> Interval:
        if not listed.asked.is_long_run or (result.covers(state, 1) and result.unrounded(state, 1).width <= _CLOSE):
            return result.unrounded(state, 1)
        return certified(listed._replace(start=state)).interval

    return list(map(at, range(len(listed.moves))))


def _allowed(tolerance: Number) -> Fraction:
    return to_fraction(read_tolerance(tolerance, "the tolerance"))


def _size(value: Interval) -> Fraction:
    return _NEAR_ZERO if isinstance(value.least_size, float) else value.least_size or _NEAR_ZERO


def _numbers(claims: Mapping[int, Any]) -> dict[int, Value]:
    return {int(state): _number(claim) for state, claim in claims.items()}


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
