"""The commands and their options."""

import argparse
import math

from .. import __version__
from ..base.errors import InputError
from ..base.tokens import exact_integer
from ..formats.loading import CEILINGS
from ..model.question import DEFAULT_EPSILON
from ..solver.fold.arithmetic import METHODS
from ..views.plots import KINDS


def _seconds(text: str) -> float:
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected a number of seconds, not {text!r}")


def _count(text: str) -> int:
    try:
        if 1 <= (number := exact_integer(text, "")) <= 10**18:
            return number
    except InputError:
        pass
    raise argparse.ArgumentTypeError(f"expected a whole number from 1 to 10^18, not {text[:40]!r}")


def _digits(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) <= 3):
        raise argparse.ArgumentTypeError(f"expected a number of decimals from 0 to 999, not {text[:40]!r}")
    return int(text)


def _model_options(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("reading the model")
    group.add_argument("--const", action="append", default=[], metavar="NAME=VALUE", help="set a constant (repeatable)")
    group.add_argument("--counter", metavar="VARIABLE", help="PRISM: the variable that is the counter")
    group.add_argument("--start-counter", metavar="N", help="replace the counter of the model's start")
    group.add_argument("--reward", metavar="NAME", help="PRISM: the cost (default: steps, or time for a ctmc)")
    group.add_argument(
        "--property", metavar="'R=? [F φ]'", help="PRISM: R=? [F φ], R=? [S] or S=? [φ], with min or max"
    )
    group.add_argument(
        "--ceiling", choices=CEILINGS, help="PRISM: let the counter grow without bound, or not (default: auto)"
    )
    group.add_argument(
        "--average", action="store_true", help="the long-run cost per unit of time, of a run that goes on at 0"
    )
    group.add_argument("--lift", metavar="NAME", help="PRISM: which constants of the counter's bound grow")


_SHARED: dict[str, tuple[tuple[str, ...], dict[str, object]]] = {
    "from": (
        ("--from",),
        {"dest": "start", "metavar": "'q(12)'", "help": "the start (default: the model's)"},
    ),
    "starts": (
        ("--from",),
        {"dest": "start", "action": "append", "metavar": "'q(1),q(5)'", "help": "one or more starts (repeatable)"},
    ),
    "eps": (
        ("--eps",),
        {"default": DEFAULT_EPSILON, "help": "the widest gap allowed (default: %(default)s)"},
    ),
    "relative": (
        ("--relative",),
        {"action": "store_true", "help": "measure against the value, not absolutely"},
    ),
    "json": (("--json",), {"action": "store_true", "help": "print one JSON object"}),
    "certificate": (("--certificate",), {"metavar": "FILE", "help": "write the certificate"}),
    "output": (("-o", "--output"), {"metavar": "FILE", "help": "the file to write (default: standard output)"}),
    "time": (
        ("--time-limit",),
        {"type": _seconds, "metavar": "SECONDS", "help": "stop then, with the best interval so far"},
    ),
    "size": (("--max-size",), {"type": _count, "metavar": "N", "help": "the limit on table entries"}),
}


EXAMPLES = {
    "solve": [
        "two_speeds --certificate c.json",
        "two_slopes --from 'fork(30)' --strategy s.txt",
        "setup_cost --average",
    ],
    "check": ["c.json --model two_speeds"],
    "prove": ["c.json -o c.v"],
    "examples": ["", "parrondo"],
    "analyze": ["biased_walk --eps 1e-6"],
    "reduce": ["formula.cnf -o formula.ocmdp"],
    "convert": ["three_servers --const servers=4 -o four.ocmdp"],
    "export": ["golden -o golden.drn"],
    "compare": ["golden --claim 3.2361", "busy_period --claim '115/119 (approx. 0.966)'"],
    "evaluate": ["two_slopes s.txt"],
    "sweep": [
        "setup_cost --average --const setup=20:20:100 --digits 2 -o table.tex",
        "three_servers --const servers=3:8 --from 'q(1),q(5)' -o figure.pdf",
    ],
    "report": ["parrondo -o parrondo.html"],
    "plot": ["parrondo --kind model -o model.svg", "parrondo --kind value --states r0,r1 --residual -o value.pdf"],
    "closed-form": ["golden", "parrondo --play r0=A,r1=B,r2=B"],
    "simulate": ["parrondo --runs 5000"],
    "tour": ["-o tour.ipynb"],
}


def parser() -> argparse.ArgumentParser:
    root = argparse.ArgumentParser(
        prog="ocmdp",
        description="Exact, certified expected costs and long-run averages of one-counter MDPs.",
        epilog="Start with `ocmdp solve two_speeds`. `ocmdp COMMAND --help` has examples. "
        "Exit status: 0 done or verified, 1 rejected or refuted, 2 bad input, 3 a limit or an internal error.",
    )
    root.add_argument("--version", action="version", version=f"exact-ocmdp {__version__}")
    commands = root.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def add(name: str, module: str, purpose: str, shared: str = "", model: bool = True) -> argparse.ArgumentParser:
        examples = "".join(f"\n  ocmdp {name} {arguments}".rstrip() for arguments in EXAMPLES[name])
        command = commands.add_parser(
            name, help=purpose, description=purpose, epilog=f"examples:{examples}", allow_abbrev=False,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )  # fmt: skip
        command.set_defaults(handler=f"{module}.run_{name.replace('-', '_')}")
        if model:
            command.add_argument("model", metavar="MODEL", help="a .ocmdp file, a PRISM file, or an example's name")
            _model_options(command)
            command.add_argument(
                "--max", action="store_const", const=True, help="the greatest expected cost, not the least"
            )
        for key in shared.split():
            flags, settings = _SHARED[key]
            command.add_argument(*flags, **settings)  # type: ignore[arg-type]
        return command

    command = add(
        "solve", "core", "bound an expected cost, or a long-run average", "from eps relative json certificate time size"
    )
    command.add_argument("--everywhere", action="store_true", help="reach eps at every configuration")
    command.add_argument(
        "--method",
        choices=(*METHODS, "paper"),
        default="auto",
        help="the arithmetic, or the paper's algorithm (default: auto)",
    )
    command.add_argument("--constants", choices=("paper", "sharp"), help="for --method paper (default: paper)")
    command.add_argument("--strategy", metavar="FILE", help="write the strategy")

    command = add("check", "core", "verify a certificate", "json", model=False)
    command.add_argument("file", metavar="FILE", help="a certificate")
    command.add_argument("--model", help="also confirm that the certificate is about this model")
    command.add_argument("--max", action="store_true", help="also confirm that the claim is about the greatest cost")
    command.add_argument("--show-model", action="store_true", help="print the model that the claim is about")
    _model_options(command)

    command = add("prove", "prove", "write a certificate's claim as a theorem in Coq", "output", model=False)
    command.add_argument("file", metavar="FILE", help="a certificate")
    command.add_argument("--run", action="store_true", help="also run coqc on it, and report")
    command.add_argument("--time-limit", type=_seconds, metavar="SECONDS", help="stop coqc then")

    command = add("examples", "core", "list the example models, or print one", model=False)
    command.add_argument("name", nargs="?", metavar="NAME", help="the example to print")

    add("analyze", "paper", "trends, potentials, and the paper's constants", "from eps json certificate")
    command = add(
        "reduce", "paper", "turn a DIMACS formula into the paper's hardness model", "output json", model=False
    )
    command.add_argument("file", metavar="FILE.cnf", help="a formula in conjunctive normal form")
    command.add_argument("--from-one", action="store_true", help="add the gadget that lets the counter start at 1")
    command.add_argument("--halves", action="store_true", help="make every probability 1/2")

    add("convert", "exchange", "write a model in the .ocmdp format", "output")
    command = add(
        "export",
        "exchange",
        "write a finite MDP for other solvers",
        "from eps relative output certificate time size",
    )
    command.add_argument(
        "--format", choices=("prism", "drn"), help="the language (default: by the file's ending, else prism)"
    )
    command.add_argument("--height", type=_count, metavar="N", help="the last level kept")

    command = add("compare", "compare", "confirm or refute claimed values", "from relative json certificate time size")
    claims = command.add_mutually_exclusive_group(required=True)
    claims.add_argument("--claim", metavar="NUMBER", help="a decimal, a fraction or inf")
    claims.add_argument(
        "--claims", metavar="FILE.csv", help="columns: claim, and optionally from, tolerance, model, and constants"
    )
    command.add_argument("--tolerance", help="the error allowed (default: half a unit of the claim's last decimal)")

    command = add("evaluate", "exchange", "certify the cost of a given strategy", "from eps json certificate time size")
    command.add_argument("strategy", metavar="STRATEGY", help="a strategy file, or a certificate")

    command = add(
        "sweep",
        "sweep",
        "solve for lists or ranges of constants and starts, into a table or a figure",
        "starts eps relative time size",
    )
    command.add_argument(
        "-o", "--output", metavar="FILE", help="a .csv, .md or .tex table, or a .pdf, .png or .svg figure"
    )
    command.add_argument(
        "--digits", type=_digits, metavar="N", help="the decimals of each value (default for LaTeX: 4)"
    )
    command.add_argument(
        "--format", choices=("csv", "markdown", "latex"), help="of the table (default: by the file's ending, else csv)"
    )
    command.add_argument(
        "--certificates",
        metavar="FOLDER",
        help="where they go (default: next to the output file, or sweep-certificates)",
    )
    command.add_argument("--jobs", type=_count, metavar="N", help="the processes to use (default: one for each core)")

    command = add(
        "report",
        "teaching",
        "write the derivation as HTML or LaTeX",
        "from eps relative certificate time size",
    )
    command.add_argument("-o", "--output", required=True, metavar="FILE", help="a .html or .tex file")
    command.add_argument("--whole", action="store_true", help="show every table in full")
    command = add("plot", "teaching", "draw the value, strategy, gap or model", "from eps relative time size")
    command.add_argument(
        "-o", "--output", required=True, metavar="FILE", help="a .png, .svg or .pdf file, or .dot for the model"
    )
    command.add_argument("--kind", choices=KINDS, default="all", help="default: all but the model")
    command.add_argument("--states", metavar="A,B", help="the states to draw (default: up to six, the start first)")
    command.add_argument("--residual", action="store_true", help="take the asymptotic part away from the value")
    command.add_argument("--up-to", type=_count, metavar="N", help="the last counter value drawn")

    command = add("closed-form", "teaching", "the exact value as a formula in the counter", "from json")
    fixed = command.add_mutually_exclusive_group()
    fixed.add_argument("--strategy", metavar="FILE", help="a counterless strategy")
    fixed.add_argument("--play", action="append", metavar="STATE=ACTION", help="fix one choice (repeatable)")

    command = add("simulate", "teaching", "seeded runs beside the certified value", "from eps json time size")
    command.add_argument(
        "--runs", type=_count, metavar="N", help="the number of runs (default: 2000, or 40 with --average)"
    )
    command.add_argument("--seed", type=int, default=0, help="of the random numbers (default: %(default)s)")
    command.add_argument(
        "--max-steps",
        type=_count,
        metavar="N",
        help="the cap for one run (default: 10000, or 25000 with --average)",
    )

    command = add("tour", "teaching", "write a notebook that teaches the paper", model=False)
    command.add_argument("-o", "--output", default="tour.ipynb", metavar="FILE", help="default: %(default)s")
    return root
