"""Constraints, and the lotteries that meet them. One step ends the run: `cheap` costs 1 and uses 2, `clean` 3 and 0."""

from fractions import Fraction

from ..forging import action, altered, forge, forge2, latest

HALF = Fraction(1, 2)


def _steps(*costs):
    return [action("x", [(1, -1, "x")], name=name, cost=cost) for name, cost in zip(("cheap", "clean"), costs)]


def _proof(costs, slope, played=0):
    """Each level costs `slope`. The steps are bounded too, since a cost may be 0."""
    plain = forge2(_steps(*costs), slopes=[slope], upper=[[0]], strategy=[[played]], steps=([1], [[0]]))
    return latest(plain)["proof"]


def _claimed(value):
    return {"lower": str(value), "upper": str(value), "proof": _proof([value], value)}


def budget(chance=HALF, bound=1, price=1, claimed=(2, 2), unmet=False):
    """`cheap` is played with this chance."""
    rest = 1 - chance
    cost, used = chance + 3 * rest, 2 * chance
    priced = [own * (not unmet) + price * use for own, use in ((1, 2), (3, 0))]
    lottery = {"level": None, "odds": [[str(chance), "0"], [str(rest), "1"]]}
    strategy = {"height": "1", "period": "1", "switches": False, "rows": [["2"]], "lotteries": [lottery]}
    term = {"actions": ["0"], "from": "1", "to": None, "value": ["2"], "each": True}
    certificate = latest(forge(_steps(1, 3), claimed=claimed))
    objective = certificate["objective"] | {"finite_time": True}
    section = {"bounds": [{"weights": [["use", "1"]], "bound": str(bound), "price": str(price)}], "per": None}
    section |= {"unmet": unmet, "objective": objective, "lower": str(min(priced)), "upper": str(min(priced))}
    return certificate | {
        "version": "5",
        "constraints": section,
        "proof": _proof(priced, min(priced), priced.index(min(priced))),
        "evaluation": {"strategy": strategy, **_claimed(cost)},
        "measures": [{"name": "use", "terms": [term], "signed": False, **_claimed(used)}],
    }


def _played(*chances):
    """The evaluation claims nothing, so only the lottery can be at fault."""
    odds = [[chance, str(number % 2)] for number, chance in enumerate(chances)]
    strategy = altered(budget()["evaluation"]["strategy"], {"lotteries.0.odds": odds})
    plain = latest(forge(_steps(1, 1)))
    evaluation = {"strategy": strategy, "lower": "0", "upper": "inf", "proof": plain["proof"]}
    return plain | {"version": "5", "evaluation": evaluation}


# The greatest cost with a use of at least 1 has the same lottery, and the same priced model.
GREATEST = altered(
    budget(),
    {"objective.greatest": True, "constraints.objective.greatest": True}
    | {"constraints.bounds.0": {"weights": [["use", "-1/2"]], "bound": "-1/2", "price": "2"}},
)
_SPARE = budget()["measures"][0] | {"name": "spare"}
_ON_BOTH = {"weights": [["use", "1"], ["spare", "2"]], "bound": "9", "price": "0"}
_ON_NONE = {"weights": [], "bound": "0", "price": "1"}
HONEST = {
    "three budgets on two measures": altered(
        budget(),
        {"measures": [*budget()["measures"], _SPARE]}
        | {"constraints.bounds": [*budget()["constraints"]["bounds"], _ON_BOTH, _ON_NONE]},
    ),
    "a budget that a lottery meets": budget(),
    "the greatest cost under a budget": GREATEST,
    "a budget that nothing meets": budget(bound=-1, claimed=("inf", "inf"), unmet=True),
}
FORGERIES = {
    "lottery-odds": {
        "chances that sum to a half": _played("1/4", "1/4"),
        "a negative chance": _played("3/4", "-1/4", "1/2"),
        "a chance of 0": _played("1", "0"),
    },
    "constraint-price": {
        "a loose budget that is said to cost": budget(bound=10, price=-HALF / 4, claimed=(2, 2)),
    },
    "constraint-bound": {
        "a lower end that the price does not give": budget(price=0),
        "a budget that can just be met": budget(bound=0, claimed=("inf", "inf"), unmet=True),
        "an infinite value without a proof": budget(claimed=("inf", "inf")),
        "a priced model with a loose lower end": altered(budget(), {"constraints.lower": "2"}),
        "a priced model with a loose upper end": altered(GREATEST, {"constraints.upper": "4"}),
        "a priced model without an upper end": altered(GREATEST, {"constraints.upper": "inf"}),
        "an upper end below the greatest": altered(GREATEST, {"claim.lower": "1", "claim.upper": "19/10"}),
    },
    "constraint-met": {
        "a lottery that uses too much": budget(chance=Fraction(3, 4)),
        "a use that may be too high": altered(budget(), {"measures.0.upper": "2"}),
        "a use that may be infinite": altered(budget(), {"measures.0.upper": "inf"}),
        "a use that may be too low": altered(GREATEST, {"measures.0.lower": "1/2"}),
    },
    "constraint-value": {
        "an upper end that the strategy misses": budget(chance=Fraction(1, 4)),
        "a cost that may be too high": altered(budget(), {"evaluation.upper": "3"}),
        "a cost that may be infinite": altered(GREATEST, {"evaluation.upper": "inf"}),
        "a cost that may be too low": altered(GREATEST, {"evaluation.lower": "1"}),
    },
}
