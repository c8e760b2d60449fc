"""The options for reading a model, from the command line or the API."""

from collections.abc import Sequence
from typing import NamedTuple

from ..base.errors import InputError
from ..base.given import Number, exact_integer
from ..model.asking import Extras
from ..model.configurations import Start, Valuation, read_configuration
from ..model.kinds import Kind

CEILINGS = ("auto", "lift", "keep")


class Declarations(NamedTuple):
    """The constants, labels and formulas of a property file, each in its own line."""

    source: str
    text: str


class Request(NamedTuple):
    counter: str | None = None
    start_state: str | None = None
    start_counter: int | None = None
    reward: str | None = None
    property: str | None = None
    ceiling: str = "auto"
    lift: tuple[str, ...] = ()  # the constants of the bound that grow, if the user has said
    kind: Kind | None = None  # None leaves it to the property
    property_place: str = "the property"  # for messages
    declarations: Declarations | None = None
    measures: tuple[str, ...] = ()  # the rewards to report under the strategy
    measured: str | None = None  # set while the file is read for one of them, which then replaces the cost
    extras: Extras = Extras()
    keeps_times: bool = False  # whether steps that differ only in speed must stay apart
    has_one_start: bool = False  # whether the model will be asked about the runs from its start only

    @staticmethod
    def of(
        counter: str | None,
        reward: str | None,
        property: str | None,
        ceiling: str,
        lift: str | Sequence[str],
        kind: Kind | None,
        measures: str | Sequence[str] = (),
    ) -> "Request":
        if ceiling not in CEILINGS:
            raise InputError(f"unknown ceiling {ceiling!r}: choose from {', '.join(CEILINGS)}")
        grown, measured = names_in(lift), names_in(measures)
        return Request(counter, None, None, reward, property, ceiling, grown, kind, measures=measured)

    def starting(self, start: Start | None, counter: Number | None = None) -> "Request":
        """From a configuration, or from the model's own start with another counter."""
        if start is not None and counter is not None:
            raise InputError("give --from or --start-counter, not both")
        if start is not None:
            where = read_configuration(start, "--from")
            counter = None if isinstance(where, Valuation) else where.counter
            return self._replace(start_state=where.state, start_counter=counter)
        if counter is not None:
            return self._replace(start_state=None, start_counter=exact_integer(counter, "the start counter"))
        return self

    def needs_prism(self) -> bool:
        is_named = {self.counter, self.reward, self.property} != {None}
        return is_named or self.ceiling != "auto" or bool(self.lift)


def names_in(listed: str | Sequence[str]) -> tuple[str, ...]:
    names = listed.split(",") if isinstance(listed, str) else list(listed)
    return tuple(dict.fromkeys(name.strip() for name in names))
