"""Storm as an outside opinion. Tests that ask it are skipped without stormpy."""

import math

import pytest
from flint import fmpq

from exact_ocmdp.base.rationals import to_fraction


def storm_value(path, question):
    stormpy = pytest.importorskip("stormpy")
    if path.suffix == ".drn":
        built, formula = (
            stormpy.build_model_from_drn[stormpy.Rational](str(path)),
            stormpy.parse_properties(question)[0],
        )
    else:
        program = stormpy.parse_prism_program(str(path), prism_compatibility=True)
        formulas = stormpy.parse_properties(question, program)
        built, formula = stormpy.build_model[stormpy.Rational](program, formulas), formulas[0]
    value = str(stormpy.model_checking(built, formula).get_value(built.initial_states[0]))
    return math.inf if "inf" in value.lower() else to_fraction(fmpq(value))


def storm_average(path, question):
    """In doubles, to Storm's relative 1e-6. Its exact method for a long-run average can take minutes."""
    stormpy = pytest.importorskip("stormpy")
    program = stormpy.parse_prism_program(str(path), prism_compatibility=True)
    formulas = stormpy.parse_properties(question, program)
    built = stormpy.build_model(program, formulas)
    return stormpy.model_checking(built, formulas[0]).get_value(built.initial_states[0])
