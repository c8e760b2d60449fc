import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

from exact_ocmdp import InputError, InputNote, from_qbd, parse_model, solve


def test_qbd_blocks_and_rates():
    """The QBD example of the BuTools manual."""
    blocks = [[0, 0], [3, 4]], [[-6, 5], [3, -12]], [[1, 0], [2, 0]]
    text = (
        "start one(1)\none rates -> 1: one(+1), 5: two(0)\ntwo rates -> 2: one(+1), 3: one(0), 3: one(-1), 4: two(-1)"
    )
    for model in (from_qbd(*blocks, rates=True, phases=["one", "two"]), parse_model(text)):
        assert [solve(model, (phase, 1)).value for phase in ("one", "two")] == [Fraction(115, 119), Fraction(73, 119)]


def test_qbd_blocks_by_action():
    result = solve(from_qbd({"slow": [["1/2"]], "fast": [["3/4"]]}, {"slow": [["1/4"]], "fast": [[0]]}, [["1/4"]]))
    assert (result.value, result.strategy("phase0", 1)) == (2, "fast")


@pytest.mark.parametrize(
    ("blocks", "rates", "cause"),
    [
        (([[0.1 + 0.2]], [[0]], [["7/10"]]), False, r"down\[0\]\[0\]: the float"),
        (([[1]], [[0, 0]], [[0]]), False, "local: expected 1 rows of 1"),
        (([[3]], [[-4]], [[2]]), True, "row 0 .* sums to 0, and this one to 1"),
        (({"a": [[1]]}, {"b": [[0]]}, [[0]]), False, "same actions"),
    ],
)
def test_bad_qbd_blocks(blocks, rates, cause):
    with pytest.raises(InputError, match=cause):
        from_qbd(*blocks, rates=rates)


def test_boundary_blocks_and_costs():
    """M/E2/1 at load 1/2, whose empty level has one phase. Pollaczek-Khinchine gives 7/8."""
    blocks = [[0, 0], [4, 0]], [[-5, 4], [0, -5]], [[1, 0], [0, 1]]
    boundary = {"local0": [[-1]], "up0": [[1, 0]], "down1": [[0], [4]]}
    assert solve(from_qbd(*blocks, rates=True, cost="n", **boundary), average=True).value == Fraction(7, 8)
    second_stage = from_qbd(*blocks, rates=True, cost=[0, 1], cost0=0, **boundary)
    assert solve(second_stage, average=True).value == Fraction(1, 4)
    with pytest.raises(InputError, match="needs up0 and down1"):
        from_qbd(*blocks, rates=True, local0=[[-1]])


def test_costs_by_action():
    speeds = from_qbd(
        {"slow": [["5/4"]], "fast": [[3]]}, [[0]], [[1]], rates=True, local0=[[0]],
        cost={"slow": "n", "fast": "n + 30"}, cost0=0,
    )  # fmt: skip
    result = solve(speeds, average=True)
    assert abs(result.value - Fraction("3.27489415838")) < 1e-11 and result.strategy("phase0", 8) == "fast"


@pytest.mark.parametrize("kind", [np.array, sparse.csr_array, sparse.coo_matrix, sparse.lil_matrix])
def test_short_floats_and_sparse_matrices(kind):
    down, up = kind(np.diag([0.7, 0.7])), kind(np.array([[0, 0.3], [0.3, 0]]))
    assert solve(from_qbd(down, kind(np.zeros((2, 2))), up)).value == Fraction(5, 2)


def test_other_floats_are_rationalised_on_request():
    blocks = [[2 / 3]], [[0.0]], [[1 / 3]]
    with pytest.raises(InputError, match=r"down\[0\]\[0\]: the float 0.666.*rationalize"):
        from_qbd(*blocks)
    with pytest.warns(InputNote, match="changed no entry by more than 3.8e-17"):
        result = solve(from_qbd(*blocks, rationalize=1e-12))
    assert result.value == 3 and "rationalised" in result.question


def test_rows_are_renormalised_only_as_far_as_rounding_explains():
    rise, fall = 1 / math.pi, 1 - 1 / math.pi
    assert abs(solve(from_qbd([[fall]], [[0]], [[rise]], rationalize=1e-9)).value - 1 / (fall - rise)) < 1e-7
    generator = from_qbd([[math.pi]], [[-math.pi - math.e]], [[math.e]], rates=True, rationalize=1e-9)
    assert abs(solve(generator).value - 1 / (math.pi - math.e)) < 1e-7
    with pytest.raises(InputError, match="the probabilities sum to"):
        from_qbd([[0.6]], [[0]], [[rise]], rationalize=1e-9)
    with pytest.raises(InputError, match="nan is not a finite number"):
        from_qbd([[math.nan]], [[0]], [[0.5]], rationalize=1e-9)
