"""Among equally good actions, the choice that is shortest to say.

Where the bounds meet everywhere, any action that attains them is optimal, and the simplex picks among
such actions at random, as it were. One pass over the rows finds them all, so that the strategy can keep
one action over long ranges of levels.
"""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import compress

from .bracket import Bracket
from .steps import surely_ends


def with_ties_settled(exact: Bracket) -> Bracket:
    fold = exact.fold
    model, asymptote, _ = fold.problem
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
        optimal = [[rule for rule, tight in attains[n].items() if tight] if n >= 0 else [] for n in numbers]
        served = Counter(rule for rules in optimal[fold.height - 1 :] for rule in rules)
        # From the top down: the action that serves most residues, then the one played a period higher.
        for place in reversed(range(len(numbers))):
            if optimal[place]:
                above = numbers[place + fold.period] if place < fold.height - 1 else -1
                keeps = above >= 0 and choice[above] in optimal[place]
                choice[numbers[place]] = choice[above] if keeps else max(optimal[place], key=served.__getitem__)
    return replace(exact, choice=choice) if surely_ends(fold, choice) else exact
