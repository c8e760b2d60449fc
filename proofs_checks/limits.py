"""Limits on the checker's memory and time. They can only refuse a certificate."""

from collections.abc import Iterable

from .errors import TooLarge

MAX_DIGITS = 5_000_000
MAX_DEGREE = 4
MAX_VARYING_DEGREE = 24
MAX_JUMP = 100_000
MAX_LEVEL = 1_000_000
MAX_ENTRIES = 20_000_000  # of an unfolded table, or of the common shape for the best actions
MAX_CHAIN_ENTRIES = 20_000_000
MAX_DERIVED_ACTIONS = 2_000_000  # that varying actions stand for below the cut
MAX_TABLE_BITS = 2**34
MAX_TERMS = 500_000_000  # of all inequalities together
MAX_FREE_PAIRS = 10_000_000  # of a state and a band, in the test for free cycles
MAX_SEARCHED = 10_000_000  # configurations, for `written-range`
MAX_DISCOUNT_BITS = 20_000_000  # of a discount's power
MAX_POWER_BITS = 400_000  # of a ratio's power within one jump
MAX_RATIO_BITS = 20_000
MAX_STEPS = 1_000_000
MAX_WINDOW = 5_000_000  # configurations within a deadline
MAX_RECURSION = 2_000_000_000  # terms, each for every 512 bits of its numbers
MAX_EXPONENT = 10_000  # of a symbol
MAX_FORMULA_WORK = 200_000_000  # products of terms, in one piece
MAX_CELLS = 2_000
# A power of a ratio is exact up to so many bits. Beyond that it is rounded, and not followed below 10^-SMALLEST_POWER.
EXACT_POWER_BITS = 14_000
FOLLOWED_PERIODS = 100
POWER_DIGITS = 1000
SMALLEST_POWER = 100_000


def on_table(where: str, entries: int, denominator: int, numerators: Iterable[int | None], terms: int) -> None:
    bits = denominator.bit_length() + max((x.bit_length() for x in numerators if isinstance(x, int)), default=0)
    if entries > MAX_ENTRIES or entries * bits > MAX_TABLE_BITS:
        raise TooLarge(f"{where}: {entries} entries of up to {bits} bits are beyond the checker's limit")
    if terms > MAX_TERMS:
        raise TooLarge(f"{where}: the inequalities have more than the checker's limit of {MAX_TERMS} terms")


def on_ratios(where: str, bits: int, exponent: int, entries: int) -> None:
    if bits > MAX_RATIO_BITS or bits * exponent > MAX_POWER_BITS or bits * exponent * entries > MAX_TABLE_BITS:
        raise TooLarge(f"{where}: the powers of its ratios are beyond the checker's limit")


def on_free_pairs(pairs: int) -> None:
    if pairs > MAX_FREE_PAIRS:
        raise TooLarge("model: the actions of cost 0 have too many different ranges")


def on_chain(entries: int) -> None:
    if entries > MAX_CHAIN_ENTRIES:
        raise TooLarge("evaluation: the strategy's chain is beyond the checker's limit")


def on_comparisons(levels: int, states: int) -> None:
    if levels * states > MAX_ENTRIES:
        raise TooLarge("best: the common shape of its functions is beyond the checker's limit")


def periods_followed(ratio_bits: int) -> int:
    """Above a table, the sign of a sum of geometric terms is looked for in so many periods."""
    return max(1, min(FOLLOWED_PERIODS, EXACT_POWER_BITS // ratio_bits))


def on_derived_actions(where: str, count: int) -> None:
    if count > MAX_DERIVED_ACTIONS:
        raise TooLarge(f"{where}: the actions that it stands for are beyond the checker's limit")


def on_denominator(degree: int) -> None:
    if degree > MAX_VARYING_DEGREE:
        raise TooLarge("measures: the degree of the common denominator is beyond the checker's limit")


def on_search(configurations: int) -> None:
    if configurations > MAX_SEARCHED:
        raise TooLarge("written: the search for runs that leave the model is beyond the checker's limit")


def on_discount(bits: int) -> None:
    if bits > MAX_DISCOUNT_BITS:
        raise TooLarge("written.discount: a power of the factor is beyond the checker's limit")


def on_window(configurations: int) -> None:
    if configurations > MAX_WINDOW:
        raise TooLarge("deadline: its configurations are beyond the checker's limit")


def on_recursion(terms: int, unit: int) -> None:
    if terms * (1 + unit.bit_length() // 512) > MAX_RECURSION:
        raise TooLarge("deadline: its steps are beyond the checker's limit")


def on_formulas(products: int) -> None:
    if products > MAX_FORMULA_WORK:
        raise TooLarge("pieces: multiplying out the formulas is beyond the checker's limit")


def on_exponent(exponent: int) -> None:
    if exponent > MAX_EXPONENT:
        raise TooLarge("pieces: an exponent is beyond the checker's limit")


def on_power(bits: int) -> None:
    if bits > MAX_POWER_BITS:
        raise TooLarge("paper: p_min^|Q| is beyond the checker's limit")
