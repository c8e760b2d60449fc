"""What a model stands for in its author's terms. The solver needs none of it, but every answer is worded by it."""

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple

from ..base.rationals import Interval
from ..base.ratios import Ratio
from .kinds import DEFAULT_KIND, Kind

_RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def nowhere(state: int, level: int) -> str | None:
    return None


@dataclass(frozen=True)
class Provenance:
    """How the model was read, as far as a reader of a report needs it to get the same one."""

    name: str = ""
    constants: Mapping[str, str] = field(default_factory=dict)
    options: Mapping[str, str] = field(default_factory=dict)
    lines: tuple[str, ...] = ()  # of a short .ocmdp file


@dataclass(frozen=True)
class Ceiling:
    """The upper bound of a PRISM file's counter, and what became of it."""

    variable: str
    value: int | None
    is_lifted: bool
    phrase: str  # for the question
    is_forced: bool = False  # whether the user asked for this meaning by name
    # Reads the `Model` with the ceiling kept. It is set if a lifted ceiling has a value that the start lies within.
    read_as_written: Callable[[], Any] | None = None

    @property
    def outcome(self) -> str:
        return "lifted" if self.is_lifted else "kept"


class Threshold(NamedTuple):
    """The bound of a property such as P>=0.5 […]."""

    relation: str
    value: Fraction
    written: str

    def verdict(self, interval: Interval) -> bool | None:
        """None if the interval holds numbers on both sides."""
        at_lower, at_upper = (_RELATIONS[self.relation](end, self.value) for end in interval)
        return at_lower if at_lower == at_upper else None


class Share(NamedTuple):
    """A part of a measure. None stands for every state or action. All is in the counter as users see it."""

    state: str | None
    action: str | None
    low: int
    high: int | None
    value: Ratio
    each: bool  # it accrues once a play, and not per unit of time


@dataclass(frozen=True)
class Meaning:
    counted: str = "cost"
    until: str = "the counter reaches 0"
    kind: Kind = DEFAULT_KIND  # the kind of question that the model is prepared for
    maximize: bool | None = None  # set if the model came with a property that says which optimum is meant
    offset: int = 0  # the counter that users see is the level plus this
    played: str = ""  # set if the model is what a strategy leaves of another: that strategy
    adjusted: str = ""  # set if the reader has changed the author's numbers: by how much
    provenance: Provenance = field(default_factory=Provenance)
    measures: Mapping[str, tuple[Share, ...]] = field(default_factory=dict)
    helpers: frozenset[str] = frozenset()  # the states that only drain the counter
    top: int | None = None  # the last level that the model has, if it has a capacity or a kept ceiling
    # From a state and a level to the reason why the model gives no value there, if it gives none.
    undefined: Callable[[int, int], str | None] = nowhere
    # The rest is for models that were read from PRISM files.
    has_counter: bool = True  # otherwise each state of the file is one of the model, and only level 1 means anything
    threshold: Threshold | None = None
    unasked: str = ""  # set if the model was read without a question: what to say if it is solved
    asked_as: Kind | None = None  # the kind that the reader was given, which it may have had to say by another
    bound: Ceiling | None = None
    origins: Mapping[str, tuple[str, tuple[int, ...]]] = field(default_factory=dict)  # each action's label and lines
    commands: Mapping[int, str] = field(default_factory=dict)  # the text of the commands that begin in each line

    @property
    def ceiling(self) -> str | None:
        if not self.has_counter:
            return "kept"
        return self.bound.outcome if self.bound else None

    @property
    def is_shifted(self) -> bool:
        """Whether a run goes on at 0, which is then level 1. For a probability, that takes an action there."""
        return self.kind.goes_on_at_zero and (self.kind.ending is None or self.offset != 0)

    def under(self, strategy: str) -> "Meaning":
        """For the Markov chain that a strategy leaves, whose states have other numbers. `strategy` names it."""
        top = None if self.has_counter else self.top
        chain = replace(self, played=strategy, maximize=None, threshold=None, top=top, undefined=nowhere)
        return replace(chain, origins={}, commands={}, measures={})

    def question(self, *, has_choices: bool, greatest: bool, among_stable: bool, endless: str = "") -> str:
        """`endless` is what counts as infinite cost by definition, if anything does."""
        words = self.kind.words
        subject = words.question.format(counted=self.counted, until=self.until)
        clauses = [f"the {subject}"]
        if has_choices:
            clauses = [f"the {'greatest' if greatest else 'least'} {subject}"]
            clauses.append(words.proviso_of_stability if among_stable and self.has_counter else "")
        if self.played:
            clauses.append(f"playing {self.played}")
        if self.bound:
            clauses.append(self.bound.phrase)
        if not self.has_counter:
            clauses.append("in the file as written")
        question = ", ".join(filter(None, [*clauses, self.adjusted]))
        return f"{question}; {endless} counts as infinite cost" if endless else question
