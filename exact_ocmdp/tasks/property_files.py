"""Solving each property of a PRISM property file. One that has no answer does not stop the others."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ..base.clock import time_limited
from ..base.display import Displayable, displayable
from ..base.errors import InputError, LimitReached, suggestion
from ..base.files import FilePath
from ..base.given import Number
from ..base.notes import collecting_notes, note_each
from ..certificate.result import Result
from ..formats.loading import Source, read_source
from ..formats.property_files import Listed, PropertyFile, read_property_file, words_in
from ..formats.request import Request
from ..model.configurations import Start
from .solving import solve


@displayable
class Answer(NamedTuple):
    property: str
    name: str | None
    result: Result | None  # after a limit, the best one so far
    refused: str | None = None  # why the property is not answered
    limit: str | None = None  # what stopped the work on it


class Answers(list[Answer], Displayable):
    """One for each property of a file."""


def solve_properties(
    path: FilePath,
    properties: FilePath,
    constants: Mapping[str, Number] | None = None,
    start: Start | None = None,
    *,
    counter: str | None = None,
    ceiling: str = "auto",
    lift: str | Sequence[str] = (),
    **options: Any,
) -> Answers:
    """One answer for each property, in order. `options` go to `solve`."""
    request = Request.of(counter, None, None, ceiling, lift, None).starting(start)
    return Answers(answers(read_source(path), read_property_file(properties), request, constants or {}, options))


def answers(
    source: Source, listing: PropertyFile, request: Request, constants: Mapping[str, Number], options: Mapping[str, Any]
) -> Iterator[Answer]:
    declared = declared_constants(source, listing, constants)
    from ..formats.prism import unused_value_note

    # A value is only unused if no property needs it.
    unused = {unused_value_note(source.name, name) for name in constants}
    doubted, is_any_answered = set(unused), False
    for listed in listing.properties:
        with collecting_notes() as notes:
            given = listing.constants_for(listed, constants, declared)
            found = _answer(source, listed, listing.asking(request, listed), given, options)
        if found.result:
            is_any_answered = True
            doubted &= {*notes, *(unused_value_note(source.name, name) for name in constants.keys() - given)}
        note_each(each for each in notes if each not in unused)
        yield found
    if is_any_answered:
        note_each(sorted(each.replace("this question", "any property that is answered") for each in doubted))


def declared_constants(source: Source, listing: PropertyFile, given: Mapping[str, Number]) -> set[str]:
    """Those of both files. Raises the errors that every property would meet."""
    if not source.is_prism():
        raise InputError(f"{source.name}: only a PRISM file takes a file of properties")
    if not listing.properties:
        raise InputError(f"{listing.declarations.source}: the file has no property")
    declared = source.constant_names(listing.declarations)
    known = declared.union(*(words_in(listed.text) for listed in listing.properties))
    if unknown := sorted(given.keys() - known):
        raise InputError(f"{source.name}: there is no constant {unknown[0]}{suggestion(unknown[0], declared)}")
    return declared


def _answer(
    source: Source, listed: Listed, request: Request, constants: Mapping[str, Number], options: Mapping[str, Any]
) -> Answer:
    try:
        with time_limited(options.get("time_limit")):
            return Answer(listed.text, listed.name, solve(source.model(request, constants), **options))
    except InputError as refusal:
        return Answer(listed.text, listed.name, None, refused=str(refusal))
    except LimitReached as limit:
        return Answer(listed.text, listed.name, limit.result, limit=str(limit))
