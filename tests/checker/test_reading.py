"""What the checker refuses to read, and its limits."""

import json
import re
import sys
from fractions import Fraction
from functools import partial

import pytest

from proofs_checks import Malformed, TooLarge, limits, parse, verify, wording
from proofs_checks.core import reading

from .forgeries import HONEST, spread
from .forgeries.best import with_best
from .forgeries.samples import (
    BIASED_EXACT,
    CONNECTED,
    DOWN,
    EVALUATION,
    HYSTERESIS,
    VALUE,
    WIDE,
)
from .forgeries.written import BOUNDED, DISCOUNTED
from .forging import action, altered, forge
from .malformed import MALFORMED

WITHIN_THREE = spread.HONEST["a fair walk within three steps"]


@pytest.mark.parametrize("name", MALFORMED)
def test_a_malformed_certificate_is_refused(name):
    with pytest.raises(Malformed):
        verify(MALFORMED[name])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"a": "1", "b": {"c": "1", "c": "2"}}', "'c' appears twice"),
        ("{", "not JSON"),
        ("[" * 10**5, "not JSON"),
        (b"\xff{", "not JSON"),
    ],
    ids=["a duplicate key", "cut short", "nested", "not text"],
)
def test_bad_json_is_refused(text, cause):
    with pytest.raises(Malformed, match=cause):
        parse(text)


@pytest.mark.parametrize("number", ["1", "1.0", "NaN", "9" * 5000])
def test_a_bare_number_is_refused(number):
    with pytest.raises(Malformed, match=r"claim\.counter"):
        verify(parse(json.dumps(WIDE).replace('"counter": "1"', f'"counter": {number}')))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_encodings(encoding):
    assert parse(json.dumps(VALUE).encode(encoding)) == VALUE


@pytest.mark.parametrize("digits", [640, 641, 643, 4301, 100_001])
def test_long_numbers_are_read_and_written(digits, request):
    written = "-" + "7" * digits
    request.addfinalizer(partial(sys.set_int_max_str_digits, sys.get_int_max_str_digits()))
    sys.set_int_max_str_digits(640)  # the lowest that a host program can choose
    assert reading.integer(written, "here") == -7 * (10**digits // 9)
    assert wording.text(reading.rational(written, "here")) == written


@pytest.mark.parametrize(
    ("number", "written"),
    [
        ("17/4", "17/4"),
        ("1/1000", "1/1000"),
        ("-1/1024", "-0.0009765625"),
        ("20001/2000", "10.0005"),
        ("1/3000", "1/3000"),
    ],
)
def test_numbers_are_written_exactly(number, written):
    assert wording.text(Fraction(number)) == written


def test_a_tiny_decimal_gets_an_exponent():
    numbers = ["1e-20", "9e-21", "-1.25e-4000"]
    assert [wording.text(Fraction(number)) for number in numbers] == ["0.00000000000000000001", *numbers[1:]]


@pytest.mark.parametrize(
    ("limit", "least", "certificate"),
    [
        ("MAX_DERIVED_ACTIONS", 1, HONEST["the same with a higher cut"]),
        ("MAX_VARYING_DEGREE", 2, HONEST["stored, ratios"]),
        ("MAX_DIGITS", 19, HONEST["biased far up"]),
        ("MAX_ENTRIES", 3, BIASED_EXACT),  # levels 1 and 2, and one above
        ("MAX_ENTRIES", 8, forge(HYSTERESIS, height=3)),
        ("MAX_TABLE_BITS", 3 * (1 + 2), BIASED_EXACT),
        ("MAX_TABLE_BITS", 2 * (1 + 0), forge([action("x", [(1, -1, "x")])])),
        ("MAX_TABLE_BITS", 2 * (1 + 4), forge([action("x", [(1, -1, "x")])], lower=[[-9]])),
        ("MAX_TABLE_BITS", 2 * (1 + 4), altered(forge(DOWN), {"proof.bounds.offsets.numerators.0": "-9"})),
        ("MAX_TERMS", 2 * 2, BIASED_EXACT),
        ("MAX_TERMS", 4 + 2, forge([action("x", [(1, -1, "x")]), action("x", [(1, -1, "x")], high=2)], height=3)),
        ("MAX_FREE_PAIRS", 2 * 2, forge(HYSTERESIS, height=3)),
        ("MAX_CHAIN_ENTRIES", 4 * 2 * int(EVALUATION["evaluation"]["strategy"]["height"]), EVALUATION),
        ("MAX_POWER_BITS", 1 * 2, CONNECTED),
        ("MAX_ENTRIES", 2 * 3, with_best(forge([action(q, [(1, -1, q)]) for q in "xy"]))),
        ("MAX_SEARCHED", 4 + 1, BOUNDED),
        ("MAX_DISCOUNT_BITS", 2 * 2, DISCOUNTED),
        ("MAX_WINDOW", 4, WITHIN_THREE),
        ("MAX_RECURSION", 2 * 3 + 3 * (2 + 1), WITHIN_THREE),
        ("MAX_RECURSION", 2 * 15, altered(WITHIN_THREE, {"deadline.unit": str(2**511)})),
    ],
)
def test_each_limit_is_where_it_says(monkeypatch, limit, least, certificate):
    monkeypatch.setattr(limits, limit, least)
    verify(certificate)
    monkeypatch.setattr(limits, limit, least - 1)
    with pytest.raises(Malformed if limit == "MAX_DIGITS" else TooLarge) as caught:
        verify(certificate)
    assert re.fullmatch(
        r"[a-z.]+: .*(the checker's limit( of \d+ terms)?|digits, in a string|different ranges)", str(caught.value)
    )
    assert limit != "MAX_POWER_BITS" or "p_min^|Q|" in str(caught.value)
