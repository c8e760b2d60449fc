"""The cases by name: each family, for each of its questions, in three sizes."""

import re
from collections.abc import Collection, Iterable, Iterator
from functools import partial
from random import Random

from ..base.errors import InputError, suggestion
from ..model.explicit import QUESTIONS, Asked, ExplicitMdp, ListedAction
from ..tasks.cases import Case
from .families import FAMILIES, Family

SIZES = ("small", "medium", "large")
TRAPS = tuple(dict.fromkeys(family.trap for family in FAMILIES))
_Filter = str | Iterable[str] | None


def cases(
    question: _Filter = None, trap: _Filter = None, size: _Filter = None, *, doubles: bool = False, seed: int = 0
) -> list[Case]:
    """Each filter is a name or several. A question may also be a kind alone, such as "cost".

    `doubles` leaves out the cases that double precision cannot be expected to pass. Another seed gives other
    numbers, and another order of the states and the actions.

    >>> [str(each) for each in cases("max_cost", "rare_exits", doubles=True)]
    ['rare_exit-max_cost-small', 'rare_exit-max_cost-medium']
    """
    kinds = list(dict.fromkeys(Asked.of(name).kind for name in QUESTIONS))
    questions = _chosen(question, [*QUESTIONS, *kinds], "question")
    traps, sizes = _chosen(trap, TRAPS, "trap"), _chosen(size, SIZES, "size")
    return [
        each
        for family, asked, own_size, each in _all(seed)
        if questions & {asked, Asked.of(asked).kind}
        and family.trap in traps
        and own_size in sizes
        and not (doubles and each.beyond_doubles)
    ]


def case(name: str) -> Case:
    """
    >>> case("rare_exit-min_cost-small-seed7").question.name
    'min_cost'
    """
    seeded = re.search("-seed(-?[0-9]{1,18})$", name)
    known = {each.name: each for *_, each in _all(int(seeded[1]) if seeded else 0)}
    if name not in known:
        raise InputError(f"there is no case {name[:80]!r}{suggestion(name, known)}")
    return known[name]


def _chosen(given: _Filter, known: Collection[str], what: str) -> set[str]:
    if given is None:
        return set(known)
    listed = given.split(",") if isinstance(given, str) else given
    names = [name.strip() for name in listed]
    if unknown := [name for name in names if name not in known]:
        raise InputError(f"unknown {what} {unknown[0]!r}: choose from {', '.join(known)}")
    return set(names)


def _all(seed: int) -> Iterator[tuple[Family, str, str, Case]]:
    for family in FAMILIES:
        for question in family.questions.split():
            for size, scale in zip(SIZES, family.scales):
                name = f"{family.build.__name__}-{question}-{size}" + (f"-seed{seed}" if seed else "")
                build, again = partial(_built, family, question, scale, name), f'exact_ocmdp.testing.case("{name}")'
                beyond = family.beyond_doubles if size == SIZES[-1] else ""
                yield family, question, size, Case(name, build, family.mistake, again, beyond, family.trap)


def _built(family: Family, question: str, scale: int, name: str) -> ExplicitMdp:
    """The states and the actions are shuffled, so that no solver is right by the luck of their order."""
    random = Random(name)
    drafted = family.build(scale, Asked.of(question, family.discount(scale)), random)
    numbers = _shuffled(len(drafted.moves), random)
    moves: list[list[ListedAction]] = [[] for _ in numbers]
    for state, own in enumerate(drafted.moves):
        for cost, targets in map(own.__getitem__, _shuffled(len(own), random)):
            moves[numbers[state]].append(ListedAction(cost, dict(sorted((numbers[t], p) for t, p in targets.items()))))
    return ExplicitMdp(moves, frozenset(map(numbers.__getitem__, drafted.goal)), numbers[drafted.start], drafted.asked)


def _shuffled(count: int, random: Random) -> list[int]:
    """Only `random()` is promised to give the same numbers in every version of Python."""
    return sorted(range(count), key=lambda _: random.random())
