"""The answers to a file of properties, as one line each and as JSON."""

from collections.abc import Sequence
from typing import Any

from ..base.words import counted
from ..certificate.result import Result
from ..tasks.property_files import Answer
from .summary import measure_text, result_json, verdict_word


def answer_line(answer: Answer) -> str:
    title = answer.property if answer.name is None else f'"{answer.name}": {answer.property}'
    if answer.result is None:
        return f"{title}  refused: {answer.refused}" if answer.refused else f"{title}  stopped: {answer.limit}"
    line = f"{title}  {_value(answer.result)}"
    if variance := answer.result.variance:
        line += f", variance {measure_text(variance, answer.result)}"
    if ceiling := answer.result.model.ceiling:
        line += f", {ceiling.phrase}"
    if kept := answer.result.as_written:
        line += f"; as written, it {_value(kept)}" if kept.verdict is not None else f"; as written {_value(kept)}"
    return f"{line}; stopped: {answer.limit}" if answer.limit else line


def _value(result: Result) -> str:
    digits = result.interval.leading_digits(result.places)
    value = f"= {digits}" if digits else result.interval.shown(result.places)
    if result.model.asked.threshold is None:
        return value
    return f"is {verdict_word(result)}, since {result.symbol} {value}"


def closing_lines(answers: Sequence[Answer]) -> list[str]:
    results = [answer.result for answer in answers if answer.result]
    if not results:
        return ["No property was answered."]
    meaning = "" if any(result.model.has_counter for result in results) else ", in the file as written"
    others = f" {len(answers) - len(results)} had no answer." if len(results) < len(answers) else ""
    return [
        f"From {results[0].start}{meaning}.",
        f"Verified by the independent checker: {counted(len(results), 'answer')}.{others}",
    ]


def answer_json(answer: Answer) -> dict[str, Any]:
    data: dict[str, Any] = {"property": answer.property, "name": answer.name}
    if answer.result:
        data |= result_json(answer.result)
    return data | {key: why for key, why in (("refused", answer.refused), ("limit", answer.limit)) if why}
