"""The probability that a run ends in a given way, on the fold that costs use.

Above the table, a bound approaches its limit geometrically. For one height, `estimate` first solves a finite MDP
that is close to the model. That gives a strategy, from which `ratios` finds how fast each limit is approached.
`bounds` then solves the checker's inequalities for each of the two bounds, and `witnesses` adds what the lower one
needs. `attempt` does all this once, and `solution` raises the height until the question is answered.
"""
