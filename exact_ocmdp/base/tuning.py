"""Every number that steers the solver. None bears on what is proved: a bad value costs only time or a wider interval.

`python -m benchmarks.heuristics` measures what each heuristic is worth, by changing its number here.
"""

import math
from typing import NamedTuple


class Pace(NamedTuple):
    """How long the driver keeps at one scheme."""

    patience: int  # the levels above the scheme's floor from which a gap can count as stalled
    doublings: float = math.inf  # it has stalled if so many more, or the size limit, would not close it
    optional_outcomes: int = 50_000  # in the rows of the largest optional table: about half a second's work
    optional_tables: float = math.inf  # for each optional goal
    most_extra_bits: int = 2048  # that are added to the grid before exact numbers take over
    tightens_all: bool = False  # whether tiny tables are solved for closer bounds everywhere, even without choices


COST_PACE = Pace(patience=100, tightens_all=True)
AVERAGE_PACE = Pace(patience=128)
PROBABILITY_PACE = Pace(patience=500, optional_outcomes=20_000, optional_tables=4, most_extra_bits=2**15)
VARYING_PACE = Pace(patience=1000, doublings=3, optional_tables=0)
FINITE_PACE = Pace(patience=0, optional_tables=0)

# Heights
LEAST_GROWTH = 4  # a table is higher than the one before by at least one part in so many
SURE_RATE_BITS = 10  # once a table has gained so many bits, the rate at which the gap shrinks counts as known
MOST_GROWTH, MOST_SURE_GROWTH = 4, 16  # the next height is at most so many times the last, before and after that
OVERHEAD_UNKNOWNS = 400  # a rounded table with fewer costs little more than setting it up
SPARE_BITS = 4  # by which the next height aims past its goal
SPARE_LEVELS = 10  # it also adds one part in so many to the levels that seem to be needed
SLOW_GAIN = 2  # if a higher table does not divide the gap by this, another strategy or period is tried
LEAST_GAIN_BITS = 2  # a table that gains fewer tells nothing about the rate, so the height is doubled
NEAR_MISS = 100  # a gap of less than so many times ε may be closed by a better strategy for the same table
SPEEDING_UP = 1.5  # a gap that gains so many times more bits in a doubling than in the one before is geometric
PERIODS_IN_THE_LIMIT = 4  # if the size limit holds fewer, the period is given up for the period 1
LEAP = 4  # a table that holds the start is worth so many times the height that was due
CLIMB, CLIMB_GUESSES = 8, 20  # it reaches so many of the longest rises above the start, or one of so many higher levels
LONGEST_LEAP = 32  # the height of an average grows at most so many times, towards the last level that tempts
SETTLED_END = 8  # the upper end of an average has settled once it moves by less than one such part of the gap

# The time limit
CERTIFYING_ROWS = 8  # the time kept for the check is so many times that of building the last table,
CERTIFYING_MODEL = 12  # plus so many times that of building the first
GRACE = 0.5  # seconds by which the check may pass the limit

# Further goals
FREE_SHARE = 3  # a table is solved for no other reason than closer bounds if so many times its size is still small
DECIDING_ROUNDS = 6  # of narrowing the bounds for a threshold: by 10 digits, then by 20, 40 and so on
INSISTING = 8  # where actions are to be ruled out, a table for that may have so many times more outcomes
BEST_ROUNDS = 2  # of narrowing the bounds to rule out more: by 10 digits, and then by 20
DECIDED_MARGIN, HIGHEST_DECIDED = 64, 1000  # with varying rates, they are decided so many levels higher, up to so many
HOME_STEPS, HOME_STEPS_A_LEVEL = 500, 10  # of the run that finds a home for the relative costs of an average
QUICK_STEPS = 50_000  # of exact work for the time until home
MARGIN_BITS = 64  # if its ends meet, they count as so far apart
NEAR_TIE, MOST_ALLOWANCE_BITS = 1024, 48  # slack, in gaps: below which an action should lead home, and the most used
LEADING_DIGITS = 7  # that a small probability is given, where that is cheap

# Exact numbers
SMALL_STATES, SMALL_OUTCOMES, SMALL_UNKNOWNS = 10, 150, 400  # exact tables up to these take less than importing scipy
SMALL_BITS = 20_000  # if also the unknowns, times the bits of the model's numbers, are at most this
ONE_PASS_BITS = 256  # a model that only counts down is solved exactly while its entries are about this long
ONE_PASS_CLOSING_BITS = 4096  # the same for a table that holds the start, which then closes the gap
FINITE_EXACT_BITS = 2**27  # a finite model is tried exactly if all its entries should have at most so many bits
EXACT_STEPS, EXACT_STEPS_EACH = 500_000, 10  # the budget for optional exact work: in all, and more for each unknown
STEP_BITS = 256  # arithmetic on fractions of this length is one step, about a microsecond
SOLUTION_PASSES = 3  # over all rows with an exact solution: to price it, to settle its ties and to check it
LARGE_PROGRAM = 150  # from so many unknowns on, an exact program is cut into components
GUESSED_PROGRAM = 150  # from so many unknowns on, the first basis of an exact program is guessed in floating point
CORE_OPERATIONS = 30  # of the dense solver count as one step
FREE_FILL_IN = 16  # a step of elimination with no more is never worth going dense for
DENSE_SHARE, WIDE_DENSE_SHARE = 2000, 10  # elimination turns dense once a step fills in one entry in so many
LARGEST_CORE = 2500  # but not while more unknowns are left
SMALL_CORNER, LARGE_CORNER = 5, 2  # under a time limit, one in so many rows of a dense matrix are timed first,
LEAST_CORNER = 50  # if those are at least so many

# The grid of rounded numbers
GUARD_BITS = 36  # by which it is finer than ε, since every step of a run adds one rounding error
FINITE_GUARD_BITS = 80  # the same for a finite model, where a second grid costs as much as the first
FINER_BITS = 128  # are added when noise explains the gap. If it still does, the exact bounds probably meet
OPTIONAL_EXTRA_BITS = 2048  # the most that are added for an optional goal
NOISE_MULTIPLE = 4  # a difference of up to so many times the estimated noise counts as noise
MARGIN = 64  # steps of the grid by which each row is tightened
IDLE_ROUNDS = 3  # of correcting a solution without progress, before floating point gives up

# Floating point
WIDE_BITS = (256, 1024, 4096)  # the precisions that are tried after doubles
WIDE_SPARE_BITS = 64  # that a solution must keep of them
PIVOT_SHARE = 2**10  # in them, the largest entry of a column is at most so many times its pivot
MOST_POLICIES = 200  # in one policy iteration
FLOAT_NOISE = 1e-11  # an improvement below this, relative to the values, may be a rounding error
RESTART_DISCOUNT = 1e-8  # under which a new first policy is found, if a run takes astronomically long to end
LARGE_SYSTEM = 500  # with fewer unknowns, any LU factorisation is cheap
NARROW_BAND = 100  # up to this width the unknowns keep their order, which is quicker to factorise than that of COLAMD
HUB_ROWS = 50  # an unknown that more rows lead to is left out when a band is measured
FEWEST_ITERATIONS, MOST_ITERATIONS = 100, 3000  # BiCGSTAB is tried if an LU costs as much as the first number
FINE_RESIDUAL, ROUGH_RESIDUAL = 1e-13, 1e-4  # at which it aims, for a correction and for an estimate of the noise
OPERATIONS_A_SECOND, WIDE_OPERATIONS_A_SECOND = 2e9, 1e7  # to foresee whether an LU would pass the time limit
FEW_COMPONENTS = 4  # with more that have cycles, all are solved as one system, which is set up only once
ARRAY_PASSES, FEW_ROWS = 3, 200  # of striking out rows in numpy, for end components among more than so many rows

# Where a run can get to
TRAP_SEARCH = 100_000  # configurations that are searched for a way out of a trap
TRAP_DETOUR = 100  # levels above the start that a run may visit on its way into a trap
# The top of a table is not exact. So a cycle counts as gaining only if it would still gain when each of its steps at
# the top cost this many times the largest cost.
REAL_CYCLE = 10**6
REGION_SEARCH = 200_000  # configurations that are searched before an average is refused for where a run can get
CLASS_SHARE = 16  # with several closed classes, each average on the way gets ε over this, and then over its powers
REGION_PERIOD = 1000  # the longest period of that region

# Probabilities
ROOT_BITS, ROOT_GUARD_BITS = 30, 64  # by which a ratio is finer than ε, and the search for it finer still
PROBABILITY_GUARD_BITS = 40  # by which the grid is finer than a ratio
DEPTH_BITS = 256  # the most that the grid gains for the smallness of the terms at the top of the table
EXACT_NODES = 12  # the ratio of a class with more nodes is found with rounding
LONGEST_POWER = 100  # of a ratio. Longer jumps lengthen the period instead
MOST_TAIL_NODES = 600  # states times levels, in such a period
POLICY_ROUNDS = 4  # of finding a policy for given ratios, and the ratios for that policy
PLAIN_SHARE = 4  # in one part in so many below the top, the strategy already plays as it does above
ASSUMPTION_ROUNDS, CAUTION = 12, 4  # of assuming the limits; each moves a failed one so many times further

# Rates that keep changing
LEAST_MARGIN = 8  # the first cut lies at least so many of the longest rises above the start
CUT_SPARE_BITS = 12  # it lies where a run gets with a chance of so many bits below ε
LONGEST_ESTIMATE = 20_000  # levels over which that chance is estimated
CUT_GROWTH, LONGEST_CUT_SEARCH = 4, 4096  # while an end is missing: the margin's factor, and its most table entries
CUT_REACH, LEAST_CUT_REACH = 2, 500  # the table of an end first stops at so many times the cut, plus so many levels
ENTRIES_AN_ACTION = 4  # each copy of a varying action takes the memory of so many table entries

# Formulas in the constants
FORMULA_STATES = 24  # states times residues, up to which geometric terms are looked for
FITTED_TERMS = 100  # no formula in n is sought for low levels whose values have more terms
FEW_CONDITIONS = 30  # each of the first so many is tried for whether it follows from the others
POINTS_IN_A_PIECE = 4  # without a formula, a strategy is tried at so many values on the way to each end of its gap
FAILING_PARTS = 16  # where a range has no value, it is tried in about so many parts

# Constraints
FINER_THAN_ASKED = 10**5  # the numbers on the way are so much closer than ε, over the size of the prices
PRICE_ROUNDS = 200  # of solving at new prices
PRICE_RETREATS = 8  # halvings of the way back to prices that had an answer
PRICES_BEFORE_UNMET = 2  # rounds of raising the prices, before the constraints are tried without the cost
CROSSINGS = 60  # rounds of crossing the strategies of a mixture
MOST_LOTTERIES = 40  # configurations at which those strategies may then still differ
LOTTERY_DIGITS = 6  # that a rounded probability has beyond ε

# Deadlines, variances and distributions
FIRST_DEPTH = 16  # steps from the start, within which configurations are first listed
SHORT_STEPS, SHORT_WORK, SHORT_BITS = 200, 200_000, 4_000  # up to which a deadline gets an exact value
SMALLEST_WITHIN_BITS = 2_000  # a value within a deadline is sought relatively down to about 2 to minus this
NARROWINGS = 4  # rounds of asking more closely, where a bound has come out too wide
TIME_PARTS = 20  # into which a distribution cuts a continuous time
QUANTILE_DIGITS = 6  # of a quantile of such a time
DISTRIBUTION_WORK = 2_000_000  # products, beyond which a distribution is not extended unasked
