from fractions import Fraction

import pytest

from exact_ocmdp import Action, InputError, Model, parse_model, solve


def test_a_model_is_built_in_code():
    walk = Model([Action("x", [(Fraction(1, 4), 1, "x"), ("3/4", -1, "x")], name="step", cost="1/2")], ("x", 6))
    assert solve(walk).value == 6
    assert Model(walk.actions).actions == walk.actions


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        (Action("x", [(1 / 3, 1, "x"), ("2/3", -1, "x")]), r"probability: the float 0.3+ is not exact, .* '1/3'"),
        (Action("x", [(1, -1, "x")], cost=0.1 + 0.2), r"cost: the float 0.30+4 is not exact"),
        (Action("x", [(1, "1/2", "x")]), "must be an integer"),
        (Action("x", [(1, "x")]), r"an outcome is \(probability, counter change, target\)"),
        (Action("x\n", [(1, -1, "x\n")]), "printable"),
        (Action("x", [(1, -1, "x")], when=3), "`when` is"),
    ],
)
def test_bad_actions_are_explained(action, cause):
    with pytest.raises(InputError, match=cause):
        Model([action])


def test_a_model_cannot_be_changed():
    model = parse_model("x -> 1/4: x(+1), 3/4: x(-1)")
    for name in ("start", "rules", "may_earn"):
        with pytest.raises(AttributeError, match=name):
            setattr(model, name, None)
