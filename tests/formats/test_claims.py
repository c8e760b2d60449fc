from fractions import Fraction

import pytest

from exact_ocmdp import InputError
from exact_ocmdp.formats.claims import parse_claims


@pytest.mark.parametrize(
    "text",
    [
        "from,claim\nx(1),1234.5\nx(2),0.25\n",
        "sep=;\nResults, second run\n\nFrom; Claim ;note\nx(1);1234,5;a, b\n;;\nx(2);0,25;\n",
        'from,claim\nx(1),"1234,5"\nx(2),"0,25"\n',
        "from\tvalue\nx(1)\t1.234,5\nx(2)\t2,5e-1\n",
        'from,claim,\nx(1),"1,234.5",\nfrom,claim,\nx(2),.25,\n',
        "from;claim\nx(1);1\u00a0234,5\nx(2);0,250\n",
    ],
)
def test_claims_from_spreadsheets(text):
    assert [(row.start, Fraction(row.claim)) for row in parse_claims(text, "c.csv")] == [
        ("x(1)", 1234.5),
        ("x(2)", 0.25),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('from,claim\nx(1),"1,234"', "c.csv:2: 1,234 may be a decimal or a group of thousands"),
        ("from;claim\nx(1);2,5\nx(1);1.234", "c.csv:3: 1.234 may be"),
        ("from,claim\nx(1),3,25", "c.csv:2: more cells than the header"),
        ("from,claim,tolerence\nx(1),3,1", r"c.csv:1: unknown column 'tolerence' \(did you mean tolerance"),
        ("form,claim\nx(2),3", r"unknown column 'form' \(did you mean from"),
        ("x(1),3", "no header row"),
        ("from,claim\n#N/A,\nx(1),3", "c.csv:2: the claim is empty"),
        ("from,claim\nx(1),", "c.csv:2: the claim is empty"),
        ("state,claim\nx,3", "`state` and `counter`"),
    ],
)
def test_ambiguous_claims(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_claims(text, "c.csv")
