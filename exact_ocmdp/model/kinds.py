"""The kinds of question, each with its words and with what it assumes of a run.

The command line and the views take all they need from here. A layer that works differently for each kind
has one table from the kind to its own code: docs/development.md lists them.
"""

import sys
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple, TypedDict

from flint import fmpq

from ..base.errors import InputError
from ..base.given import Number, exact, given_text
from ..base.tokens import quoted

if sys.version_info >= (3, 11):
    from typing import Unpack as Unpack
else:
    from typing_extensions import Unpack as Unpack


class Words(NamedTuple):
    title: str  # as in "the certificate is about …"
    noun: str  # as in "the strategy's …"
    question: str  # with a place for what is counted, and for where a run ends
    proviso_of_stability: str  # said of an optimum that ranges over the stable strategies only
    report_title: str
    heading: str  # of the report's section on the answer
    curve_title: str  # of the plot against the counter
    curve_label: str  # of its vertical axis
    no_curve: str  # said of a configuration that this plot leaves out
    unused_time: str = ""  # why an action's time plays no part
    cut_short: str = ""  # what it means for a simulation if runs hit the cap
    formula_proof: tuple[str, ...] = ()  # the lines that say why a closed form is the value
    preface: str = ""  # to the idea of the proof, in a report
    measured: str = ""  # what is reported of a measure, if anything

    def for_rewards(self) -> "Words":
        fields = ("noun", "report_title", "curve_title", "curve_label")
        return self._replace(**{name: getattr(self, name).replace("cost", "reward") for name in fields})


class Ending(NamedTuple):
    """The ends of a run whose probability is asked for."""

    at_zero: bool
    at_stop: bool
    event: str  # as in "the probability that …"
    event_beside_stops: str  # the same, for a model that can stop


class Discount(NamedTuple):
    amount: fmpq
    is_rate: bool  # otherwise it is the factor for each step


@dataclass(frozen=True, eq=False, repr=False)
class Kind:
    name: str  # as a certificate gives it
    symbol: str
    words: Words
    flag: str | None = None  # the option that asks for it. The default kind has none
    choice: str | None = None  # the value of that option, if it takes one
    flag_help: str = ""
    played_symbol: str = "Cost"  # for the value of a given strategy
    ending: Ending | None = None  # set for a probability
    opposite: "Kind | None" = None  # set if it is 1 less a probability of that kind, which is what is solved
    discount: Discount | None = None
    end: str | None = None  # set if only the stops of this name count
    goes_on_at_zero: bool = False  # otherwise a run ends when the counter reaches 0
    counts_cost: bool = True
    counts_time: bool = False  # whether it matters how long an action takes
    depends_on_start: bool = True
    has_handout: bool = False  # whether its report shows a formula and a plot, and leaves out what is empty
    refusals: Mapping[str, str] = field(default_factory=dict)  # the commands and options that it lacks, and why

    def goes_on_at(self, offset: int) -> bool:
        """Whether a run goes on at 0, in a model with this offset. For a probability, that takes an action there."""
        return self.goes_on_at_zero and (self.ending is None or offset != 0)

    def asks_the_same(self, other: "Kind") -> bool:
        """As far as a certificate says. A discount may be written in several ways."""
        return (self.name, self.discount, self.end) == (other.name, other.discount, other.end)

    @property
    def option(self) -> str:
        """How the command line asks for it, without the dashes."""
        return " ".join(filter(None, (self.flag, self.choice)))

    @property
    def keyword(self) -> str:
        keyword = str(self.flag).replace("-", "_")
        return f'{keyword}="{self.choice}"' if self.choice else f"{keyword}=True"

    @property
    def how_to_ask(self) -> str:
        return f"ask `solve --{self.option}` instead, or pass {self.keyword} in Python"

    def __reduce__(self) -> tuple[object, ...]:
        return kind_of_option, (self.flag, self.choice)

    def __repr__(self) -> str:
        return f"<Kind {self.name}>"


COST = Kind(
    name="cost",
    symbol="Val",
    words=Words(
        title="the cost until the end",
        noun="cost",
        question="expected {counted} until {until}",
        proviso_of_stability="",
        report_title="Expected termination cost of {name}",
        heading="The value",
        curve_title="The value",
        curve_label="{symbol}",
        no_curve="no finite value",
        unused_time="only costs add up until the end. To count the time, write it as the cost",
        cut_short="so these figures are too low",
        measured="expected total",
        formula_proof=(
            "Proved: it satisfies {symbol} = cost + E[{symbol}] at every level, in exact algebraic arithmetic,",
            "and no term grows faster than a power of n. The independent checker verified that the value is finite.",
        ),
    ),
)

UNTIL_A_STOP = replace(
    COST,
    words=COST.words._replace(title="the cost until a stop", report_title="Expected cost of {name} until it stops"),
    flag="until",
    choice="stop",
    flag_help="the cost of a run that goes on at 0, and ends only at a stop",
    goes_on_at_zero=True,
    refusals={
        "analyze": "the paper's quantities are about a run that ends at 0",
        "paper": "it finds the cost of a run that ends at 0",
    },
)
# The options that take a number, each with a word for it and its help.
DISCOUNTS = {
    "discount": ("FACTOR", "the cost of a run that goes on at 0, discounted by this factor a step"),
    "discount-rate": ("RATE", "the same for rates, discounted continuously"),
}


@cache
def _discounted(flag: str, written: str) -> Kind:
    amount, is_rate = exact(written, f"the {flag.replace('-', ' ')}"), flag == "discount-rate"
    if amount <= 0 or (amount >= 1 and not is_rate):
        allowed = "a discount rate must be positive" if is_rate else "a discount must lie between 0 and 1, as 0.98 does"
        raise InputError(allowed)
    how = f"at the rate {written}" if is_rate else f"by {written} a step"
    words = UNTIL_A_STOP.words._replace(
        title="a discounted cost",
        question=f"expected total {{counted}}, discounted {how}",
        report_title="Discounted cost of {name}",
        measured="expected discounted total",
    )
    return replace(UNTIL_A_STOP, words=words, flag=flag, choice=written, discount=Discount(amount, is_rate))


AVERAGE = Kind(
    name="average",
    symbol="Avg",
    words=Words(
        title="a long-run average",
        noun="average",
        question="long-run {counted}",
        proviso_of_stability="among stable strategies",
        report_title="Long-run average cost of {name}",
        heading="The average",
        curve_title="The relative cost of a start, from the certificate",
        curve_label="cost beyond the average",
        no_curve="never reached",
        measured="long-run average",
    ),
    flag="average",
    flag_help="the long-run cost per unit of time, of a run that goes on at 0",
    goes_on_at_zero=True,
    counts_time=True,
    depends_on_start=False,
    refusals={
        "analyze": "the paper's quantities are about the cost until the end, not a long-run average",
        "closed-form": "a long-run average is one number, not a formula in the counter; `solve` gives it, and "
        "--symbols gives it as a formula in the constants",
        "curves": "a long-run average is one number, not a curve; `evaluate` gives that of a strategy",
        "everywhere": "a long-run average is one number, for the start, so `everywhere` does not apply",
        "paper": "it finds the cost until the end, not a long-run average",
        "residual": "a long-run average has no asymptote to take away",
    },
)


def _probability(choice: str, title: str, ending: Ending, goes_on_at_zero: bool = False) -> Kind:
    return Kind(
        name=f"probability {choice}",
        symbol="Prob",
        words=Words(
            title=f"the probability of {title}",
            noun="probability",
            question="probability that {until}",
            proviso_of_stability="",
            report_title=f"The probability of {title} in {{name}}",
            heading="The probability",
            curve_title="The probability",
            curve_label="{symbol}",
            no_curve="not defined",
            unused_time="a probability does not depend on it",
            cut_short="and count as not having ended, so these figures may be too low",
            formula_proof=(
                "Proved: it satisfies {symbol} = E[{symbol}] at every level, in exact algebraic arithmetic,",
                "is bounded, and tends to 0 wherever the independent checker could not rule out an endless run.",
            ),
        ),
        flag="probability",
        choice=choice,
        flag_help="the probability of reaching 0, of a stop, of either, of neither, or of the stops of one name",
        played_symbol="Prob",
        ending=ending,
        goes_on_at_zero=goes_on_at_zero,
        counts_cost=False,
        has_handout=True,
        refusals={
            "analyze": "the paper's quantities are about the cost until the end, not a probability",
            "paper": "it finds the cost until the end, not a probability",
            "residual": "a probability does not grow with the counter, so there is nothing to take away",
            "relative everywhere": "two bounds that fall at different rates are not relatively close at every "
            "counter value; ask for `everywhere` or for `relative`",
        },
    )


_ZERO, _STOP = "the counter reaches 0", "the run stops"
REACHING_ZERO = _probability("zero", "reaching 0", Ending(True, False, _ZERO, f"{_ZERO} before {_STOP}"))
STOPPING = _probability("stop", "a stop", Ending(False, True, _STOP, _STOP), goes_on_at_zero=True)
ENDING = _probability("end", "an end", Ending(True, True, _ZERO, f"{_ZERO} or {_STOP}"))
PROBABILITIES = (REACHING_ZERO, STOPPING, ENDING)

_NO_END = _probability("never", "no end", Ending(False, False, "the counter never reaches 0", "the run never ends"))
NEVER_ENDING = replace(
    _NO_END,
    opposite=ENDING,
    words=_NO_END.words._replace(
        cut_short="and count as never ending, so these figures may be too high",
        preface="This is 1 less the probability that the run ends. The proof is about that, with the other optimum. ",
        formula_proof=(
            "Proved: 1 - {symbol}, the probability of an end, satisfies its equation at every level, is bounded,",
            "and tends to 0 wherever the independent checker could not rule out an endless run.",
        ),
    ),
    refusals={
        **_NO_END.refusals,
        "export": "an exported model asks for reaching a goal; export the probability of the opposite event",
        "relative": "this is found as 1 less the probability of the opposite event, so its error cannot be relative; "
        "ask for a smaller eps",
    },
)
KINDS = (COST, AVERAGE, *PROBABILITIES, NEVER_ENDING, UNTIL_A_STOP)
DEFAULT_KIND = COST


@cache
def stopping_at(end: str) -> Kind:
    event = f"the run stops at the end {quoted(end)}"
    named = _probability("stop", f"the end {quoted(end)}", Ending(False, True, event, event), goes_on_at_zero=True)
    words = named.words._replace(
        report_title=STOPPING.words.report_title
    )  # a template, so it holds no text of the user's
    return replace(named, choice=end, end=end, words=words)


def checked_end(name: str, place: str) -> str:
    if name in (kind.choice for kind in KINDS if kind.flag == STOPPING.flag):
        raise InputError(f"{place}: `--probability {name}` has a meaning of its own, so give this end another name")
    return name


def if_the_cost_is_infinite(kind: Kind, is_prism: bool, optimum: str) -> str:
    """`optimum` is "min" or "max" for the probability that tells more, or empty without choices."""
    if kind.discount:
        return "the discount does not help, since a run may take infinitely many steps in a finite time"
    option = (STOPPING if kind.goes_on_at_zero else ENDING).option
    way = f"ask `solve --{option}{' --max' if optimum == 'max' else ''}` instead"
    if is_prism:
        way = f"ask for P{optimum}=? [F target]"
    return f"a run may never end, or end surely but take infinitely long on average; to tell which, {way}"


def kind_named(name: str, *, going_on: bool = False) -> Kind:
    """With `going_on`, the kind of that name whose run goes on at 0."""
    return next(kind for kind in KINDS if kind.name == name and (kind.goes_on_at_zero or not going_on))


def kinds_that_go_on() -> list[Kind]:
    """Those that add costs up beyond level 0, in the order in which they are suggested."""
    return [UNTIL_A_STOP, AVERAGE, _discounted("discount", "0.98"), _discounted("discount-rate", "1/10")]


def kind_of_option(flag: str | None, choice: object) -> Kind:
    if flag in DISCOUNTS:
        if not isinstance(choice, str):
            exact(choice, f"the {flag.replace('-', ' ')}")  # which refuses a rounded float
        return _discounted(flag, " ".join(given_text(choice).partition("#")[0].split()))
    choices = {kind.choice: kind for kind in KINDS if kind.flag == flag}
    if flag == STOPPING.flag and isinstance(choice, str) and choice not in choices and choice.isprintable() and choice:
        return stopping_at(unicodedata.normalize("NFC", choice))
    if not (choice is None or isinstance(choice, str)) or choice not in choices:
        *others, last = map(str, choices)
        raise InputError(f"unknown {flag} {choice!r}: choose {', '.join(others)}{' or ' if others else ''}{last}")
    return choices[choice]


class KindKeywords(TypedDict, total=False):
    """How every function of the API is told the kind of question."""

    average: bool
    probability: str | None
    until: str | None
    discount: Number | None
    discount_rate: Number | None


def kind_asked(**keywords: Unpack[KindKeywords]) -> Kind | None:
    """None leaves it to the model."""
    if unknown := keywords.keys() - KindKeywords.__annotations__.keys():
        raise TypeError(f"got an unexpected keyword argument {min(unknown)!r}")
    asked = [AVERAGE] if keywords.pop("average", False) else []
    asked += (kind_of_option(name.replace("_", "-"), value) for name, value in keywords.items() if value is not None)
    if len(asked) > 1:
        first, second = (str(kind.flag).replace("-", "_") for kind in asked[:2])
        raise InputError(f"ask for `{first}` or for `{second}`; one run answers one question")
    return asked[0] if asked else None
