"""Writing a certificate in the oldest version that can say it, so that earlier checkers still serve."""

from .numbers import Json


def in_oldest_version(document: Json) -> Json:
    """`document` is of the current version."""
    question = document["objective"]["question"]
    if document["model"]["lifted"] is not None:
        return document
    if question == "average":
        return _in_version_3(document)
    if question == "cost" and _fits_version_1(document):
        return _in_version_1(document)
    if question == "cost" and document["paper"] is None:
        return _in_version_2(document)
    return document


def _in_version_3(document: Json) -> Json:
    return _without(document, "everywhere", "paper") | {
        "version": "3",
        "objective": _without(document["objective"], "question", "finite_time"),
        "model": _without(document["model"], "lifted"),
    }


def _in_version_2(document: Json) -> Json:
    actions = [_without(action, "time") for action in document["model"]["actions"]]
    return _without(document, "paper") | {
        "version": "2",
        "objective": _without(document["objective"], "question"),
        "model": _without(document["model"], "lifted") | {"actions": actions},
    }


def _fits_version_1(document: Json) -> bool:
    objective, model = document["objective"], document["model"]
    if objective["greatest"] or objective["finite_time"] or model["offset"] != "0":
        return False
    return all(action["stop"] == "0" and len(action["cost"]) == 1 for action in model["actions"])


def _in_version_1(document: Json) -> Json:
    model, evaluation = document["model"], document["evaluation"]
    actions = [_without(action, "stop", "time") | {"cost": action["cost"][0]} for action in model["actions"]]
    if evaluation is not None:
        evaluation = evaluation | {"proof": _proof_in_version_1(evaluation["proof"])}
    return _without(document, "objective") | {
        "version": "1",
        "evaluation": evaluation,
        "model": {"states": model["states"], "actions": actions},
        "proof": _proof_in_version_1(document["proof"]),
    }


def _proof_in_version_1(proof: Json) -> Json:
    bounds, programs = proof["bounds"], proof["programs"]
    offsets, slopes = bounds["polynomials"]
    shape = {"height": bounds["height"], "period": bounds["period"]}
    bounds = shape | {"slopes": slopes, "offsets": offsets} | _without(bounds, "polynomials", "steps")
    if programs is not None:
        (only_round,) = programs
        older_names = {"dual": "slopes_dual", "next_dual": "offsets_dual"}
        programs = {older_names.get(key, key): value for key, value in _without(only_round, "next").items()}
    return proof | {"bounds": bounds, "programs": programs}


def _without(section: Json, *keys: str) -> Json:
    return {key: value for key, value in section.items() if key not in keys}
