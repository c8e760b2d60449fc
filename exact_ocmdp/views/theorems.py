"""What a theorem in Coq says, as text for a screen."""

from collections.abc import Iterator

from ..formats.coq.source import NO_AXIOMS
from ..tasks.proving.theorems import Theorem
from .summary import statement_lines


def theorem_lines(theorem: Theorem) -> Iterator[str]:
    yield f"PROVED by coqc ({NO_AXIOMS})" if theorem.proved else "Once coqc accepts it, this is proved:"
    yield from statement_lines(theorem.facts)
    yield from (f"Note: {note}." for note in theorem.notes)
    if theorem.other_facts:
        yield "Left out, and verified by the Python checker only:"
        yield from statement_lines(theorem.other_facts)
