"""Reading the older versions of the format into the current one, which is all that the checks see.

What a version lacks gets its neutral value. Nothing is decided here: the result is checked in full.
"""

from typing import Any

from .core.reading import fields, items
from .errors import Malformed

FORMAT = "exact-ocmdp certificate"
Json = dict[str, Any]


def in_current_version(certificate: Any) -> Json:
    if not isinstance(certificate, dict) or certificate.get("format") != FORMAT:
        raise Malformed(f'not a certificate: "format" must be "{FORMAT}"')
    version = certificate.get("version")
    if version == "1":
        return _from_version_1(certificate)
    if version == "2":
        return _from_version_2(certificate)
    if version == "3":
        return _from_version_3(certificate)
    for section in ("written", "best", "constraints", "variance", "shares", "deadline"):
        if version == "4" and section in certificate:
            raise Malformed(f"certificate: the section `{section}` needs version 5")
    if version in ("4", "5"):
        return certificate
    raise Malformed('unknown version: this checker reads the versions "1" to "5"')


def _from_version_1(value: Json) -> Json:
    """The least cost until 0, with constant costs."""
    old = _having(value, "certificate", "format version model claim everywhere proof evaluation paper")
    model = _having(old["model"], "model", "states actions")
    actions = _actions(model, "state name cost from to outcomes")
    actions = [action | {"cost": [action["cost"]], "stop": "0", "time": "1"} for action in actions]
    evaluation = old["evaluation"]
    if evaluation is not None:
        evaluation = _having(evaluation, "evaluation", "strategy lower upper proof")
        evaluation = evaluation | {"proof": _proof_from_version_1(evaluation["proof"])}
    return old | {
        "model": model | {"actions": actions, "offset": "0", "lifted": None},
        "objective": {"question": "cost", "greatest": False, "finite_time": False},
        "proof": _proof_from_version_1(old["proof"]),
        "evaluation": evaluation,
    }


def _proof_from_version_1(value: Any) -> Json:
    proof = _having(value, "proof", "bounds infinity programs")
    bounds = _having(proof["bounds"], "bounds", "height period lower upper strategy slopes offsets")
    polynomials = [bounds.pop("offsets"), bounds.pop("slopes")]
    proof["bounds"] = bounds | {"polynomials": polynomials, "steps": None}
    if proof["programs"] is not None:
        one_round = _having(proof["programs"], "programs", "components order slopes_dual anchors offsets_dual")
        duals = {"dual": one_round.pop("slopes_dual"), "next_dual": one_round.pop("offsets_dual")}
        proof["programs"] = [one_round | duals | {"next": None}]
    return proof


def _from_version_2(value: Json) -> Json:
    """The least or the greatest cost until the end."""
    old = _having(value, "certificate", "format version model claim everywhere proof evaluation objective")
    model = _having(old["model"], "model", "states actions offset")
    actions = [action | {"time": "1"} for action in _actions(model, "state name cost from to outcomes stop")]
    return old | {
        "model": model | {"actions": actions, "lifted": None},
        "objective": _having(old["objective"], "objective", "greatest finite_time") | {"question": "cost"},
        "paper": None,
    }


def _from_version_3(value: Json) -> Json:
    """A long-run average."""
    old = _having(value, "certificate", "format version model objective claim proof evaluation")
    return old | {
        "model": _having(old["model"], "model", "states actions offset") | {"lifted": None},
        "objective": _having(old["objective"], "objective", "greatest") | {"question": "average", "finite_time": False},
        "everywhere": None,
        "paper": None,
    }


def _actions(model: Json, keys: str) -> list[Json]:
    listed = items(model["actions"], "model.actions")
    return [_having(action, f"model.actions[{number}]", keys) for number, action in enumerate(listed)]


def _having(value: Any, where: str, keys: str) -> Json:
    """A copy of an object that has exactly these keys."""
    return dict(zip(keys.split(), fields(value, where, keys)))
