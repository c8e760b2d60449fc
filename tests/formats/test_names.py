"""An answer never depends on what things are called, even if a name is one that the product makes up itself."""

import ast
import re
from itertools import cycle, islice
from pathlib import Path
from random import Random

import pytest

import exact_ocmdp
from exact_ocmdp import InputError, evaluate, format_model, load, parse_model, parse_strategy, solve

PACKAGE = Path(exact_ocmdp.__file__).parent
# Where names are read, made up or looked up.
SOURCES = ["model/*.py", "formats/prism/*.py", "formats/text*.py", "formats/strategies.py", "solver/chain.py"]
BUILT = ["a1", "a2", "a3", "at_0_", "to_x", "x_drain", "go_4", "go_5", "x0", "goal", "switch", "unused", "n"]
PRISM_KEYWORDS = set(re.findall(r'"([a-z]+)"', (PACKAGE / "formats/prism/syntax.py").read_text().split('"""')[3]))


def own_words():
    trees = (ast.parse(path.read_text("utf-8")) for pattern in SOURCES for path in PACKAGE.glob(pattern))
    texts = (node.value for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant))
    return sorted({text for text in texts if isinstance(text, str) and re.fullmatch(r"[a-z]\w+", text)} | {*BUILT})


def renamings(roles, words):
    """Each word gets each kind of role once. `roles` has the names of each kind, and the others stay as they are."""
    for names in roles:
        for first in range(0, len(words), len(names)):
            yield dict(zip(names, islice(cycle(words), first, None)))


def renamed(text, names):
    return re.sub(r"\b[A-Z]{2}[0-9]\b", lambda found: names.get(found[0], found[0]), text)


def answer(result):
    return result.interval, list(result.measures.values()), result.question


def random_text(random):
    """With unnamed lines, a state that has no action at 0, a barrier and a reset, for the product to make names up."""
    states, lines = ["ST0", "ST1", "ST2"], ["const CO0 = 1/3", "const CO1 = 2", "const CO2 = 3", "start ST0(2)"]
    for number, state in enumerate(states):
        first, second = random.sample(states, 2)
        lines += [
            f"{state} [AC{number}] cost CO1 + {random.randint(0, 3)} -> CO0: {first}(+1), 1 - CO0: ST0(-1)",
            f"{state} cost CO2 when 1..{random.randint(1, 3)} -> 1/2: {second}(0), 1/2: stop",
            f"{state} [AC{number + 3}] cost 0 when 5.. -> stop",
        ]
    lines += ["ST1 cost 9 -> ST2(=1)", "ST0 cost 1 when 0 -> ST1(+1)", "ST0 [AC6] cost 2 when 0 -> ST2(+3)"]
    lines += ["measure all = 1", "measure one ST1 = n"]
    return "\n".join(lines + [f"measure m{number} [AC{number}] = 1 each" for number in (0, 3, 6)])


@pytest.mark.parametrize("question", [{}, {"discount": "9/10"}], ids=str)
def test_the_names_of_a_model_file_play_no_part(question):
    text = random_text(Random(len(question)))
    expected = answer(solve(parse_model(text), **question))
    roles = [[f"{kind}{number}" for number in range(count)] for kind, count in (("ST", 3), ("AC", 7), ("CO", 3))]
    for names in renamings(roles, own_words()):
        # A constant n is no longer the counter, and in a measure `when` begins the range.
        names = {old: '"when"' if new == "when" else new for old, new in names.items() if (old[0], new) != ("C", "n")}
        model = parse_model(renamed(text, names))
        result = solve(model, **question)
        assert answer(result) == expected, names
        assert parse_strategy(str(result.strategy), model, **question).rows == result.strategy.rows, names
        assert set(parse_model(format_model(model)).actions) == set(model.actions), names


def random_program(random):
    """It has a deadlock, a ceiling and two commands with one label."""
    costs = [random.randint(1, 5) for _ in range(4)]
    return f"""mdp
const int CO0 = 3; const double CO1 = 1/3;
module MO0 VA0 : [0..CO0] init 2;
  [AC0] VA0>0 & VA0<CO0 -> CO1 : (VA0'=VA0+1) + 1-CO1 : (VA0'=VA0-1);
  [AC0] VA0>1 -> (VA0'=VA0-1);
  [AC1] VA0>0 & VA1=0 -> 1/2 : (VA0'=VA0-1) + 1/2 : true;
  [AC2] VA0>0 & VA1=1 -> (VA0'=0);
  [] VA0=CO0 -> (VA0'=1);
endmodule
module MO1 VA1 : [0..1];
  [] VA1=0 & VA0>0 -> 1/2 : (VA1'=1) + 1/2 : true;
endmodule
rewards "r" true : 1; [AC0] true : {costs[0]}; [AC1] true : {costs[1]}; [AC2] true : {costs[2]}; endrewards
rewards "m" VA1=1 : {costs[3]}; [AC0] true : 1; [AC1] true : 10; [AC2] true : 100; endrewards"""


@pytest.mark.parametrize("counter", [None, "VA0"])
def test_the_names_of_a_prism_file_play_no_part(tmp_path, counter):
    text, path = random_program(Random(str(counter))), tmp_path / "m.nm"

    def answers(names):
        path.write_text(renamed(text, names))
        options = {"measures": "m", "counter": counter and renamed(counter, names), "ceiling": "keep"}
        until = load(path, property=renamed("Rmin=? [F VA0=0]", names), **options)
        discounted = load(path, discount="1/2", reward="r", **options)
        return answer(solve(until))[:2], answer(solve(discounted, maximize=True))[:2]

    expected, words = answers({}), [word for word in own_words() if word not in PRISM_KEYWORDS]
    # The labels and modules become the names of actions, and the rest those of states.
    for names in renamings([["AC0", "AC1", "AC2", "MO0", "MO1"], ["CO0", "CO1", "VA0", "VA1"]], words):
        assert answers(names) == expected, names


def test_a_label_that_looks_like_the_name_of_another_action(tmp_path):
    (tmp_path / "m.nm").write_text(
        """mdp module m x : [0..1];
        [go] x=0 -> (x'=1);
        [go] x=0 -> (x'=1);
        [go_2] x=0 -> (x'=1);
        endmodule rewards "r" [go] true : 5; [go_2] true : 1; endrewards rewards "m" [go] true : 1; endrewards"""
    )
    result = solve(load(tmp_path / "m.nm", property="Rmin=? [F x=1]", measures="m"))
    assert result.value == 1 and result.measures["m"].upper == 0


def test_a_measure_means_the_authors_name_and_otherwise_the_one_made_up():
    lines = "a cost 0 -> b(0)\nb [{}] cost 0 -> c(0)\nc cost 0 -> stop\nmeasure m [to_b] = 1 each"
    assert solve(parse_model(lines.format("on"))).measures["m"].upper == 1
    assert solve(parse_model(lines.format("to_b"))).measures["m"].upper == 1


def test_an_action_called_like_a_filler_is_played_and_kept():
    model = parse_model("x [undefined] cost 0 when 0.. -> stop\nx [go] when 0.. -> x(0)\nmeasure m = 1 each")
    found = evaluate(model, {"x": "undefined"}, "x(0)", until="stop")
    assert (found.cost.upper, found.measures["m"].upper) == (0, 1)
    assert "[undefined]" in format_model(found.strategy.model)
    with pytest.raises(InputError, match="a run can stop at"):
        solve(model, average=True)
