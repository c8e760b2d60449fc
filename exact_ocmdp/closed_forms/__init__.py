"""The value of a model without choices as a formula, in exact algebraic numbers."""
