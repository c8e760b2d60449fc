from ..forging import action, altered, forge2, latest, stored
from . import average
from .average import BUSY_EXACT
from .samples import DOWN

_SECTIONS = "evaluation", "measures"

# A step takes the time 2, and lowers the counter by 1 from 3.
SLOW = altered(latest(forge2(DOWN, slopes=[1], upper=[[0]], at=3, claimed=(3, 3))), {"model.actions.0.time": "2"})


def term(value, low=1, high=None, each=False):
    return {"actions": ["0"], "from": str(low), "to": high and str(high), "value": value.split(), "each": each}


def measured(terms, value, slope=0, table=(0,), signed=False, **rest):
    """The chain has one action for each column of the table."""
    height, rows = len(table), [list(table)]
    shape, steps = [action("x", [], low=height)], ([1], [[0] * height])
    forged = forge2(
        shape, height=height, slopes=[slope], lower=rows, upper=rows, steps=steps, strategy=[range(height)], **rest
    )
    proof = latest(forged)["proof"] | ({"infinity": None} if signed else {})
    entry = {"name": "m", "terms": terms, "signed": signed, "lower": str(value), "upper": str(value), "proof": proof}
    return SLOW | {"measures": [entry]}


def of_the_greatest(section, proof):
    """A chain's proof is one for the least average among stable strategies, whatever the certificate asks."""
    claim = {
        "lower": proof["claim"]["lower"],
        "upper": proof["claim"]["upper"],
        "proof": proof["proof"] | {"price": "1"},
    }
    sections = {
        "evaluation": claim | {"strategy": {"height": "2", "period": "1", "switches": False, "rows": [["0", "1"]]}},
        "measures": [claim | {"name": "m", "terms": [term("1") | {"actions": ["1"]}], "signed": False}],
    }
    return altered(latest(BUSY_EXACT), {"objective.greatest": True}) | {section: sections[section]}


_SQUARE = average.FORGERIES["average-degree"]["a square beside constant costs"]
_UNBOUNDED = {"measures.0.upper": "inf"}
_RATIOS = stored("ratios", 4)
_TERMS = _RATIOS["measures"][0]["terms"]

HONEST = {
    **{f"the greatest average, with {section}": of_the_greatest(section, BUSY_EXACT) for section in _SECTIONS},
    "a measure without an upper end": altered(measured([term("1")], 6, slope=2), _UNBOUNDED),
    "a measure per unit of time": measured([term("1")], 6, slope=2),
    "a measure for each play": measured([term("1", each=True)], 3, slope=1),
    "a measure that grows": measured([term("0 1")], 12, slope=1, higher=[[1]]),
    "a measure at one level": measured([term("5", 2, 2)], 10, table=(0, 10, 10)),
    "two terms that add up": measured([term("1", 1, 1), term("3", 2, each=True), term("1", 2)], 12, 5, (-3, -3)),
    "a negative measure": measured([term("-1")], -6, slope=-2, signed=True),
    "a measure without a term": measured([], 0),
    "stored, switching": stored("switching", 4),
    "stored, ratios": _RATIOS,
    "a ratio whose numerator falls": altered(_RATIOS, {"measures.0.terms": [*_TERMS, term("9 -9", 1, 1)]}),
}

FORGERIES = {
    "upper-bellman": {
        "the time is left out": measured([term("1")], 3, slope=1),
        "a term is left out": measured([term("1"), term("1", each=True)], 6, slope=2),
    },
    "lower-bellman": {"a play is counted by its time": measured([term("1", each=True)], 6, slope=2)},
    "cost-sign": {
        "a negative measure that is not declared": altered(HONEST["a negative measure"], {"measures.0.signed": False})
    },
    "average-degree": {f"in the chain of {section}": of_the_greatest(section, _SQUARE) for section in _SECTIONS},
    "claim-upper": {"less than its proof shows": measured([term("1")], 5, slope=2)},
    "upper-steps": {
        "no bound on the steps": altered(measured([], 0), {"measures.0.proof.bounds.steps": None}),
    },
}
