"""The search for two bounds that lie close together. Nothing here is trusted: the checker has the last word.

Start with `scheme`, the interface, and `driver`, the only search. `kinds` picks the scheme for a question: `cost`,
`average`, `probability`, `finite` or `varying`. The numbers that steer them all are in `base.tuning`.
"""
