from fractions import Fraction

import sympy
from hypothesis import given
from hypothesis import strategies as st

from proofs_checks.additions.polynomials import degree, divided, product, total

POLYNOMIALS = st.lists(st.integers(-3, 3).map(Fraction), min_size=1, max_size=5)


def poly(coefficients):
    return sympy.Poly(coefficients[::-1], sympy.Symbol("n"), domain="QQ")


@given(POLYNOMIALS, POLYNOMIALS)
def test_the_arithmetic_agrees_with_sympy(left, right):
    assert poly(total([left, right])) == poly(left) + poly(right)
    assert poly(product(left, right)) == poly(left) * poly(right)
    assert degree(left) == max(0, poly(left).degree())
    if any(right):
        assert len(divided(left, right)[0]) == 1 + degree(divided(left, right)[0])
        assert tuple(map(poly, divided(left, right))) == poly(left).div(poly(right))
