"""The section `best`: bounds on the relative costs of an average, and what may be said of each action."""

from fractions import Fraction

from ..forging import action, altered, forge, forge_probability, latest, table, vector
from .average import BUSY, DEAR, LINE, one_state, two_parts


def with_best(certificate, relative=None):
    return latest(certificate) | {"version": "5", "best": {"relative": relative}}


def function(polynomials, rows):
    return {
        "height": str(len(rows[0])),
        "period": "1",
        "function": {"polynomials": list(map(vector, polynomials)), "table": table(rows)},
    }


def line(slope, at_home=0):
    return function([[at_home - Fraction(slope)], [slope]], [[0, 0]])


def relative(lower, upper, margin="1/3", state=0):
    return {"state": str(state), "level": "1", "margin": margin, "lower": lower, "upper": upper}


def busy(lower, upper, margin="1/3", claimed=("2/3", "2/3"), slopes=("2/3", "2/3")):
    """The relative cost is 2/3 for each level, and a level takes the time 2. `dear` pays 1 more for the same step."""
    below, above = (([[0], [slope]], [[0, 0]]) for slope in slopes)
    return with_best(one_state([*BUSY, DEAR], claimed, below, above), relative(lower, upper, margin))


ONLY_AT_Y = [function([[0, -slope], [0, slope]], [["inf", "inf"], [0, 0]]) for slope in (-1, 1)]
WAITING = [action("x", [(1, -1, "x")], name="fall"), action("x", [(1, 0, "x")], name="wait")]
STEPS = [action("x", [(1, -1, "x")], name=name, cost=cost) for name, cost in (("one", 1), ("same", 1), ("dear", 2))]
ONES = ([[1]],)

HONEST = {
    "an action that is ruled out for an average": busy(line(0), line("4/3")),
    "an average whose actions are not compared": with_best(one_state([*BUSY, DEAR], ("2/3", "2/3"), LINE)),
    "a tie, and a dearer action": with_best(forge(STEPS, slopes=[1], upper=[[0]], claimed=(1, 1))),
    "no action is ruled out without an upper bound": with_best(forge(STEPS, slopes=[1])),
    "a strategy that is beaten": with_best(
        forge(STEPS, strategy=[[2, 0]], slopes=[1], height=2, upper=[[1, 1]], claimed=(1, 2))
    ),
    "waiting keeps a chance": with_best(forge_probability(WAITING, lower=ONES, claimed=(1, 1), greatest=True)),
}
FORGERIES = {
    "best-margin": {
        "ends that meet, with nothing to lead home": busy(line("2/3"), line("2/3"), margin="0"),
        "a negative margin": busy(line("2/3"), line("2/3"), margin="-1/3", claimed=("1/3", 1)),
    },
    "best-home": {
        "a lower function below 0 at home": busy(line(0, at_home=-1), line("4/3")),
        "an upper function above 0 at home": busy(line(0), line("4/3", at_home=1)),
        "a home that no run gets to": with_best(two_parts([], cost=1, rows=(0, 0)), relative(*ONLY_AT_Y, state=1)),
    },
    "best-order": {
        "an upper function below that of the claim": busy(line(0), line("2/3"), "0", ("2/3", 1), ("2/3", 1)),
        "an upper function that is below it only far up": busy(
            line(0), function([["-2/3"], ["2/3"]], [[0, 10]]), "0", ("2/3", 1), ("2/3", 1)
        ),
        "a lower function above that of the claim": busy(line("2/3"), line("4/3"), "0", ("1/3", "2/3"), ("1/3", "2/3")),
    },
    "average-lower": {
        "relative costs that leave no time to get home": busy(line("2/3"), line("4/3")),
        "relative costs that fail above the proof's table": busy(function([[0], [0]], [[0] * 5 + [1]]), line("4/3")),
        "relative costs that ignore a slow action": altered(
            busy(line(0), line("4/3")), {"model.actions.2.cost": ["5/2"], "model.actions.2.time": "3"}
        ),
    },
    "average-upper": {"relative costs that leave no time to get home, from above": busy(line(0), line("2/3"))},
    "average-degree": {
        "relative costs that grow too fast": busy(line(0), function([[-10], [9], [1]], [[0, 0]])),
    },
    "average-closed": {
        "relative costs that are defined at home alone": altered(
            busy(line(0), line("4/3")), {"best.relative.lower.function.table.rows.0.1": "inf"}
        ),
    },
}
