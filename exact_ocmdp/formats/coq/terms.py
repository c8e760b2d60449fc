"""The model and the claim, which a reader of the theorem has to trust. The certificate is of the current version."""

from collections.abc import Iterator
from itertools import groupby

from .literals import Json, lines, listed, number, string


def model_term(certificate: Json) -> str:
    model = certificate["model"]
    actions = (f"(* {index} *) {_action(action)}" for index, action in enumerate(model["actions"]))
    return f"{{|\n  states := {listed(map(string, model['states']))};\n  actions := {lines(actions)} |}}"


def claim_term(certificate: Json) -> str:
    claim, proof = certificate["claim"], certificate["proof"]
    shape = proof.get("bounds", proof)
    lower, upper = ("Infinity" if claim[end] == "inf" else f"Number {number(claim[end])}" for end in ("lower", "upper"))
    return (
        f"{{|\n  goal := {'Greatest' if certificate['objective']['greatest'] else 'Least'};\n"
        f"  start := At {string(claim['state'])} {number(claim['counter'])};\n"
        f"  lower := {lower};\n  upper := {upper};\n"
        f"  plays := {{| height := {number(shape['height'])}; period := {number(shape['period'])}; "
        f"rules := {lines(_rules(certificate['model']['states'], shape['strategy']))} |}} |}}"
    )


def remarks(certificate: Json) -> str:
    """On how the model differs from its file."""
    offset, lifted, written = certificate["model"]["offset"], certificate["model"]["lifted"], ""
    if offset != "0":
        written += f"\n(* The counter of the model's file is the level here, plus {number(offset).strip('()')}. *)\n"
    if lifted is not None:
        ceiling = "" if lifted["ceiling"] is None else f" {number(lifted['ceiling'])}"
        written += (
            f"\n(* The ceiling{ceiling} of this variable was lifted to make the model. So the theorem is not about"
            " the\n   model's file as it is written. *)\n"
            f"Definition lifted_variable : string := {string(lifted['variable'])}.\n"
        )
    return written


def _action(action: Json) -> str:
    outcomes = (f"Outcome {number(p)} {number(change)} {string(target)}" for p, change, target in action["outcomes"])
    upto = "None" if action["to"] is None else f"Some {number(action['to'])}%Z"
    return (
        f"{{| source := {string(action['state'])}; name := {string(action['name'])}; "
        f"cost := {listed(map(number, action['cost']))}; duration := {number(action['time'])}; "
        f"from := {number(action['from'])}; upto := {upto};\n"
        f"               outcomes := {listed(outcomes)}; stop := {number(action['stop'])} |}}"
    )


def _rules(states: list[str], strategy: list[list[str]]) -> Iterator[str]:
    for state, row in zip(states, strategy):
        level = 0
        for action, run in groupby(row):
            level += len(list(run))
            yield f"Rule {string(state)} {level} {number(action)}"
