"""What a model stands for in its author's terms. The solver needs none of it, but every answer is worded by it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

# The actions that the PRISM reader adds where the target holds, and where the file says nothing.
TARGET, UNDEFINED, ABOVE_CEILING = FILLERS = "target", "undefined", "above_ceiling"


def _nowhere(state: int, level: int) -> str | None:
    return None


@dataclass(frozen=True)
class Provenance:
    """How the model was read, as far as a reader of a report needs it to get the same one."""

    name: str = ""
    constants: Mapping[str, str] = field(default_factory=dict)
    options: Mapping[str, str] = field(default_factory=dict)
    lines: tuple[str, ...] = ()  # of a short .ocmdp file


@dataclass(frozen=True)
class Meaning:
    counted: str = "cost"
    until: str = "the counter reaches 0"
    maximize: bool | None = None  # set if the model came with a property that says which optimum is meant
    offset: int = 0  # the counter that users see is the level plus this
    played: str = ""  # set if the model is what a strategy leaves of another: that strategy

    # The rest is for models that were read from PRISM files.
    ceiling: str | None = None  # "lifted" or "kept"
    ceiling_phrase: str = ""
    could_keep: bool = False  # whether a lifted ceiling had a value that could have been kept
    top: int | None = None  # the last level that the file has, if its ceiling is kept
    # From a state and a level to the reason why the file gives no value there, if it gives none.
    undefined: Callable[[int, int], str | None] = _nowhere
    origins: Mapping[str, tuple[str, tuple[int, ...]]] = field(default_factory=dict)  # each action's label and lines
    commands: Mapping[int, str] = field(default_factory=dict)  # the text of the commands that begin in each line

    average: bool = False  # whether the run goes on for ever, and its cost per unit of time is asked for
    adjusted: str = ""  # set if the reader has changed the author's numbers: by how much
    provenance: Provenance = field(default_factory=Provenance)

    def question(self, *, has_choices: bool, greatest: bool, finite_time: bool) -> str:
        optimum = ("greatest " if greatest else "least ") if has_choices else ""
        words = f"the {optimum}expected {self.counted} until {self.until}"
        if self.average:
            words = f"the {optimum}long-run {self.counted}" + ", among stable strategies" * (optimum == "least ")
        proviso = "; infinite expected time counts as infinite cost" * finite_time
        clauses = [words, f"playing {self.played}" * bool(self.played), self.ceiling_phrase, self.adjusted]
        return ", ".join(filter(None, clauses)) + proviso
