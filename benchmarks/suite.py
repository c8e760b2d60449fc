"""python -m benchmarks.suite [--limit SECONDS]: other solvers on the test suite. Needs Linux and the `peers` extra."""

import argparse
import contextlib
import io
import math
import multiprocessing
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from importlib.metadata import version
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

from exact_ocmdp.testing import Case, cases
from exact_ocmdp.views.tables import as_markdown

from . import reference
from .pages import DOCS, write_section

_FAR_OFF = 0.001


def storm(mode: str, case: Case) -> list[Any]:
    import stormpy

    environment = stormpy.Environment()
    environment.solver().force_soundness = mode == "sound"
    build = stormpy.build_model_from_drn[stormpy.Rational] if mode == "exact" else stormpy.build_model_from_drn
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "case.drn")).write_text(case.text("drn"))
        built = build(str(path))
    found = stormpy.model_checking(built, stormpy.parse_properties(case.prism_property)[0], environment=environment)
    values = (found.get_value(state) for state in range(built.nr_states))
    return [str(value) if mode == "exact" else float(value) for value in values]


def toolbox(method: str, case: Case) -> list[float]:
    from mdptoolbox import mdp

    transitions, rewards, discount = case.arrays("mdptoolbox")
    arguments = (transitions, rewards) if case.question.is_long_run else (transitions, rewards, discount)
    solver = getattr(mdp, method)(*arguments)
    solver.run()
    values = [solver.average_reward] * len(rewards) if case.question.is_long_run else solver.V
    return [case.sign * float(value) for value in values]


def quantecon(method: str, case: Case) -> list[float]:
    from quantecon.markov import DiscreteDP

    return [case.sign * float(value) for value in DiscreteDP(*case.arrays("quantecon")).solve(method).v]


def in_doubles(case: Case) -> list[Any]:
    return reference.solve(*reference.from_arrays(*case.arrays()), case.start)[0]


class Peer(NamedTuple):
    name: str
    solve: Callable[[Case], list[Any]]
    questions: str | None = None  # those that it offers, if not all


PEERS = [
    *(Peer(f"Storm, {mode}", partial(storm, mode)) for mode in ("default", "sound", "exact")),
    Peer("pymdptoolbox, ValueIteration", partial(toolbox, "ValueIteration"), "discounted"),
    Peer("pymdptoolbox, PolicyIteration", partial(toolbox, "PolicyIteration"), "discounted"),
    Peer("pymdptoolbox, RelativeValueIteration", partial(toolbox, "RelativeValueIteration"), "average"),
    *(
        Peer(f"QuantEcon, {method}", partial(quantecon, method), "discounted")
        for method in ("value_iteration", "modified_policy_iteration", "policy_iteration")
    ),
    Peer("The reference solver, in doubles", in_doubles),
]


def _send_values(pipe: Connection, peer: Peer, case: Case) -> None:
    with contextlib.redirect_stdout(io.StringIO()), contextlib.suppress(Exception):
        pipe.send(peer.solve(case))


def _values(peer: Peer, case: Case, limit: float) -> list[Any] | None:
    """None if the peer fails, or takes too long."""
    context = multiprocessing.get_context("fork")  # which keeps what has been imported and compiled
    near, far = context.Pipe()
    process = context.Process(target=_send_values, args=(far, peer, case))
    process.start()
    far.close()
    try:
        return near.recv() if near.poll(limit) else None
    except EOFError:
        return None
    finally:
        process.kill()
        process.join()


def _confirm(case: Case) -> None:
    """Before a peer is said to be wrong, a second method must find exactly the certified values."""
    second, _ = reference.solve(*case.fractions(), case.start)
    if second != [ends.lower for ends in case.values] or not all(ends.exact for ends in case.values):
        sys.exit(f"{case}: the reference solver and the certificate differ")


def _largest_error(case: Case, values: list[Any]) -> float:
    """Relative, and infinite if one of the two numbers is."""
    errors = []
    for claim, (value, _) in zip(values, case.values):
        number = math.inf if "inf" in str(claim).lower() else Fraction(claim) if claim == claim else math.nan
        if isinstance(number, float) or isinstance(value, float):
            errors.append(0 if number == value else math.inf)
        else:
            errors.append(float(abs(number - value) / (abs(value) or 1)))
    return max(errors)


def _listed(names: list[str]) -> str:
    families = [name.partition("-")[0] for name in names]
    return ", ".join(f"{family} {families.count(family)}" for family in dict.fromkeys(families))


def _row(peer: Peer, limit: float) -> list[str]:
    offered, errors, silent = cases(peer.questions, doubles=True), {}, []
    peer.solve(offered[0])  # imports and compiles
    for case in offered:
        if (values := _values(peer, case, limit)) is None:
            silent.append(case.name)
        elif failures := case.errors(dict(enumerate(values[: len(case.values)]))):
            _confirm(case)
            errors[case.name] = _largest_error(case, values)
            print(f"{peer.name}, {case}: {failures[0]}", file=sys.stderr)
    hard = [case for case in cases(peer.questions) if case.beyond_doubles]
    passed = [
        case for case in hard if (found := _values(peer, case, limit)) and not case.errors(dict(enumerate(found)))
    ]
    far_off = [name for name, error in errors.items() if error > _FAR_OFF]
    right = f"{len(offered) - len(errors) - len(silent)} of {len(offered)}"
    largest, beyond = f"{max(errors.values()):.2g}" if errors else "", f"{len(passed)} of {len(hard)}" if hard else ""
    return [peer.name, right, str(len(errors) - len(far_off)), _listed(far_off), largest, _listed(silent), beyond]


def tables(limit: float) -> Iterator[str]:
    libraries = ", ".join(f"{name} {version(name)}" for name in ("stormpy", "pymdptoolbox", "quantecon"))
    yield f"With {libraries}, and {limit:g} s for each case.\n"
    header = ["Solver", "Right", f"Off by up to {_FAR_OFF:g}", "Off by more", "Largest error", "No answer"]
    header.append("Right beyond doubles")
    yield as_markdown([header, *(_row(peer, limit) for peer in PEERS)])


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.suite")
    parser.add_argument("--limit", type=float, default=10, help="seconds for one case (default: %(default)s)")
    warnings.simplefilter("ignore")
    written = "\n".join(tables(parser.parse_args().limit))
    write_section(DOCS / "testing.md", "benchmarks.suite", written)


if __name__ == "__main__":
    main()
