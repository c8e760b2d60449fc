"""The wording of every verdict, pinned in messages.txt.

Whether a certificate is accepted is settled by the other tests. After a deliberate change of wording,
run `python -m tests.checker.test_messages` and read the difference.
"""

import re
from pathlib import Path

import pytest

from .forgeries import FORGERIES, HONEST, constraints, pieces, spread
from .forgeries.samples import CASE_A, CONNECTED, EVALUATION, FREE, PAPER, SQUARES, VALUE
from .forging import altered, paths, stored, verdict
from .malformed import MALFORMED

_ANY_LENGTH = (
    r"(actions|cost|time|stop|value|weights\.\d|polynomials|outcomes|outcomes\.\d\.0|states|anchors|components|terms"
    r"|lotteries|odds|bounds|visits\.rows\.\d|changes|earlier|exponential|over"
    r"|pieces|pieces\.\d|conditions|lemmas|sum|powers|symbols\.polynomials\.\d)$"
)
PINNED = Path(__file__).with_name("messages.txt")
ALL_HONEST = HONEST | constraints.HONEST | spread.HONEST | pieces.HONEST
_OLDER = CONNECTED, PAPER, CASE_A, VALUE, EVALUATION, SQUARES, FREE, stored("lazy", 3)
OLDER = {f"older {number}": certificate for number, certificate in enumerate(_OLDER)}


def wrong_types():
    """One entry of each kind replaced by a number, and one list of each kind made longer."""
    seen = set()
    for name, certificate in (OLDER | ALL_HONEST).items():
        has_deadline = "deadline" in certificate
        layout = certificate["version"] + certificate.get("objective", {}).get("question", "")
        for path, value in paths(certificate):
            # In the newer certificates, only the proof looks different for each question.
            section = layout if path.startswith("proof") or name in OLDER else ""
            kind = section, re.sub(r"(?<!outcomes\.\d)\.\d+", ".0", path), type(value), has_deadline
            is_nested = re.search(r"\.proof\.|sections\.\w+\.|shared\.\w+\.", path) and "powers" not in path
            if not is_nested and kind not in seen:
                seen.add(kind)
                yield f"{name}, {path}", (certificate, {path: 0.5})
                if isinstance(value, list) and value and not re.search(_ANY_LENGTH, path):
                    yield f"{name}, {path} and one more", (certificate, {path: [*value, value[-1]]})


# By name, a certificate and what is changed in it.
CASES = {f"honest: {name}": (certificate, {}) for name, certificate in ALL_HONEST.items()}
CASES |= {f"forged: {key}, {name}": (each, {}) for key, group in FORGERIES.items() for name, each in group.items()}
CASES |= {f"malformed: {name}": (certificate, {}) for name, certificate in MALFORMED.items()}
CASES |= {f"mistyped: {name}": case for name, case in wrong_types()}
EXPECTED = dict(line.split(" => ", 1) for line in PINNED.read_text("utf-8").splitlines())
_NAMES, _BATCH = list(CASES), 20


@pytest.mark.parametrize("first", range(0, len(CASES), _BATCH))
def test_the_wording_is_unchanged(first):
    for name in _NAMES[first : first + _BATCH]:
        assert verdict(altered(*CASES[name])) == EXPECTED[name], name


def test_a_wrong_type_is_refused():
    assert list(EXPECTED) == _NAMES
    assert [
        name for name in EXPECTED if name.startswith("mistyped") and not EXPECTED[name].startswith("Malformed")
    ] == []


if __name__ == "__main__":
    PINNED.write_text("".join(f"{name} => {verdict(altered(*case))}\n" for name, case in CASES.items()), "utf-8")
