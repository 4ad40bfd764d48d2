"""The counts that limit work on the grid, each with its reason."""

# Rings double as 2n + 1 and rays as 2n. Their weights cost the square of the count of rings, and
# the largest grid is beyond the default number of evaluations.
MAX_RINGS, MAX_RAYS = 1407, 2**15
# A callable that is zero at every node so far is searched for a peak up to a grid of this size.
SEARCHED_NODES = 80_000
# When the tolerance is out of reach, a weight that does not separate is not worth more moments.
BEST_ATTEMPT_SIZES = 87, 256
# With `digits`, the search below an integral that seems zero goes on to here, while it is cheap.
DEEPEST_BITS = 512
# The most bits that are added because f is far larger somewhere than where the weight is.
MOST_DYNAMIC_RANGE = 1024
# Each term of a split integrand is an integral with a weight of its own.
MAX_TERMS = 24
