"""The options that several commands share, and the reading of their values."""

import argparse
import math
from typing import Any

from ..base.errors import InputError
from ..base.given import exact_integer
from ..base.notes import note
from ..formats.request import CEILINGS
from ..model.abilities import ONLY_WITHOUT_A_DEADLINE, ONLY_WITHOUT_PRICES, WITH_A_VARIANCE
from ..model.kinds import DISCOUNTS, KINDS, kind_of_option
from ..model.question import DEFAULT_EPSILON
from ..solver.scheme import METHODS

Options = argparse._ArgumentGroup

_PART_OF_THE_QUESTION = {
    *("model", "counter", "reward", "property", "properties", "ceiling", "lift", "objective", "within"),
    *("start", "start_counter", "strategy", "claim", "claims"),
}


def seconds(text: str) -> float:
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected a number of seconds, not {text!r}")


def count(text: str) -> int:
    try:
        if 1 <= (number := exact_integer(text, "")) <= 10**18:
            return number
    except InputError:
        pass
    raise argparse.ArgumentTypeError(f"expected a whole number from 1 to 10^18, not {text[:40]!r}")


def digits(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) <= 3):
        raise argparse.ArgumentTypeError(f"expected a number of decimals from 0 to 999, not {text[:40]!r}")
    return int(text)


def inches(text: str) -> tuple[float, float]:
    try:
        width, height = map(float, text.lower().replace("×", "x").split("x"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a width and a height, such as 10x5.6, not {text[:40]!r}") from None
    return width, height


class StoreValue(argparse.Action):
    """argparse keeps the last of several values for one option, without a word. This remembers them all."""

    def __call__(self, parser: Any, namespace: argparse.Namespace, value: Any, flag: str | None = None) -> None:
        _, earlier = namespace.given.get(self.dest, (flag, []))
        namespace.given = namespace.given | {self.dest: (flag, [*earlier, value])}
        setattr(namespace, self.dest, value)


class _StoreKind(argparse.Action):
    """Its constant is the option's name without the dashes."""

    def __call__(self, parser: Any, namespace: argparse.Namespace, value: Any, flag: str | None = None) -> None:
        try:
            kind, earlier = kind_of_option(self.const, None if value == [] else value), namespace.question
        except InputError as error:
            parser.error(str(error))
        if earlier not in (None, kind):
            parser.error(f"--{earlier.option} and --{kind.option} are both given; one run answers one question")
        namespace.question = kind


def check_repeated_options(options: argparse.Namespace) -> None:
    """One answer could pass for the answer to two questions. For any other option the last value holds."""
    for name, (flag, values) in options.given.items():
        if len(set(values)) > 1 and name in _PART_OF_THE_QUESTION:
            raise InputError(f"{flag} is given more than once; one run answers one question")
        if len(set(values)) > 1:
            note(f"{flag} is given more than once; only its last value, {values[-1]}, is used")


def _add_kinds(group: Options, name: str) -> None:
    """A kind of question that the command lacks is not offered, but is still read, to be refused with its reason."""
    # With --symbols, `closed-form` has them all.
    for flag in dict.fromkeys(filter(None, (kind.flag for kind in KINDS))):
        kinds = {kind.choice: kind for kind in KINDS if kind.flag == flag}
        first = next(iter(kinds.values()))
        shown = argparse.SUPPRESS if name in first.refusals and name != "closed-form" else first.flag_help
        values: dict[str, Any] = {"choices": list(kinds)} if first.choice else {"nargs": 0}
        if first.ending:  # it also takes the name of an end
            values = {"metavar": f"{{{','.join(map(str, kinds))},END}}"}
        group.add_argument(f"--{flag}", dest="question", action=_StoreKind, const=flag, help=shown, **values)
    for flag, (metavar, purpose) in DISCOUNTS.items():
        shown = argparse.SUPPRESS if name in kind_of_option(flag, "1/2").refusals else purpose
        group.add_argument(f"--{flag}", dest="question", action=_StoreKind, const=flag, metavar=metavar, help=shown)
    special = {"analyze": argparse.SUPPRESS, "check": "also confirm that the claim is about the greatest value"}
    group.add_argument(
        "--max", action="store_const", const=True, help=special.get(name, "the greatest value, not the least")
    )
    hidden = name in ONLY_WITHOUT_PRICES
    group.add_argument("--objective", metavar="MEASURE", help="optimise this in place of the cost")
    group.add_argument(
        "--subject-to",
        action="append",
        default=[],
        metavar="'m <= 3'",
        help=argparse.SUPPRESS if hidden else "keep a measure within a bound (repeatable)",
    )
    hidden = name in ONLY_WITHOUT_A_DEADLINE or name == "distribution"
    group.add_argument("--within", metavar="T", help=argparse.SUPPRESS if hidden else "a deadline, in steps or in time")
    shown = "also the variance of the cost" if name in WITH_A_VARIANCE else argparse.SUPPRESS
    group.add_argument("--variance", action="store_true", help=shown)


def _add_model_options(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("reading the model")
    group.add_argument("--const", action="append", default=[], metavar="NAME=VALUE", help="set a constant (repeatable)")
    group.add_argument("--start-counter", metavar="N", help="replace the counter of the model's start")
    group = command.add_argument_group("reading a PRISM file")
    group.add_argument(
        "--counter", metavar="VARIABLE", help="the variable that is the counter (default: none, as written)"
    )
    group.add_argument("--reward", metavar="NAME", help="the cost (default: steps, or time for a ctmc)")
    group.add_argument(
        "--measure", action="append", default=[], metavar="NAME", help="also report this reward (repeatable)"
    )
    group.add_argument("--property", metavar="'P=? [F φ]'", help="P, R, T or S, with a deadline or without")
    group.add_argument("--properties", metavar="FILE", help="a file of them; --property may then name one")
    group.add_argument(
        "--ceiling", choices=CEILINGS, help="lift the counter's upper bound, or keep it as written (default: auto)"
    )
    group.add_argument("--lift", metavar="NAME", help="which constants of that bound grow, if it has several")


LABELS = ("title", "xlabel", "ylabel", "size_inches", "font_size", "dpi", "log")


def labels_of(options: argparse.Namespace) -> dict[str, Any]:
    keywords = {"size_inches": "size", "log": "logarithmic"}
    return {keywords.get(name, name): getattr(options, name) for name in LABELS}


# Options that several commands have, by the heading under which the help lists them. Each is its flags and settings.
_SHARED: dict[str, dict[str, tuple[str, dict[str, Any]]]] = {
    "the question": {
        "from": ("--from", {"dest": "start", "metavar": "'q(12)'", "help": "the start (default: the model's)"}),
        "starts": ("--from", {"dest": "start", "action": "append", "metavar": "'q(1),q(5)'", "help": "the starts"}),
        "eps": ("--eps", {"default": DEFAULT_EPSILON, "help": "the widest gap allowed (default: %(default)s)"}),
        "relative": ("--relative", {"action": "store_true", "help": "measure the error as a share of the value"}),
        "everywhere": ("--everywhere", {"action": "store_true", "help": "reach eps at every configuration"}),
        "best": ("--best-actions", {"action": "store_true", "help": "also prove which actions are the best"}),
    },
    "options": {
        "json": ("--json", {"action": "store_true", "help": "print one JSON object"}),
        "certificate": ("--certificate", {"metavar": "FILE", "help": "write the certificate"}),
        "output": ("-o --output", {"metavar": "FILE", "help": "the file to write (default: standard output)"}),
    },
    "a figure, in whose labels $…$ is a formula": {
        "title": ("--title", {"metavar": "TEXT", "help": "above the figure, in place of the question"}),
        "xlabel": ("--xlabel", {"metavar": "TEXT", "help": "of the horizontal axis"}),
        "ylabel": ("--ylabel", {"metavar": "TEXT", "help": "of the vertical axis"}),
        "inches": ("--size-inches", {"type": inches, "metavar": "WxH", "help": "its width and height, such as 10x5.6"}),
        "font": ("--font-size", {"type": float, "metavar": "POINTS", "help": "of the axes' labels (default: 10)"}),
        "dpi": ("--dpi", {"type": count, "metavar": "N", "help": "the pixels per inch of a .png file"}),
        "log": ("--log", {"action": "store_true", "help": "make the vertical axis logarithmic"}),
    },
}
_FIGURE = ("title", "xlabel", "ylabel", "inches", "font", "dpi", "log")
_TUNING: dict[str, tuple[str, dict[str, Any]]] = {
    "time": ("--time-limit", {"type": seconds, "metavar": "SECONDS", "help": "stop then, with the best bounds so far"}),
    "size": ("--max-size", {"type": count, "metavar": "N", "help": "the most entries that a table may have"}),
    "method": (
        "--method",
        {"choices": (*METHODS, "paper"), "default": "auto", "help": "the arithmetic, or the paper's algorithm"},
    ),
    "constants": ("--constants", {"choices": ("paper", "sharp"), "help": "for --method paper (default: paper)"}),
}


def add_shared_options(command: argparse.ArgumentParser, name: str, keys: str, *, takes_a_model: bool) -> Options:
    """In the order of the help: the question comes first, and the tuning last. Returns the group of other options."""
    question, others, labels = map(command.add_argument_group, _SHARED)
    if takes_a_model:
        question.add_argument("model", metavar="MODEL", help="a .ocmdp file, a PRISM file, or an example's name")
    if takes_a_model or name == "check":
        _add_kinds(question, name)
        _add_model_options(command)
    groups = question, others, labels, command.add_argument_group("tuning")
    for group, options in zip(groups, (*_SHARED.values(), _TUNING)):
        for flags, settings in (
            options[key] for key in keys.replace("figure", " ".join(_FIGURE)).split() if key in options
        ):
            group.add_argument(*flags.split(), **settings)
    others.add_argument("-h", "--help", action="help", help=argparse.SUPPRESS)
    return others
