"""Among equally good actions, the choice that is shortest to say.

Where the bounds meet everywhere, any action that attains them is optimal. One pass over the rows finds them all, so
that the strategy can keep one action over long ranges of levels. An action is known by its name, since one name may
stand for several lines, each with its own range.
"""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import compress

from .bounds import FoldBounds
from .strategies import surely_ends


def with_ties_settled(exact: FoldBounds) -> FoldBounds:
    fold = exact.fold
    model, asymptote, *_ = fold.problem
    if exact.noise or exact.lower != exact.upper or not model.has_choices:
        return exact
    choosing = list(filter(model.has_choice, range(len(model.states))))
    rivals = {rule for state in choosing for rule in model.rules_of[state]}
    attains: defaultdict[int, dict[int, bool]] = defaultdict(dict)
    for row, rule, level in compress(
        zip(fold.rows, fold.rule_of, fold.level_of), map(rivals.__contains__, fold.rule_of)
    ):
        lasting = level < fold.height or asymptote.slacks[rule].degree() < 1
        tight = lasting and row.value(exact.upper) == exact.upper[row.state]
        attains[row.state][rule] = tight and attains[row.state].get(rule, True)
    choice = list(exact.choice)
    for numbers in (fold.table[state] for state in choosing):
        optimal = [{model.rules[rule].name: rule for rule, tight in attains[n].items() if tight} for n in numbers]
        for number, best in zip(numbers, _fewest_changes(optimal, fold.height, fold.period)):
            if best is not None:
                choice[number] = best
    return replace(exact, choice=choice) if surely_ends(fold, choice) else exact


def _fewest_changes(optimal: list[dict[str, int]], height: int, period: int) -> list[int | None]:
    """`optimal` has the best rules of each level, by name. From the top down, a name is kept as long as it can be."""
    depth: list[dict[str, int]] = []  # for how many periods downwards each name stays among the best
    for place, names in enumerate(optimal):
        below = depth[place - period] if place >= period else {}
        depth.append({name: below.get(name, 0) + 1 for name in names})
    residues_served = Counter(name for names in optimal[height - 1 :] for name in names)

    chosen: dict[int, str] = {}
    for place, names in reversed(list(enumerate(optimal))):
        if (above := chosen.get(place + period)) in names:
            chosen[place] = above
        elif names and place >= height - 1:
            chosen[place] = max(names, key=lambda name: (residues_served[name], depth[place][name]))
        elif names:
            chosen[place] = max(names, key=lambda name: (depth[place][name], residues_served[name]))
    return [names[chosen[place]] if names else None for place, names in enumerate(optimal)]
