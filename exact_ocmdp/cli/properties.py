"""solve, for a whole file of properties."""

import re
from argparse import Namespace
from pathlib import Path
from typing import Any

from ..base.errors import InputError
from ..formats.loading import read_source
from ..formats.property_files import read_property_file
from ..tasks.property_files import Answer, answers
from ..views.property_lines import answer_json, answer_line, closing_lines
from .shared import assignments, check_outputs, plain_request_of, saved, show, solving_options, working


def solve_each(options: Namespace) -> int:
    for flag, value in (
        ("--reward", options.reward),
        ("--measure", options.measure),
        ("--max", options.max),
        ("the kind of question", options.question),
    ):
        if value:
            raise InputError(f"each property says what it asks, so {flag} does not go with a whole file of them")
    listing, source = read_property_file(options.properties), read_source(options.model)
    request = plain_request_of(options).starting(options.start or None, options.start_counter)
    numbers = range(1, len(listing.properties) + 1)
    check_outputs(
        options, *(_numbered(path, n) for n in numbers for path in (options.certificate, options.save_strategy))
    )

    pending = answers(source, listing, request, assignments(options.const), solving_options(options))
    found, entries, failure = list[Answer](), [], 0
    while True:
        with working():
            answer = next(pending, None)
        if answer is None:
            break
        found.append(answer)
        files, status = _saved(options, answer, len(found))
        entries.append(answer_json(answer) | files)
        failure = max(failure, status)
        if not options.json:
            print(answer_line(answer), flush=True)
    show(options, {"results": entries}, closing_lines(found))
    if any(answer.refused for answer in found):
        return 2
    return 3 if any(answer.limit for answer in found) else failure


def _numbered(path: str | None, number: int) -> str | None:
    """c.json becomes c-1.json."""
    return path and re.sub(rf"{re.escape(Path(path).suffix)}$", lambda ending: f"-{number}{ending[0]}", path, count=1)


def _saved(options: Namespace, answer: Answer, number: int) -> tuple[dict[str, Any], int]:
    """What the JSON gains, and the exit status of the writing."""
    if (result := answer.result) is None:
        return {}, 0
    of_strategy = saved(_numbered(options.save_strategy, number), lambda path: result.strategy.save(path))
    of_certificate = saved(path := _numbered(options.certificate, number), result.save_certificate)
    return {"certificate": path} if path and not of_certificate else {}, max(of_strategy, of_certificate)
