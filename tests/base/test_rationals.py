from fractions import Fraction

import pytest

from exact_ocmdp import Interval


@pytest.mark.parametrize(
    ("lower", "upper", "digits", "decimals"),
    [
        ("3.14159", "3.14161", "3.141", ("3.141590", "3.141610")),
        ("1.9999", "2.0001", None, ("1.99990", "2.00010")),
        ("1/3", "2/3", None, ("0.33", "0.67")),
        ("9.5", "19.5", None, ("9", "20")),
    ],
)
def test_decimals_are_rounded_outward_and_show_only_proved_digits(lower, upper, digits, decimals):
    interval = Interval(Fraction(lower), Fraction(upper))
    assert (interval.proved_digits(), interval.decimals()) == (digits, decimals)
