import pytest

from exact_ocmdp import InputError, load, parse_strategy


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("asleep: slep", r"s:1: asleep has no action slep \(did you mean sleep\?\)"),
        ("asleep: wake", r"s:1: wake is not enabled at asleep\(3\)"),
        ("asleep: sleep for 1..2, sleep from 4", r"s:1: no action is given at asleep\(3\)"),
        ("asleep: sleep for 1..3\nasleep: sleep from 3", r"s:2: two actions are given at asleep\(3\)"),
        ("aslep: sleep", "did you mean asleep"),
        ("", r"no action is given at asleep\(1\)"),
        ("switch at 3\nasleep: sleep for 1..2, wake_cheaply from 3", "not enabled at level 1"),
    ],
)
def test_bad_strategies(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_strategy(text, load("wake_threshold"), "s")
