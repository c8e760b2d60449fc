"""Long-run averages, on the same fold as the cost until the end.

`region` finds where a run can get to. `home` picks a configuration that it keeps coming back to, and
`returns` makes the cost of one return an ordinary question, with the costs cost - rate·time. `search`
looks for the rate at which a return costs 0. `opening` sets that search up, and `restricted` and `rough_ends`
supply an end where it finds none. `potentials` adds two small witnesses. `solution` is the outline, and
`refusals` says why there is no answer, where there is none.
"""
