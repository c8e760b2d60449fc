"""A test suite for other solvers of Markov decision processes. docs/testing.md describes it.

@pytest.mark.parametrize("case", exact_ocmdp.testing.cases(), ids=str)
def test_my_solver(case):
    case.assert_value(my_solver(*case.arrays()))
"""

from ..model.explicit import QUESTIONS
from ..tasks.cases import Case
from .catalogue import SIZES, TRAPS, case, cases
from .drawing import custom_case, drawn_cases

__all__ = ["QUESTIONS", "SIZES", "TRAPS", "Case", "case", "cases", "custom_case", "drawn_cases"]
