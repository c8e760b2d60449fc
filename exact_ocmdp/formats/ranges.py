"""Lists of values for a sweep: `0.5,0.9`, or a range as PRISM writes it, `0.1:0.1:0.9`."""

import re

from ..base.errors import InputError
from ..base.given import exact
from ..base.rationals import decimal_text, exact_text, to_fraction
from ..base.tokens import NESTING

MAX_ROWS = 100_000


def split_list(text: str) -> list[str]:
    """At the commas outside brackets and quotes.

    >>> split_list('min(1, 2), "a,b"(3)')
    ['min(1, 2)', '"a,b"(3)']
    """
    items, depth = [""], 0
    for word in re.findall(r'"(?:[^"\\]|\\.)*"|.', text, re.S):
        depth += NESTING.get(word, 0)
        if word == "," and depth <= 0:
            items.append("")
        else:
            items[-1] += word
    return [item.strip() for item in items]


def expanded(value: str, what: str) -> list[str]:
    """The values of `low:high` or `low:step:high`, in exact steps. Any other text stands for itself.

    >>> expanded("0.8:0.05:0.9", "load"), expanded("1:3", "N"), expanded("1/3", "p")
    (['0.80', '0.85', '0.90'], ['1', '2', '3'], ['1/3'])
    """
    parts = value.split(":")
    if len(parts) == 1:
        return [value]
    if len(parts) > 3:
        raise InputError(f"{what}: a range is low:high or low:step:high, not {value[:40]}")
    low, step, high = (exact(part, what) for part in (parts[0], parts[1] if len(parts) == 3 else "1", parts[-1]))
    if not step or (high - low) / step < 0:
        raise InputError(f"{what}: the range {value[:40]} holds no value; it is low:step:high")
    if len(parts) == 3 and (high - low) / step < 1 and high != low:
        raise InputError(f"{what}: the first step of {value[:40]} passes its end; a range is low:step:high")
    if (count := int(((high - low) / step).floor()) + 1) > MAX_ROWS:
        raise InputError(f"{what}: the range {value[:40]} has more than the limit of {MAX_ROWS:,} values")
    values = [to_fraction(low + number * step) for number in range(count)]
    places = next((places for places in range(20) if (low * 10**places).q == (step * 10**places).q == 1), None)
    return [exact_text(each) if places is None or "/" in value else decimal_text(each, places) for each in values]
