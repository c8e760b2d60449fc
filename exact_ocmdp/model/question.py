"""What is asked of a model. It is read and validated once, and then passed down."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from flint import fmpq

from ..base.errors import InputError
from ..base.given import Number, tolerance
from ..base.notes import note
from ..base.rationals import Interval
from .abilities import require
from .asked import TimeBound
from .configurations import Configuration, Start
from .kinds import DEFAULT_KIND, UNTIL_A_STOP, Kind
from .model import Model, checked_model
from .preparing import never_stopping, question_that_goes_on

DEFAULT_EPSILON = "1e-9"


@dataclass(frozen=True)
class Question:
    state: int
    level: int
    epsilon: fmpq  # the widest gap allowed
    relative: bool = False  # whether that is a share of the lower bound
    everywhere: bool = False  # whether it must be met at every configuration
    maximize: bool = False  # the greatest expected cost, not the least
    kind: Kind = DEFAULT_KIND
    # Whether a strategy is left aside if it is unstable or, for a signed total, slow to end. Otherwise none may be.
    among_stable: bool = True
    or_among_stable: bool = False  # whether the unstable ones are left aside after all, if there are any
    # What the proof must allow for. The checker asks the same of a model that it derives, such as a strategy's chain.
    signed: bool = False  # costs may be negative
    counts_steps: bool = False  # a run may idle at cost 0, so that a total needs a bound on the expected steps
    # Whether these bounds leave a threshold undecided. They are then narrowed.
    is_open: Callable[[Interval], bool] | None = None

    def about(self, model: Model) -> "Question":
        """With the kind of this model, and with what its proof must allow for."""
        is_total = model.kind.counts_cost and not model.kind.counts_time
        signed = model.is_signed(self.maximize)
        return replace(self, kind=model.kind, signed=signed, counts_steps=is_total and model.has_free_cycle)

    @property
    def sign(self) -> int:
        """The solver finds the least value of sign · cost."""
        return -1 if self.maximize else 1


class Query(NamedTuple):
    """A question as the user has put it. The same one may go to a PRISM file's model with and without its ceiling."""

    start: Start | None = None
    eps: Number = DEFAULT_EPSILON
    relative: bool = False
    everywhere: bool = False
    maximize: bool | None = None

    def put_to(self, model: Model) -> Question:
        """The kind is the one that the model is prepared for."""
        require_a_question(checked_model(model))
        kind = model.kind
        (state, level), epsilon = model.locate(where := model.configuration(self.start)), tolerance(self.eps, "eps")
        if not epsilon:
            raise InputError("eps must be positive; a gap that closes is reported as exact at any eps")
        if model.is_shifted and level < 1:
            raise InputError(
                f"for {kind.words.title}, a run starts with a counter of {model.levels.offset + 1} or more"
            )
        if level == 0 and any(action.state == model.states[state] for action in model.unused.at_zero):
            raise InputError(
                f"the start is {where}, where a run has already ended, so the answer would be the same whatever the "
                f"lines for level 0 say.{question_that_goes_on(model, where)} For {kind.words.title}, start higher."
            )
        note_unused_input(model, where)
        if self.relative and not model.asked.deadline:
            require(model, "relative")
        if self.everywhere:
            require(model, "everywhere")
        if self.everywhere and self.relative:
            require(model, "relative everywhere")
        greatest = is_greatest(model, self.maximize)
        asked = Question(state, level, epsilon, bool(self.relative), bool(self.everywhere), greatest)
        among_stable = is_among_stable(model, greatest)
        or_among_stable = kind.counts_time and not among_stable and not _long_queues_gain(model, greatest)
        return replace(asked, among_stable=among_stable, or_among_stable=or_among_stable).about(model)


def is_greatest(model: Model, maximize: bool | None) -> bool:
    """Without `maximize`, the model's own property decides. Else the least value is meant, or the greatest reward."""
    if maximize is None and model.asked.rewards and model.kind.counts_cost:
        return True
    stated = model.asked.maximize
    if maximize is not None and stated is not None and bool(maximize) != stated:
        raise InputError(f"the property asks for the {'maximum' if stated else 'minimum'}; say min or max there")
    return bool(maximize or stated)


def is_among_stable(model: Model, greatest: bool) -> bool:
    """The best average is sought among the stable strategies, unless a long queue gains, or the worst cost is asked."""
    if not model.is_signed(greatest):
        return not greatest
    return not _long_queues_gain(model, greatest)


def _long_queues_gain(model: Model, greatest: bool) -> bool:
    return any(rule.cost_trend == (1 if greatest else -1) for rule in model.rules)


def require_a_question(model: Model) -> None:
    if model.prism and model.prism.unasked:
        raise InputError(model.prism.unasked)
    if (
        model.levels.counter
        and model.kind is UNTIL_A_STOP
        and not (model.has_stop or model.prism or model.asked.deadline)
    ):
        raise never_stopping(model)


def question_text(model: Model, *, greatest: bool, among_stable: bool, endless: str = "", among: str = "") -> str:
    """`endless` is what counts as infinite cost by definition, and `among` says which strategies count at all."""
    words, asked = model.kind.words, model.asked
    subject = words.question.format(counted=asked.counted, until=asked.until)
    if deadline := asked.deadline:
        subject = _with_a_deadline(model, deadline)
    clauses = [f"the {subject}"]
    if model.has_choices:
        clauses = [f"the {'greatest' if greatest else 'least'} {subject}"]
        stable = words.proviso_of_stability if among_stable and model.has_counter else ""
        clauses.append(f"{stable or 'among strategies'} {among}" if among else stable)
    if asked.constraints:
        clauses.append(f"subject to {' and '.join(constraint.text for constraint in asked.constraints)}")
    if asked.played:
        clauses.append(f"playing {asked.played}")
    if model.ceiling:
        clauses.append(model.ceiling.phrase)
    if not model.has_counter:
        clauses.append("in the file as written")
    question = ", ".join(filter(None, [*clauses, asked.adjusted]))
    return f"{question}; {endless} counts as infinite {asked.noun}" if endless else question


def _with_a_deadline(model: Model, deadline: TimeBound) -> str:
    asked = model.asked
    if not model.kind.counts_cost:
        return f"probability that {asked.until} {deadline.words()}"
    has_no_end = model.kind is UNTIL_A_STOP and not model.has_stop
    return f"expected {asked.counted} {deadline.words()}" + ("" if has_no_end else f", or until {asked.until}")


def note_unused_input(model: Model, start: Configuration | None = None) -> None:
    """What the author wrote for another kind of question."""
    kind, unused = model.kind, model.unused
    if unused.at_zero:
        other = question_that_goes_on(model, start)
        note(f"{unused.at_zero[0].place}: level 0 is not used, since a run ends there.{other}")
    if model.measures and not kind.words.measured:
        note(f"the measures are not reported, since {kind.words.title} adds nothing up")
    if unused.with_time and not (model.measures and kind.words.measured):
        other = question_that_goes_on(model, start, timed=True)
        note(f"{unused.with_time}: `time` is not used, since {kind.words.unused_time}.{other}")
    if unused.with_cost and not kind.counts_cost and not model.prism:
        note(f"{unused.with_cost}: {model.asked.noun}s are not used, since {kind.words.title} does not depend on them")
    if unused.costly_stop and kind.counts_cost:
        note(f"{unused.costly_stop}: a line that only stops is a step too, and costs 1; write `cost 0` if it is free")
