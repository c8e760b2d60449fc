import operator
from functools import reduce

from flint import fmpq, fmpq_poly
from hypothesis import given, settings
from hypothesis import strategies as st

from exact_ocmdp.base.polynomials import COUNTER, next_change

RELATIONS = [operator.lt, operator.le, operator.eq, operator.ne, operator.ge, operator.gt]


@settings(max_examples=300)
@given(
    st.lists(st.integers(-20, 60), min_size=1, max_size=4),
    st.integers(-3, 3),
    st.sampled_from(RELATIONS),
    st.integers(-9, 25),
)
def test_the_next_change_is_that_of_a_scan(thirds, shift, relation, level):
    polynomial = reduce(operator.mul, (COUNTER - fmpq(k, 3) for k in thirds), fmpq_poly([1])) + shift
    changes = (j for j in range(level, 60) if relation(polynomial(j), 0) != relation(polynomial(level), 0))
    assert next_change(relation, polynomial, level) == next(changes, None)
