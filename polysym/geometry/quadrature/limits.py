"""The counts that limit and shape the work on cells, each with its reason."""

# The nodes of a panel. Many nodes need few rounds, which is what a single integral pays for.
USUAL_ORDER = 32
# With many cuts or many integrals the samples are the cost, and most cells are small.
SMALL_CELL_ORDER = 16
MANY_SECTORS = 48
# A single integral starts with this many panels a turn.
PANELS_A_TURN = 8

# Past this many samples of a formula whose cuts follow the polar grid, the spectral grid is faster.
MOST_IF_SEPARABLE = 600_000

# The arrays of one evaluation should stay in the processor's cache.
POINTS_AT_ONCE = 20_000
# These bound the memory: rays that are refined together, and integrals that share their arrays.
ROOTS_AT_ONCE = 50_000
OWNERS_AT_ONCE = 1024

# The error of each panel is at first held to this part of the tolerance, relative to the integral
# of the modulus. Cancellation beyond that costs a second pass.
FIRST_SHARE = 1 / 32
# How many e-folds the angle may approach a critical one by, unless an edge lies along that ray.
# Nearer than that, rounding merges the roots that are about to meet.
SPARE_FOLDS = 4
