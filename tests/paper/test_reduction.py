from fractions import Fraction
from itertools import product
from random import Random

import pytest

from exact_ocmdp import reduce_cnf, solve


def satisfiable(clauses):
    variables = max((abs(literal) for clause in clauses for literal in clause), default=0)
    worlds = product([False, True], repeat=variables)
    return any(all(any(world[abs(x) - 1] == (x > 0) for x in clause) for clause in clauses) for world in worlds)


def formula(seed, variables):
    random = Random(seed)
    clauses = [
        random.sample(range(1, variables + 1), random.randint(1, min(2, variables))) for _ in range(seed % 6 + 1)
    ]
    return [[random.choice([x, -x]) for x in clause] for clause in clauses]


FORMULAS = [[], [[]], *(formula(seed, 1 + seed % 3) for seed in range(12)), [[1, 2], [-1], [-2, 3], [-3]]]


@pytest.mark.parametrize(
    ("clauses", "from_one", "halves"),
    [
        *((clauses, False, False) for clauses in FORMULAS),
        *((clauses, *flags) for clauses in ([[1], [2]], [[1, 2], [-1], [-2]]) for flags in ((1, 0), (0, 1), (1, 1))),
        ([[1], [-2], [3]], True, True),
        ([[1], [2], [3], [4]], True, False),
        ([[1, 2], [-1], [-2, 3], [-3, 4], [-4]], False, False),
        ([[-1], [2], [-3, 1], [4]], False, False),
    ],
)
def test_the_value_decides_satisfiability(clauses, from_one, halves):
    model, _, n, gap, *_ = reduce_cnf(clauses, from_one=from_one, halves=halves)
    result = solve(model, eps="1/100")
    if not satisfiable(clauses):
        assert result.value == n
    else:
        assert result.upper <= n - gap if from_one else result.value == n - 1
    if halves:
        assert {p for action in model.actions for p, _, _ in action.outcomes} == {1, Fraction(1, 2)}


def test_the_value_behind_the_raising_gadget():
    assert reduce_cnf([[1, 2], [-1], [-2]], from_one=True).N == 215 != (5 + 2) * (2**5 - 1) - 6


def test_reduce_writes_a_model_with_k_and_n(ocmdp, tmp_path):
    (tmp_path / "f.cnf").write_text("c unsatisfiable\np cnf 2 3\n1 2 0\n-1 0 -2\n0\n%\n0\n")
    assert "# K = 6\n# N = 35\n" in ocmdp("reduce", "f.cnf").out
    assert ocmdp("reduce", "f.cnf", "--halves", "-o", "m.ocmdp", "--json").json["N"] == "52"
    assert ocmdp("solve", "m.ocmdp", "--json").json["lower"] == "52"


def test_reduce_says_when_solve_cannot_follow(ocmdp, tmp_path):
    for variables, too_hard in ((4, False), (7, True)):
        (tmp_path / "f.cnf").write_text(f"p cnf {variables} 1\n{variables} 0\n")
        assert ("cannot finish" in ocmdp("reduce", "f.cnf").err) == too_hard
