import json
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings

from exact_ocmdp import InputError, load, parse_model, parse_strategy
from exact_ocmdp.formats.claims import parse_claims
from exact_ocmdp.formats.dimacs import parse_dimacs
from exact_ocmdp.formats.prism import parse_prism
from exact_ocmdp.formats.request import Request

from ..oracle import SEEDS
from .test_prism import FACTORY

STORED = Path(__file__).parents[1] / "version1"

MODEL = """# Un café
start café(2)
café [été] -> 1/4: café(+1), 3/4: café(-1)
café [hiver] -> 1/2: café(0), 1/2: café(-1)
"""

READERS = {
    "m.ocmdp": (MODEL, ["solve", "m.ocmdp"], "upper", "4"),
    "m.sm": (
        "// café\nctmc\nmodule m\n q : [0..9] init 3;\n [] q<9 -> 1 : (q'=q+1);\n [] q>0 -> 2 : (q'=q-1);\nendmodule\n",
        ["solve", "m.sm", "--counter", "q"],
        "upper",
        "3",
    ),
    "p.props": (
        '// café\nconst int K = 3;\nlabel "low" = q<=K-3;\n// RESULT: 3.0\n"é": T=? [ F "low" ]\n',
        ["compare", "clean.sm", "--counter", "q", "--properties", "p.props"],
        "confirmed",
        1,
    ),
    "f.cnf": ("c café\np cnf 2 2\n1 -2 0\n2 0\n", ["reduce", "f.cnf"], "N", "35"),
    "c.csv": (
        "from, claim\ncafé(1), 2.0\ncafé(3), -6\n",
        ["compare", "clean.ocmdp", "--claims", "c.csv"],
        "confirmed",
        1,
    ),
    "s.txt": ("café: été for 1..2, hiver from 3\n", ["evaluate", "clean.ocmdp", "s.txt"], "upper", "4"),
    "c.json": (
        json.dumps(json.loads((STORED / "value.json").read_text()), indent=1),
        ["check", "c.json"],
        "upper",
        "163/2",
    ),
}

SAVED = {
    "plain": str.encode,
    **{
        name: lambda text, name=name: text.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(", ", ",\t").replace("\n", "\t\n").encode(),
    "non-breaking spaces": lambda text: (
        text.replace("\n ", "\n\u00a0").replace(": ", ":\u00a0").replace(" 0", "\u00a00").encode()
    ),
    "decomposed accents": lambda text: text.replace("é", "e\u0301", 2).encode(),
    "pasted": lambda text: text.replace("->", "→").replace("-", "−").replace("exact−", "exact-").encode(),
    "blank lines": lambda text: ("\n\n" + text.rstrip() + "\n \n\x1a").encode(),
}


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("name", READERS)
def test_every_reader_takes_files_as_people_save_them(ocmdp, name, way):
    text, command, key, expected = READERS[name]
    Path("clean.ocmdp").write_text(MODEL, "utf-8")
    Path("clean.sm").write_text(READERS["m.sm"][0], "utf-8")
    Path(name).write_bytes(SAVED[way](text))
    assert ocmdp(*command, "--json").json[key] == expected


PARSERS = {
    "model": (parse_model, (STORED / "model.ocmdp").read_text()),
    "strategy": (lambda text: parse_strategy(text, load("two_slopes")), (STORED / "strategy.txt").read_text()),
    "dimacs": (parse_dimacs, READERS["f.cnf"][0]),
    "claims": (
        lambda text: parse_claims(text, "c", lambda _: {"p"}),
        'Title\nstate;counter;claim;const\nx;1;"1,5";p=1\n',
    ),
    "prism": (lambda text: parse_prism(text, "m", Request("q", reward="energy"), {}), FACTORY.format(kind="mdp")),
}

JUNK = [
    *"()[]{},:;.+-*/^=<>!&|?\"'#\\\n\0 é²",
    "",
    "..",
    "->",
    "0",
    "1e99",
    "9" * 5000,
    "q",
    "N",
    "true",
    "when",
    "\ud800",
]


@pytest.mark.parametrize("name", PARSERS)
@settings(max_examples=250)
@given(random=SEEDS)
def test_a_damaged_file_gives_a_result_or_a_clean_error(name, random):
    parser, text = PARSERS[name]
    for _ in range(random.randint(1, 3)):
        at, source = random.randrange(len(text)), random.randrange(len(text))
        text = (
            text[:at]
            + random.choice([random.choice(JUNK), text[source : source + 5]])
            + text[at + random.choice([0, 1, 1, 4]) :]
        )
    with suppress(InputError):
        assert parser(text) is not None
