"""The probability that a run never ends. Under each strategy it is 1 less the probability that it does (Lemma 20)."""

from typing import Any

from ..core.claim import Claim, Ends
from ..core.reading import flag, rational
from ..errors import Malformed

NEVER = "probability never"


def is_about_no_end(sections: dict[str, Any]) -> bool:
    objective = sections["objective"]
    return sections["version"] == "5" and isinstance(objective, dict) and objective.get("question") == NEVER


def about_an_end(sections: dict[str, Any]) -> dict[str, Any]:
    """The certificate that says the same of the opposite event, and so of the other optimum."""
    objective, evaluation = sections["objective"], sections["evaluation"]
    greatest = flag(objective.get("greatest"), "objective")
    return sections | {
        "objective": objective | {"question": "probability end", "greatest": not greatest},
        "claim": _with_opposite_ends(sections["claim"], "claim"),
        "evaluation": None if evaluation is None else _with_opposite_ends(evaluation, "evaluation"),
    }


def _with_opposite_ends(section: Any, where: str) -> dict[str, Any]:
    if not isinstance(section, dict):
        raise Malformed(f"{where}: expected an object")
    lower, upper = (rational(section.get(end), where) for end in ("lower", "upper"))
    return section | {"lower": 1 - upper, "upper": 1 - lower}


def opposite_ends(ends: Ends) -> Ends:
    lower, upper = ends
    assert lower is not None and upper is not None  # those of a probability
    return 1 - upper, 1 - lower


def opposite_claim(claim: Claim) -> Claim:
    return Claim(claim.state, claim.counter, *opposite_ends((claim.lower, claim.upper)))
