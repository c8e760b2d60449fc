"""Values as formulas in a model's constants, with the conditions under which they hold.

`reading` finds the model's numbers as rational functions, whose arithmetic is in `functions`. `equations` solves a
strategy's equations over them, and `proof` adds the other witnesses. The checker runs that proof and records the signs
that it needs. `conditions` reduces these to a few inequalities, and `writing` makes the certificate.
"""
