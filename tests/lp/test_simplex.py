import shutil
from fractions import Fraction
from random import Random

import pytest
from flint import fmpq, fmpq_mat
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.contestants import qsopt, trend_program
from benchmarks.families import tangle
from exact_ocmdp import analyze, parse_model
from exact_ocmdp.base.rationals import to_fraction
from exact_ocmdp.lp.simplex import Infeasible, Optimal, Program, Unbounded, maximize
from exact_ocmdp.lp.sparse_lu import Singular, SparseLU

from ..oracle import SEEDS


def program(objective, rows, bounds):
    matrix = [{k: fmpq(entry) for k, entry in enumerate(row)} for row in rows]
    return Program(list(map(fmpq, objective)), matrix, list(map(fmpq, bounds)))


def dot(left, right):
    return sum((a * b for a, b in zip(left, right)), fmpq(0))


def check_witness(lp, answer):
    """Each kind of answer carries its own proof, by duality or by Farkas's lemma."""
    size = len(lp.objective)
    rows = [[row.get(k, 0) for k in range(size)] for row in lp.rows]
    columns = [[row[k] for row in rows] for k in range(size)]
    if isinstance(answer, Infeasible):
        y = answer.multipliers
        assert min(y) >= 0 and dot(y, lp.bounds) < 0 and not any(dot(y, column) for column in columns)
        return
    x = answer.primal if isinstance(answer, Optimal) else answer.point
    assert all(dot(row, x) <= bound for row, bound in zip(rows, lp.bounds))
    if isinstance(answer, Unbounded):
        assert dot(lp.objective, answer.direction) > 0 and all(dot(row, answer.direction) <= 0 for row in rows)
    else:
        assert all(y >= 0 for y in answer.dual) and [dot(answer.dual, c) for c in columns] == list(lp.objective)
        assert dot(answer.dual, lp.bounds) == dot(lp.objective, x)


@pytest.mark.parametrize(
    ("lp", "kind"),
    [
        (program([], [], []), Optimal),
        (program([0, 0], [], []), Optimal),
        (program([1], [], []), Unbounded),
        (program([], [[]], [-1]), Infeasible),
        (program([1, 1], [[1, 1]] * 3, [2] * 3), Optimal),
        (program([1], [[1], [-1]], [0, -1]), Infeasible),
        (program([1, 0], [[0, 1], [0, -1]], [0, -1]), Infeasible),  # and so is its dual
        (program([1, 1], [[1, -1]], [-5]), Unbounded),
    ],
)
def test_empty_and_degenerate_programs(lp, kind):
    answer = maximize(lp)
    assert isinstance(answer, kind)
    check_witness(lp, answer)


def test_beales_program_does_not_cycle():
    """Its dual, so that our pivots are those on which Dantzig's rule cycles. The optimum is -1/20."""
    columns = [[1, 0, 0], [0, 1, 0], [0, 0, 1], ["1/4", "1/2", 0], [-60, -90, 0], ["-1/25", "-1/50", 1], [9, 3, 0]]
    lp = program([0, 0, 1], columns, [0, 0, 0, "-3/4", 150, "-1/50", 6])
    for guess in ([0, 1, 2], None):
        answer = maximize(lp, guess)
        assert answer.primal[2] == fmpq(-1, 20)
        check_witness(lp, answer)


@settings(max_examples=400)
@given(SEEDS, st.booleans())
def test_random_programs_by_duality(random, guessing):
    size, count = random.randint(0, 5), random.randint(0, 10)

    def entries(length):
        return [random.choice([0, 0, 0, 1, -1, 2, -3]) for _ in range(length)]

    lp = program(entries(size), [entries(size) for _ in range(count)], [b + 1 for b in entries(count)])
    check_witness(lp, maximize(lp, random.sample(range(count + size), size) if guessing else None))


def test_single_pivots_from_cold_reach_the_trend_of_block_pivots():
    model = parse_model(tangle(25))
    answer = maximize(lp := trend_program(model))
    check_witness(lp, answer)
    assert to_fraction(answer.primal[-1]) == analyze(model).components[0].trend


@pytest.mark.skipif(not shutil.which("esolver"), reason="needs QSopt_ex")
@pytest.mark.parametrize("size", [5, 160])  # the larger one starts from a guessed basis
def test_the_trend_is_that_of_qsopt(size):
    model = parse_model(tangle(size))
    assert analyze(model).components[0].trend == Fraction(qsopt(lambda: None, trend_program(model))["value"])


@pytest.mark.parametrize("seed", range(12))
def test_sparse_elimination_agrees_with_dense(seed):
    random = Random(seed)
    size = random.choice([1, 4, 30, 60])
    rows = [{k: fmpq(random.randint(-3, 3)) for k in [i, *random.choices(range(size), k=4)]} for i in range(size)]
    dense, right = fmpq_mat([[row.get(k, 0) for k in range(size)] for row in rows]), [fmpq(k, 7) for k in range(size)]
    if dense.det() == 0:
        with pytest.raises(Singular):
            SparseLU(rows).solve(right)
    else:
        assert SparseLU(rows).solve(right) == dense.solve(fmpq_mat(size, 1, right)).entries()
        assert SparseLU(rows).solve_transposed(right) == dense.transpose().solve(fmpq_mat(size, 1, right)).entries()
