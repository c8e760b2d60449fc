from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

import proofs_checks
from proofs_checks.additions.signs import Ladder, Series

from .forgeries import HONEST
from .forgeries.best import WAITING, with_best
from .forging import forge_probability

SMALL = st.fractions(-20, 20, max_denominator=4)
RATIOS = st.sampled_from([Fraction(1, 3), Fraction(1, 2), Fraction(9, 10)])


def sign_at(changes, s):
    return [sign for first, sign in changes if first <= s][-1]


@given(st.lists(st.fractions(-5, 60, max_denominator=2), max_size=5), st.sampled_from([-1, 0, 2]), SMALL)
def test_a_polynomial_has_the_signs_of_its_values(roots, leading, constant):
    polynomial = [Fraction(leading)]
    for root in roots:
        polynomial = [low - root * own for low, own in zip([0, *polynomial], [*polynomial, 0])]
    for shift in (0, constant):
        changes = Series([polynomial[0] + shift, *polynomial[1:]], {}).signs()
        for s in [*range(100), 10**9]:
            value = shift + sum(c * s**k for k, c in enumerate(polynomial))
            assert sign_at(changes, s) == (value > 0) - (value < 0)


@given(st.lists(SMALL, min_size=1, max_size=2), st.dictionaries(RATIOS, SMALL))
def test_geometric_terms_have_the_signs_of_their_values(polynomial, weights):
    changes = Series(polynomial, weights).signs()
    for s in [*range(100), 400]:
        value = sum(c * s**k for k, c in enumerate(polynomial)) + sum(w * ratio**s for ratio, w in weights.items())
        assert sign_at(changes, s) in ((value > 0) - (value < 0), None if s >= 100 else 2)


def test_a_change_of_sign_beyond_the_periods_followed_is_not_guessed():
    changes = Series([Fraction(0)], {Fraction(1, 2): Fraction(1), Fraction(501, 1000): Fraction(-1, 10**6)}).signs()
    assert (sign_at(changes, 99), sign_at(changes, 100)) == (1, None)


@given(
    st.lists(st.booleans(), max_size=8),
    st.lists(st.tuples(st.booleans(), st.integers(1, 9), st.booleans()), min_size=1, max_size=3),
)
def test_stretches_hold_each_level_once(low, tails):
    ladder = Ladder(len(low) + 1, len(tails))

    def facts(level, period):
        if not period:
            return [(0, low[level - 1])]
        early, change, late = tails[level - ladder.top]
        return [(0, early), (change, late)]

    stretches = ladder.stretches(facts)
    for level in range(1, 60):
        periods, residue = divmod(level - ladder.top, ladder.period)
        expected = low[level - 1] if level < ladder.top else sign_at(facts(ladder.top + residue, 1), periods)
        assert [s.fact for s in stretches if level in range(s.first, (s.last or level) + 1, s.step)] == [expected]


def optimal(certificate):
    return any("strategy is optimal" in statement for statement in proofs_checks.verify(certificate).statements)


def test_keeping_a_chance_is_not_attaining_it():
    """To wait for ever keeps the probability 1 in each step, and has the probability 0."""
    idle = forge_probability([WAITING[1], WAITING[1] | {"name": "rest"}], greatest=True)
    assert not optimal(with_best(idle)) and optimal(HONEST["waiting keeps a chance"])
