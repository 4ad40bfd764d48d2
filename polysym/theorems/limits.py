"""The limits on the work spent on the theorems, each with its reason."""

from polysym.numerics.subdivision import Limits

# Bounds need few digits, but the sums behind them cancel. No bound uses the caller's precision.
BITS = 128
# The largest p or D, and the most digits of a budget: past these a call takes minutes.
MAX_ORDER = 500
MAX_DIGITS = 300
MAX_CUBATURES = 10_000
# Past this order, Taylor arithmetic on boxes loses more than a Cauchy estimate does.
TAYLOR_ORDER = 25
# Each order that is tried costs a search for a supremum; only the most promising get one.
ORDERS_TRIED = 3
# The boxes of those searches. A bound holds wherever one stops, and more boxes only tighten it.
# A box that is still unbounded at the greatest depth holds a singular point.
SUPREMUM_DEPTH = 30
DERIVATIVE_SPLITS = 1000
SPLITS_OF_ALL_MODES, LEAST_SPLITS_OF_A_MODE = 3000, 50
SMOOTHNESS_SPLITS = 400
PROFILE_BOXES = Limits(splits=150, depth=SUPREMUM_DEPTH)
# The boxes that may cover a strip to prove f analytic there, and then an edge to bound it.
STRIP_BOXES, EDGE_BOXES = 3000, 600
# The samples of f, at up to 1000 bits, from which Chebyshev coefficients are enclosed.
CHEBYSHEV_SAMPLES = 250_000
# The coefficients of f fall so fast that this many dropped orders are best taken one by one.
ORDERS_TAKEN_SINGLY = 8
# The rings and arcs on which a weight is enclosed. They give a mass to a few percent of ∫|w|.
RINGS, ARCS = 32, 256
# The harmonics past K on which exactness is tried.
MOST_PAST_K = 100
# An error that cannot be told from zero may be zero by symmetry. It is looked for this many digits
# below the terms, and only for cubatures of up to so many nodes whose modes all have formulas.
SEARCHED_DIGITS = 150
SEARCHED_NODES = 5000
# A callable is sampled point by point, so its integrals get less work than those of a formula.
LAST_LEVEL_OF_A_FORMULA, LAST_LEVEL_OF_A_CALLABLE = 11, 5
EVALUATIONS_OF_A_CALLABLE = 100_000
