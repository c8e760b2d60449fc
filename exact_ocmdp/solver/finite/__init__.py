"""Models whose counter never moves, as a PRISM file gives them without one.

Their certificates are the usual ones, with a table of one level. There is no asymptotic part to find and no height
to raise, so each question is one finite program. `rounds` chooses its arithmetic.
"""
