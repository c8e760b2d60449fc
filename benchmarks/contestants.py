"""One timed run of each solver, from the text that it reads to its answer. Imports are not timed."""

import json
import re
import shlex
import subprocess
import tempfile
import time
import timeit
from ast import literal_eval
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from fractions import Fraction
from importlib import import_module
from io import StringIO
from pathlib import Path
from pkgutil import walk_packages
from statistics import median
from typing import Any

from flint import fmpq

import proofs_checks
from exact_ocmdp import Model, Result, cli, from_qbd, parse_model, prove, solve, solver
from exact_ocmdp.base import tuning
from exact_ocmdp.base.graphs import EXIT, end_components
from exact_ocmdp.base.notes import collecting_notes
from exact_ocmdp.base.rationals import ONE, to_fraction
from exact_ocmdp.certificate.writing import to_text
from exact_ocmdp.formats.finite_mdp import property_for
from exact_ocmdp.formats.loading import Source
from exact_ocmdp.formats.prism import constants_in
from exact_ocmdp.formats.request import Request
from exact_ocmdp.lp.floating import one_blas_thread
from exact_ocmdp.lp.mean_payoff import best_gain, program_of
from exact_ocmdp.lp.rounded import nearly_greatest
from exact_ocmdp.lp.simplex import Program
from exact_ocmdp.model.kinds import kind_asked
from exact_ocmdp.solver.components import trend_rows
from exact_ocmdp.solver.unfolding import unfold
from exact_ocmdp.tasks.proving.running import run_coqc

from .dense import dense_blocks, mean_level
from .families import clamped_prism

# The solvers are imported on first use, which must not be timed.
for _module in walk_packages(solver.__path__, f"{solver.__name__}."):
    import_module(_module.name)

Figures = dict[str, Any]  # numbers, and the message of a run without an answer
Begin = Callable[[], None]  # starts the time limit

_CALLS = 50
EPSILON = "1e-9"
AVERAGE = 'R{"cost"}min=? [LRA]'


def is_prism(text: str) -> bool:
    return text.startswith("mdp")


def ours(
    begin: Begin,
    text: str,
    counter: int | None = None,
    eps: str = EPSILON,
    method: str = "auto",
    maximize: bool = False,
    average: bool = False,
    probability: str | None = None,
) -> Figures:
    """From the model's text to a checked result."""
    source = Source("m.nm" if is_prism(text) else "m.ocmdp", text)
    kind = kind_asked(average=average, probability=probability)
    request = Request("e" if is_prism(text) else None, start_counter=counter, kind=kind)
    constants_in("", "")  # like an import, this builds the parser of the PRISM language once
    begin()
    began = time.perf_counter()
    with collecting_notes():
        model = source.model(request)
    result = solve(model, eps=eps, method=method, maximize=maximize)
    solved = time.perf_counter()
    proofs_checks.verify(result.certificate)
    return {
        "seconds": solved - began,
        "checking": time.perf_counter() - solved,
        "height": result.height,
        "certificate": len(to_text(result.certificate)),
        "value": result.lower,
    }


def ours_as_written(begin: Begin, text: str, question: str) -> Figures:
    """From the text of a PRISM file without a counter to a checked result."""
    constants_in("", "")
    begin()
    began = time.perf_counter()
    with collecting_notes():
        result = solve(Source("m.nm", text).model(Request(property=question)))
    return {"seconds": time.perf_counter() - began, "states": len(result.model.states), "value": result.lower}


def command(begin: Begin, name: str, text: str, options: str, tuned: str = "") -> Figures:
    """From a file to its JSON, by `solve` unless the options begin with another command.

    `tuned` changes one number of `base.tuning`, as in "LEAP=0".
    """
    words = shlex.split(options)
    chosen = words.pop(0) if words and not words[0].startswith("-") else "solve"
    if tuned:
        setting, value = tuned.split("=")
        getattr(tuning, setting)  # a misspelt name must not pass for a heuristic that is worth nothing
        setattr(tuning, setting, literal_eval(value))
    constants_in("", "")
    output, messages = StringIO(), StringIO()
    with tempfile.TemporaryDirectory() as folder, redirect_stdout(output), redirect_stderr(messages):
        (path := Path(folder, name)).write_text(text, "utf-8")
        begin()
        began = time.perf_counter()
        status = cli.main([chosen, str(path), *words, "--json"])
        figures: Figures = {"seconds": time.perf_counter() - began, "status": status}
    if status:
        figures["message"] = messages.getvalue().splitlines()[-1]
    if status == 0 and chosen == "solve" and "inf" not in (lower := json.loads(output.getvalue())["lower"]):
        figures["value"] = to_fraction(fmpq(lower))
    return figures


def ours_on_blocks(begin: Begin, phases: int) -> Figures:
    """From the blocks of a dense queue to its checked mean level."""
    down, local, up, local0 = dense_blocks(phases)
    begin()
    began = time.perf_counter()
    result = solve(from_qbd(down, local, up, rates=True, local0=local0, cost="n"), average=True)
    return {"seconds": time.perf_counter() - began, "value": result.lower}


def matrix_methods(begin: Begin, phases: int) -> Figures:
    """The median of many calls, since one is too short to time."""
    blocks = dense_blocks(phases)
    begin()
    with one_blas_thread():
        seconds = median(timeit.repeat(lambda: mean_level(*blocks), number=1, repeat=_CALLS))
        return {"seconds": seconds, "value": mean_level(*blocks)}


def cut_off(text: str) -> int:
    """The lowest power of two at which the clamped model's value is within ε of the true one."""
    if is_prism(text):
        return 128 if "min(e" in text else 100  # the start, and room to recharge; the values are compared later
    model, ceiling = parse_model(text), 2
    result = solve(model, eps="1e-12")
    while ceiling < model.start.counter or abs(_clamped_value(result, ceiling) - Fraction(result.lower)) > Fraction(
        EPSILON
    ):
        ceiling *= 2
    return ceiling


def _clamped_value(result: Result, ceiling: int) -> Fraction:
    """By our own policy iteration: asking Storm at every ceiling would take hours."""
    model, size = result.model, len(result.model.states)
    places = [(state, level) for level in range(1, ceiling + 1) for state in range(size)]
    rows, rules = unfold(model, places, lambda state, level: EXIT if level <= 0 else (ceiling - 1) * size + state)
    preferred = [i for i, row in enumerate(rows) if rules[i] == result.strategy.rule(*places[row.state])]
    values = nearly_greatest(len(places), rows, preferred, 80).values
    return to_fraction(values[places.index((model.numbers[model.start.state], model.start.counter))])


def storm(begin: Begin, text: str, ceiling: int, mode: str, average: bool = False) -> Figures:
    """`mode` is "exact", "sound" (within ε), "loose" (sound, at Storm's default precision) or "default"."""
    if is_prism(text):
        text = text.replace("CAP;", f"CAP = {ceiling};") + '\nlabel "done" = e=0;\nrewards "cost" true : 1; endrewards'
    else:
        text = clamped_prism(parse_model(text), ceiling, average)
    return storm_on(begin, text, AVERAGE if average else property_for(maximize=False), mode)


def storm_on(begin: Begin, text: str, question: str, mode: str) -> Figures:
    """From the text of a PRISM file to the answer."""
    import stormpy

    environment = stormpy.Environment()
    if mode in ("sound", "loose"):
        environment.solver().force_soundness = True
    if mode == "sound":
        settings = environment.solver().min_max()
        settings.relative_termination_criterion = False
        settings.precision = stormpy.Rational(str(Fraction(EPSILON)))
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "model.nm")).write_text(text)
        begin()
        began = time.perf_counter()
        program = stormpy.parse_prism_program(str(path), prism_compatibility=True)
    questions = stormpy.parse_properties(question, program)
    built = (stormpy.build_model[stormpy.Rational] if mode == "exact" else stormpy.build_model)(program, questions)
    answer = stormpy.model_checking(built, questions[0], only_initial_states=True, environment=environment)
    ended = time.perf_counter()
    value = float(answer.get_value(built.initial_states[0]))
    return {"seconds": ended - began, "value": value}


def our_simplex(begin: Begin, text: str) -> Figures:
    """The trend program, with its dual."""
    model = parse_model(text)
    begin()
    began = time.perf_counter()
    _, rows = trend_rows(model, end_components(model.rules, model.tail_rules)[0])
    optimum = best_gain(len(model.states), rows, [ONE] * len(rows))
    assert any(optimum.dual)
    return {"seconds": time.perf_counter() - began, "value": to_fraction(optimum.primal[-1])}


def trend_program(model: Model) -> Program:
    _, rows = trend_rows(model, end_components(model.rules, model.tail_rules)[0])
    return program_of(len(model.states), rows, [ONE] * len(rows))


def qsopt(begin: Begin, program: Program) -> Figures:
    def linear(terms: dict[int, object]) -> str:
        return " ".join(f"+ {c} x{k}".replace("+ -", "- ") for k, c in terms.items() if c) or "0 x0"

    lines = ["Maximize", f" objective: {linear(dict(enumerate(program.objective)))}", "Subject To"]
    lines += [f" r{i}: {linear(dict(row))} <= {b}" for i, (row, b) in enumerate(zip(program.rows, program.bounds))]
    lines += ["Bounds", *(f" x{k} free" for k in range(len(program.objective))), "End", ""]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "trend.lp").write_text("\n".join(lines))
        begin()
        began = time.perf_counter()
        subprocess.run(["esolver", "-O", "trend.sol", "-L", "trend.lp"], cwd=folder, check=True, capture_output=True)
        seconds = time.perf_counter() - began
        found = re.search(r"Value = (\S+)", Path(folder, "trend.sol").read_text())
    assert found, "QSopt_ex found no optimum"
    return {"seconds": seconds, "value": Fraction(found[1])}


def coq(begin: Begin, text: str, asked: dict[str, Any]) -> Figures:
    """coqc on the file that `prove` writes."""
    source = prove(solve(parse_model(text), eps=EPSILON, **asked)).source
    begin()
    began = time.perf_counter()
    run_coqc(source)
    return {"seconds": time.perf_counter() - began, "file": len(source.encode())}
