import pytest

from exact_ocmdp import InputError
from exact_ocmdp.formats.dimacs import parse_dimacs


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 2 0", "f:1: expected the line"),
        ("p cnf 1 1\n2 0", "f:2: the literal 2"),
        ("p cnf 2 2\n1 2 0", "f:1: 2 clauses are announced"),
        ("p cnf 1 1\nx 0", "f:2: expected a literal"),
    ],
)
def test_bad_formulas(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_dimacs(text, "f")
