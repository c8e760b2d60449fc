"""A certificate as a file of Coq, in the types of proofs_checks/coq.

Nothing is checked here: a forged certificate is written as faithfully as an honest one. Names occur only
in string literals, and never in a comment or an identifier.
"""
