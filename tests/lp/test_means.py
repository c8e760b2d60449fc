"""Least means by policy iteration, against the same program solved by single pivots."""

from collections import Counter
from random import Random

import numpy as np
import pytest
from flint import fmpq

from exact_ocmdp.base.graphs import EXIT, end_components
from exact_ocmdp.lp.arrays import Collapsed
from exact_ocmdp.lp.mean_payoff import program_of
from exact_ocmdp.lp.means import least_mean
from exact_ocmdp.lp.numbers import Numbers
from exact_ocmdp.lp.rows import NoSolution, Row
from exact_ocmdp.lp.simplex import Optimal, maximize


def random_row(random, state, targets, constant):
    weights = [random.randint(1, 3) for _ in targets]
    return Row(state, fmpq(constant), tuple(fmpq(weight, sum(weights)) for weight in weights), tuple(targets))


def random_rows(random):
    """The first rows are a policy that takes time. Others may take none, or less than none."""
    size = random.randint(1, 7)
    owners = [*range(size), *random.choices(range(size), k=random.randint(0, 8))]
    rows = [
        random_row(random, s, random.choices(range(size), k=random.randint(1, 2)), random.randint(-3, 9))
        for s in owners
    ]
    times = [fmpq(random.randint(1, 3) if index < size else random.randint(-1, 3)) for index in range(len(rows))]
    return size, rows, times


@pytest.mark.parametrize("bits", [None, 80])
def test_random_programs(bits):
    seen = Counter()
    for random in map(Random, range(400)):
        size, rows, times = random_rows(random)
        best = maximize(program_of(size, rows, times))
        try:
            mean = least_mean(size, rows, times, range(size), Numbers(bits))
        except NoSolution:
            seen["none" if not isinstance(best, Optimal) else "missed"] += 1
            continue
        x = mean.solved.values
        assert all(x[row.state] <= row.value(x) - mean.rate * time for row, time in zip(rows, times))
        assert 0 <= best.primal[-1] - mean.rate <= 2 * mean.noise
        seen["apart" if mean.apart else "together"] += 1
    # Rounding needs a little room, which a program with a single feasible rate does not have.
    assert seen["missed"] <= (4 if bits else 0) and min(seen[kind] for kind in ("none", "apart", "together")) >= 10, (
        seen
    )


def test_collapsing_in_arrays_finds_the_end_components_that_the_plain_search_does():
    for random in map(Random, range(30)):
        size, rows = 300, []
        for state in [*range(size), *random.sample(range(size), 40)]:
            near = [(state + random.randint(-2, 2)) % size for _ in range(random.choice([1, 1, 2]))]
            rows.append(
                random_row(random, state, [EXIT] if random.random() < 0.02 else near, int(random.random() < 0.05))
            )
        found = end_components(rows, [index for index, row in enumerate(rows) if not row.constant])
        assert found and np.flatnonzero(Collapsed(size, rows).inner).tolist() == sorted(
            i for _, own in found for i in own
        )
