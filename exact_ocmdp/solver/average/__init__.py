"""Long-run averages, on the same fold as the cost until the end.

`region` finds where a run can get to, and `tails` the asymptotic part, as a linear function of the rate. With it the
fold in `system` is a finite semi-Markov decision process, whose two ends `bracket` finds by policy iteration.
`refinement` raises the fold until they are close. `potentials` adds two small witnesses. `solution` is the outline, and
`refusals` says why there is no answer, where there is none.

The least of sign · cost is sought throughout, so rates have that sign too.
"""
