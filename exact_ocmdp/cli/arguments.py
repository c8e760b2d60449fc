"""The commands and their options."""

import argparse
import textwrap
from collections.abc import Callable
from typing import Any, NoReturn

from .. import __version__
from ..base.limits import DEFAULT_PIECES
from ..views.plots import PLOT_KINDS
from .options import Options, StoreValue, add_shared_options, count, digits, seconds

# The commands by what a user wants to do, each with its purpose.
PURPOSES = {
    "Get an answer": {
        "solve": "find the best value of a model, and a strategy that attains it",
        "evaluate": "find what a strategy of your own costs, beside the best one",
        "sweep": "solve for many constants or starts, into a table, a figure or a page",
        "closed-form": "give the exact value as a formula in the counter, or in constants",
        "ranges": "find the range of a constant in which each strategy is the best",
        "tradeoff": "give the best value for each budget on a measure",
        "distribution": "give the distribution of the time until the end, or of the counter",
    },
    "Make sure of an answer": {
        "check": "verify a saved certificate again, without solving anything",
        "prove": "turn a saved certificate into a theorem that Coq checks",
        "compare": "solve a model, to confirm or refute another tool's numbers",
        "simulate": "play random runs, and show their mean beside the certified value",
    },
    "Show an answer": {
        "report": "write the model, the answer and its derivation as HTML or LaTeX",
        "plot": "draw the value, the strategy, the gap or the model",
    },
    "Get a model, or pass one on": {
        "examples": "list the example models, or print one",
        "convert": "write a model in the .ocmdp format",
        "export": "write a finite MDP with a known value, for other solvers",
        "suite": "write test cases for another solver, or judge its results",
    },
    "Study the paper": {
        "tour": "write a notebook that teaches the paper",
        "analyze": "show a model's trends and potentials, and the paper's constants",
        "reduce": "turn a DIMACS formula into the model of the paper's hardness proof",
    },
}
EXAMPLES = {
    "solve": [
        "two_speeds --certificate c.json",
        "two_slopes --from 'fork(30)' --save-strategy s.txt",
        "setup_cost --average --best-actions",
        "ruin --probability zero --from 'x(1000)'",
        "stock --discount 0.98",
        "power --average --subject-to 'power <= 3/2'",
        "busy_period --variance",
        "ruin --probability zero --within 20",
    ],
    "check": ["c.json --model two_speeds"],
    "prove": ["c.json -o c.v"],
    "examples": ["", "parrondo"],
    "analyze": ["biased_walk --eps 1e-6"],
    "reduce": ["formula.cnf -o formula.ocmdp"],
    "convert": ["three_servers --const servers=4 -o four.ocmdp"],
    "export": ["golden -o golden.drn", "setup_cost --average -o setup.npz"],
    "suite": [
        "--trap free_cycles",
        "--question min_cost,max_cost --size small -o cases",
        "--run 'mysolver {file}' --junit report.xml",
    ],
    "compare": [
        "golden --claim 3.2361",
        "golden --claim '<= 2*n + 2'",
        "busy_period --claim '115/119 (approx. 0.966)'",
    ],
    "evaluate": ["two_slopes s.txt", "two_slopes 'fork: sure'"],
    "sweep": [
        "setup_cost --average --const setup=20:20:100 --digits 2 -o table.tex",
        "three_servers --const servers=3:8 --from 'q(1),q(5)' -o figure.pdf",
        "call_centre --average --const wage=2:0.1:2.9 --threshold three -o threshold.pdf",
        "setup_cost --average --const setup=20:20:200 -o page.html",
    ],
    "report": ["parrondo -o parrondo.html"],
    "plot": ["parrondo --kind model -o model.svg", "parrondo --kind value --states r0,r1 --residual -o value.pdf"],
    "closed-form": [
        "golden",
        "ruin --probability zero",
        "parrondo --play r0=A,r1=B,r2=B",
        "setup_cost --average --symbols setup",
    ],
    "ranges": ["setup_cost --average --vary setup=20..200 -o ranges.pdf"],
    "tradeoff": ["power power --average --max-corners 8 -o curve.pdf"],
    "distribution": ["biased_walk --quantiles 0.5,0.999", "setup_cost --average --up-to 40 --log -o shares.pdf"],
    "simulate": ["parrondo --runs 5000", "busy_period --variance --paths 5 -o paths.pdf"],
    "tour": ["-o tour.ipynb"],
}
_TABLE_OR_FIGURE = "a .csv, .md or .tex table, or a .pdf, .png or .svg figure"

_GIVEN_STRATEGY = "play this, as `evaluate` takes it, and not the best"


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings, formatter_class=argparse.RawDescriptionHelpFormatter)

    def format_help(self) -> str:
        if self.prog == "ocmdp suite":  # its lists are slow to import, and only the help needs them
            from ..testing import QUESTIONS, TRAPS

            lists = (f"{title}: {', '.join(names)}" for title, names in (("traps", TRAPS), ("questions", QUESTIONS)))
            self.epilog = "\n".join(textwrap.fill(line, subsequent_indent="  ") for line in lists)
        return super().format_help()

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message}. `{self.prog} --help` says more.\n")


_Add = Callable[..., Options]


def parser() -> argparse.ArgumentParser:
    root = _Parser(
        prog="ocmdp",
        usage="ocmdp COMMAND [options]",
        description=_overview(),
        epilog="Start with `ocmdp solve two_speeds`. `ocmdp COMMAND --help` has options and examples.\n"
        "Exit status: 0 done or verified, 1 rejected or refuted, 2 bad input, 3 a limit or an internal error.",
    )
    root.add_argument("--version", action="version", version=f"exact-ocmdp {__version__}")
    commands = root.add_subparsers(
        dest="command", required=True, metavar="COMMAND", prog="ocmdp", help=argparse.SUPPRESS
    )
    purposes = {name: purpose for group in PURPOSES.values() for name, purpose in group.items()}

    def add(name: str, module: str, shared: str = "", needs: str = "MODEL") -> Options:
        """Returns the group for the command's own options. `needs` are its arguments, as the usage shows them."""
        examples = "".join(f"\n  ocmdp {name} {arguments}".rstrip() for arguments in EXAMPLES[name])
        usage, description = (
            f"ocmdp {name} {needs} [options]".replace("  ", " "),
            f"{purposes[name]}\n\nexamples:{examples}",
        )
        command = commands.add_parser(name, usage=usage, description=description, allow_abbrev=False, add_help=False)
        command.register("action", None, StoreValue)
        command.set_defaults(given={}, read=None, handler=f"{module}.run_{name.replace('-', '_')}")
        return add_shared_options(command, name, shared, takes_a_model=needs.startswith("MODEL"))

    for add_group in (_add_answering, _add_making_sure, _add_showing, _add_exchanging, _add_paper):
        add_group(add)
    return root


def _overview() -> str:
    lines = ["Exact, certified answers about Markov decision processes with one counter."]
    for heading, commands in PURPOSES.items():
        lines += ["", f"{heading}:", *(f"  {name:<13}{purpose}" for name, purpose in commands.items())]
    return "\n".join(lines)


def _add_answering(add: _Add) -> None:
    command = add("solve", "core", "from eps relative everywhere best json certificate time size method constants")
    command.add_argument("--save-strategy", metavar="FILE", help="write the strategy")
    command.add_argument("--strategy", dest="save_strategy", help=argparse.SUPPRESS)  # its released name

    command = add("evaluate", "exchange", "from eps json certificate time size", "MODEL STRATEGY")
    command.add_argument(
        "strategy", metavar="STRATEGY", help="a strategy file, a certificate, or text such as 'q: slow'"
    )

    command = add("sweep", "sweep", "starts eps relative best figure time size")
    command.add_argument("-o", "--output", metavar="FILE", help=f"{_TABLE_OR_FIGURE}, or a .html page")
    command.add_argument("--digits", type=digits, metavar="N", help="the decimals of each value (default for LaTeX: 4)")
    command.add_argument(
        "--format", choices=("csv", "markdown", "latex"), help="of the table (default: by the file's ending, else csv)"
    )
    command.add_argument(
        "--certificates",
        metavar="FOLDER",
        help="where to write them (default: next to the output file, or in sweep-certificates)",
    )
    command.add_argument("--jobs", type=count, metavar="N", help="the processes to use (default: one for each core)")
    drawn = command.add_mutually_exclusive_group()
    drawn.add_argument("--draw", metavar="MEASURE", help="draw this measure, in place of the value")
    drawn.add_argument(
        "--threshold", metavar="[STATE=]ACTION", help="draw or list the counter from which this is played"
    )

    command = add("closed-form", "closed_form", "from json certificate time")
    command.add_argument("--symbols", action="append", default=[], metavar="A,B", help="keep these constants in it")
    fixed = command.add_mutually_exclusive_group()
    fixed.add_argument("--strategy", metavar="FILE", help="read a strategy: without --symbols, a counterless one")
    fixed.add_argument("--play", action="append", metavar="STATE=ACTION", help="fix one choice (repeatable)")

    command = add("ranges", "closed_form", "from eps json certificate figure time", "MODEL --vary C=A..B")
    command.add_argument("--vary", required=True, metavar="NAME=LOW..HIGH", help="the constant and its range")
    command.add_argument(
        "--max-pieces", type=count, default=DEFAULT_PIECES, metavar="N", help="stop at so many (default: %(default)s)"
    )
    command.add_argument("-o", "--output", metavar="FILE", help=_TABLE_OR_FIGURE)

    command = add("tradeoff", "tradeoff", "from eps json figure time", "MODEL MEASURE")
    command.add_argument("against", metavar="MEASURE", help="a measure, or a sum of multiples of measures")
    command.add_argument("--at-least", action="store_true", help="the budget is a lower bound on it")
    command.add_argument(
        "--max-corners", type=count, default=DEFAULT_PIECES, metavar="N", help="stop at so many (default: %(default)s)"
    )
    command.add_argument("--certificates", metavar="FOLDER", help="write one for each corner")
    command.add_argument("-o", "--output", metavar="FILE", help=_TABLE_OR_FIGURE)

    command = add("distribution", "distribution", "from eps json certificate figure time")
    command.add_argument("--strategy", metavar="STRATEGY", help=_GIVEN_STRATEGY)
    command.add_argument("--up-to", metavar="N", help="the last value listed (default: past the highest quantile)")
    command.add_argument("--quantiles", default="0.5,0.9,0.99", metavar="P,Q", help="default: %(default)s")
    command.add_argument("-o", "--output", metavar="FILE", help=_TABLE_OR_FIGURE)


def _add_making_sure(add: _Add) -> None:
    command = add("check", "core", "json", "FILE")
    command.add_argument("file", metavar="FILE", help="a certificate")
    command.add_argument("--model", help="also confirm that the certificate is about this model")
    command.add_argument("--show-model", action="store_true", help="print the model that the claim is about")

    command = add("prove", "prove", "output json", "FILE")
    command.add_argument("file", metavar="FILE", help="a certificate")
    command.add_argument("--run", action="store_true", help="also have Coq check it, and report")
    command.add_argument("--time-limit", type=seconds, metavar="SECONDS", help="stop Coq after this long")

    command = add("compare", "compare", "from relative json certificate time size")
    claims = command.add_mutually_exclusive_group()
    claims.add_argument("--claim", metavar="NUMBER", help="a decimal, a fraction, inf, or a bound such as '<= 2*n + 1'")
    claims.add_argument(
        "--claims", metavar="FILE", help="a table with a column `claim`, or a PRISM property file with RESULT comments"
    )
    command.add_argument(
        "--ignore-column", action="append", default=[], metavar="NAME", help="a column that plays no part (repeatable)"
    )
    command.add_argument("--tolerance", help="the error allowed (default: half a unit of the claim's last decimal)")

    command = add("simulate", "simulate", "from eps json figure time size")
    command.add_argument("--strategy", metavar="STRATEGY", help=_GIVEN_STRATEGY)
    command.add_argument("--runs", type=count, metavar="N", help="the number of runs (default: to suit the question)")
    command.add_argument("--max-steps", type=count, metavar="N", help="the steps of one run (default: likewise)")
    command.add_argument("--seed", type=int, default=0, help="of the random numbers (default: %(default)s)")
    command.add_argument("--quantiles", metavar="P,Q", help="also these of the time until the end, or of the counter")
    command.add_argument("--paths", type=count, default=5, metavar="N", help="the runs drawn (default: %(default)s)")
    command.add_argument("-o", "--output", metavar="FILE", help="draw sample paths into a .pdf, .png or .svg file")


def _add_showing(add: _Add) -> None:
    command = add("report", "showing", "from eps relative best certificate time size", "MODEL -o FILE")
    command.add_argument("-o", "--output", required=True, metavar="FILE", help="a .html or .tex file")
    command.add_argument("--whole", action="store_true", help="show every table in full")

    command = add("plot", "showing", "from eps relative best figure time size", "MODEL -o FILE")
    command.add_argument(
        "-o", "--output", required=True, metavar="FILE", help="a .png, .svg or .pdf file, or .dot for the model"
    )
    command.add_argument("--kind", choices=PLOT_KINDS, default="all", help="default: all but the model")
    command.add_argument("--states", metavar="A,B", help="the states to draw (default: up to six, the start first)")
    command.add_argument("--residual", action="store_true", help="subtract the polynomial with which the value grows")
    command.add_argument(
        "--strategy",
        dest="strategies",
        action="append",
        metavar="FILE",
        help="draw this strategy's value beside the best one (repeatable)",
    )
    command.add_argument("--up-to", type=count, metavar="N", help="the last counter value drawn")


def _add_exchanging(add: _Add) -> None:
    command = add("examples", "core", needs="[NAME]")
    command.add_argument("name", nargs="?", metavar="NAME", help="the example to print")

    add("convert", "exchange", "output")

    command = add("export", "exchange", "from eps relative output certificate time size")
    command.add_argument(
        "--format", choices=("prism", "drn", "arrays"), help="default: by the file's ending, else prism"
    )
    command.add_argument("--height", type=count, metavar="N", help="the last level kept")

    command = add("suite", "suite", "json", needs="")
    task = command.add_mutually_exclusive_group()
    task.add_argument("-o", "--output", metavar="FOLDER", help="write the cases (default: list them)")
    task.add_argument("--results", metavar="FILE", help="judge a table with the columns `case` and `value`")
    task.add_argument("--run", metavar="'solver {file}'", help="run this on each case, and judge what it prints")
    command.add_argument(
        "--format", choices=("prism", "drn", "npz"), default="prism", help="of {file} (default: prism)"
    )
    command.add_argument("--pattern", metavar="REGEX", help="finds the number in the output (default: its last line)")
    command.add_argument(
        "--time-limit", type=seconds, default=60, metavar="SECONDS", help="for each case (default: %(default)s)"
    )
    command.add_argument("--tolerance", default="1e-6", help="relative (default: %(default)s)")
    command.add_argument("--junit", metavar="FILE", help="write the verdicts as a report for CI")
    command.add_argument("--known", metavar="FILE", help="cases that may fail, one a line")
    command.add_argument("--save-known", metavar="FILE", help="write such a file of those that fail now")
    command.add_argument("--allow-missing", action="store_true", help="for --results: pass a table that lacks cases")
    for name in ("question", "trap", "size"):
        command.add_argument(f"--{name}", metavar="A,B", help=f"only the cases of this {name}")
    command.add_argument("--doubles", action="store_true", help="only the cases that double precision can pass")
    command.add_argument("--seed", type=int, default=0, help="for other numbers and orders (default: %(default)s)")


def _add_paper(add: _Add) -> None:
    command = add("tour", "paper", needs="")
    command.add_argument("-o", "--output", default="tour.ipynb", metavar="FILE", help="default: %(default)s")

    add("analyze", "paper", "from eps json certificate")

    command = add("reduce", "paper", "output json", "FILE.cnf")
    command.add_argument("file", metavar="FILE.cnf", help="a formula in conjunctive normal form")
    command.add_argument("--from-one", action="store_true", help="add the gadget that lets the counter start at 1")
    command.add_argument("--halves", action="store_true", help="make every probability 1/2")
