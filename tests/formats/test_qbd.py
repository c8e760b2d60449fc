from fractions import Fraction

import pytest

from exact_ocmdp import InputError, from_qbd, parse_model, solve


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
        (([[0.5]], [[0]], [["1/2"]]), False, r"down\[0\]\[0\]: the float"),
        (([[1]], [[0, 0]], [[0]]), False, "local: expected 1 rows of 1"),
        (([[3]], [[-4]], [[2]]), True, "row 0 .* sums to 0, and this one to 1"),
        (({"a": [[1]]}, {"b": [[0]]}, [[0]]), False, "same actions"),
    ],
)
def test_bad_qbd_blocks(blocks, rates, cause):
    with pytest.raises(InputError, match=cause):
        from_qbd(*blocks, rates=rates)
