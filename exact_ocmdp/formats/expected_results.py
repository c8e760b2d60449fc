"""The RESULT comments of a PRISM property file, as claims."""

import re
from collections.abc import Mapping
from contextlib import suppress

from ..base.errors import InputError
from ..base.given import exact
from ..base.notes import note
from .claims import ClaimRow
from .property_files import PropertyFile


def is_property_file(text: str) -> bool:
    return bool(re.search(r"//\s*RESULT\b", text))


def expected_results(listing: PropertyFile, given: Mapping[str, str], only: str | None) -> list[ClaimRow]:
    """Those that fit the constants that the user has given, as in PRISM. `only` may name one property."""
    source, rows, others = listing.declarations.source, [], 0
    chosen = [each for each in listing.properties if only is None or only.strip('"') in (each.name, each.text)]
    if not chosen:
        raise InputError(f"{source}: no property has the name or the text {only}")
    for listed in chosen:
        if not listed.expected:
            note(f"{listed.place}: this property has no RESULT comment, so there is nothing to compare")
        for place, constants, value in listed.expected:
            settings = (setting.partition("=") for setting in constants)
            if not all(_is_same(own, given.get(name, own)) for name, _, own in settings):
                others += 1
            elif value == "?" or value.startswith("Error"):
                note(f"{place}: the RESULT `{value[:40]}` claims no value, and is not compared")
            else:  # ~ marks a value as approximate, and all are taken to be
                rows.append(ClaimRow(place, value.removeprefix("~"), constants=constants, property=listed.text))
    if others:
        note(f"{source}: {others} RESULT comment(s) are for other values of the constants, and are not compared")
    if not rows:
        raise InputError(f"{source}: there is no RESULT comment to compare")
    return rows


def _is_same(one: str, other: str) -> bool:
    with suppress(InputError):
        return exact(one, "") == exact(other, "")
    return one.lower() == other.lower()
