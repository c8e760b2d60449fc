"""Readers and writers: models, strategies, formulas, claims, and finite MDPs for other solvers."""
