"""The verdicts on another solver: as text for a screen, as JSON, and in JUnit's XML."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any
from xml.etree import ElementTree

from ..base.words import counted
from ..tasks.cases import Case
from ..tasks.verdicts import CaseVerdict

_GROUPS: dict[str, Callable[[Case], str]] = {
    "trap": lambda case: case.trap,
    "question": lambda case: case.question.name,
}


def failures(verdicts: Sequence[CaseVerdict]) -> list[CaseVerdict]:
    """The smallest first, since that is the one to debug."""
    return sorted((each for each in verdicts if each.word == "wrong"), key=lambda each: len(each.case.mdp.moves))


def _details(verdict: CaseVerdict) -> list[str]:
    first, *others = verdict.errors
    doubles = verdict.case.beyond_doubles and verdict.wrong
    caveat = [f"Double precision may not be enough: {verdict.case.beyond_doubles}"] if doubles else []
    return [first + (f" (and {len(others):,} more)" if others else ""), *verdict.seen, *caveat]


def _summed_up(verdicts: Sequence[CaseVerdict], group: str) -> dict[str, dict[str, int]]:
    """The highest share of failures first."""
    judged, failed = (Counter(_GROUPS[group](each.case) for each in own) for own in (verdicts, failures(verdicts)))
    ranked = sorted(failed, key=lambda name: -failed[name] / judged[name])
    return {name: {"failed": failed[name], "judged": judged[name]} for name in ranked}


def failure_lines(verdicts: Sequence[CaseVerdict]) -> list[str]:
    lines = list[str]()
    for verdict in failures(verdicts):
        first, *rest = _details(verdict)
        lines += [
            f"{verdict.case} ({counted(len(verdict.case.mdp.moves), 'state')}): {first}",
            *(f"  {x}" for x in rest),
        ]
    for group in _GROUPS if lines else ():
        shares = (f"{name} {own['failed']} of {own['judged']}" for name, own in _summed_up(verdicts, group).items())
        lines.append(f"Failures by {group}: {', '.join(shares)}")
    lines += [f"Start with the smallest: {each.case}" for each in failures(verdicts)[:1]]
    mended = [each.case.name for each in verdicts if each.excuse == "known" and not each.errors]
    return lines + ([f"Known failures that now pass: {', '.join(mended)}"] if mended else [])


def tally(verdicts: Sequence[CaseVerdict]) -> str:
    words = Counter("without a number" if each.word == "wrong" and not each.wrong else each.word for each in verdicts)
    others = (f"{words[word]} {word}" for word in ("without a number", "beyond doubles", "known") if words[word])
    return ", ".join([f"{words['right']} right", f"{words['wrong']} wrong", *others])


def verdicts_json(verdicts: Sequence[CaseVerdict]) -> dict[str, Any]:
    results = [
        {"case": v.case.name, "verdict": v.word, "errors": v.errors, "seen": list(v.seen), "mistake": v.case.mistake}
        for v in verdicts
    ]
    return {"results": results} | {f"by_{group}": _summed_up(verdicts, group) for group in _GROUPS}


def junit(verdicts: Sequence[CaseVerdict]) -> bytes:
    suite = ElementTree.Element("testsuite", name="exact-ocmdp")
    for verdict in verdicts:
        entry = ElementTree.SubElement(suite, "testcase", classname=verdict.case.trap, name=verdict.case.name)
        if verdict.errors:
            lines = ["".join(c if c.isprintable() else "?" for c in line) for line in _details(verdict)]
            tag, message = ("skipped", f"{verdict.excuse}: {lines[0]}") if verdict.excuse else ("failure", lines[0])
            ElementTree.SubElement(entry, tag, message=message).text = "\n".join(lines)
    for key, path in (
        ("tests", "testcase"),
        ("failures", "*/failure"),
        ("errors", "*/error"),
        ("skipped", "*/skipped"),
    ):
        suite.set(key, str(len(suite.findall(path))))
    ElementTree.indent(suite)
    return bytes(ElementTree.tostring(suite, encoding="utf-8", xml_declaration=True))
