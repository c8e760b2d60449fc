"""Where a model came from: its file, and what a PRISM file adds to it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from flint import fmpq

from .kinds import Kind


@dataclass(frozen=True)
class Provenance:
    """How the model was read, as far as a reader of a report needs it to get the same one."""

    name: str = ""
    constants: Mapping[str, str] = field(default_factory=dict)
    options: Mapping[str, str] = field(default_factory=dict)
    lines: tuple[str, ...] = ()  # of a short .ocmdp file
    has_shorthand: bool = False  # whether a line stands for a family, or draws from a distribution
    values: Mapping[str, fmpq] = field(default_factory=dict)  # of the numeric constants
    # Reads the `Model` with other values for some constants.
    read_again: Callable[[Mapping[str, Any]], Any] | None = field(default=None, compare=False)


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


@dataclass(frozen=True)
class PrismOrigin:
    ceiling: Ceiling | None
    read_for: Kind | None  # the kind of question that the reader was given, which it may have translated into another
    unasked: str  # if the file was read without a question: the refusal to solve it
    origins: Mapping[str, tuple[str, tuple[int, ...]]]  # by action: its label, and the lines of its commands
    commands: Mapping[int, str]  # by line: the text of the commands that begin there
    is_continuous: bool
    has_random_costs: bool  # whether a step's cost is the mean over transitions with rewards of their own
