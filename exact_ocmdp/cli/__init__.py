"""The `ocmdp` command. Exit status: 0 done, 1 rejected or refuted, 2 bad input, 3 a limit or an internal error."""

import io
import json
import os
import re
import sys
import warnings
from argparse import Namespace
from importlib import import_module

from ..base.clock import time_limited
from ..base.errors import STOPS, InputError, InputNote, InternalError, why_stopped
from .arguments import parser
from .options import check_repeated_options

_PROBABILITY = r'[\s(]*("[^"]*"\s*:\s*)?(P|S|LRA)(min|max)?\s*[=<>]'  # how such a PRISM property begins


def main(arguments: list[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    options = parser().parse_args(arguments)
    module, function = options.handler.split(".")
    try:
        # Each row of a table, and each property of a file, has the time limit to itself. It includes reading the model.
        is_whole_file = getattr(options, "properties", None) and options.property is None
        by_rows = options.command in ("sweep", "suite") or getattr(options, "claims", None) or is_whole_file
        with warnings.catch_warnings(), time_limited(None if by_rows else getattr(options, "time_limit", None)):
            _print_each_note_once()
            check_repeated_options(options)
            status: int = getattr(import_module(f".{module}", __name__), function)(options)
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # as in `ocmdp … | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 3
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except STOPS as stop:
        reason = why_stopped(stop)
        print(f"stopped: {reason}", file=sys.stderr)
        if options.command == "solve" and options.json:
            print(json.dumps(_widest_ends(options) | {"exact": False, "verified": False, "limit": reason}))
    except Exception as error:
        if os.environ.get("OCMDP_TRACEBACK"):
            raise
        cause = error if isinstance(error, InternalError) else repr(error)
        print(f"internal error: {cause}\nSet OCMDP_TRACEBACK=1 for details to report.", file=sys.stderr)
    return 3


def _widest_ends(options: Namespace) -> dict[str, str]:
    """As far as the model has been read."""
    model = options.read
    kind = model.kind if model else options.question
    if (kind and kind.ending) or re.match(_PROBABILITY, options.property or ""):
        return {"lower": "0", "upper": "1"}
    return {"lower": "-inf" if model and model.may_earn else "0", "upper": "inf"}


def _print_each_note_once() -> None:
    printed: set[str] = set()

    def print_note(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in printed:
            printed.add(str(message))
            print(f"note: {message}", file=sys.stderr)

    warnings.simplefilter("always", InputNote)
    warnings.showwarning = print_note
