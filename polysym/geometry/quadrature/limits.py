"""The counts that limit and shape the work on cells, each with its reason."""

# With more sectors than this, cells are small and get fewer nodes.
MANY_SECTORS = 48
# The angle starts with at least this many panels a turn.
PANELS_A_TURN = 4

# Past this many samples of a formula whose cuts follow the polar grid, the spectral grid is faster.
MOST_IF_SEPARABLE = 600_000

# The arrays of one evaluation should stay in the processor's cache.
POINTS_AT_ONCE = 12_000
# These bound the memory: rays that are refined together, and integrals that share their arrays.
ROOTS_AT_ONCE = 50_000
OWNERS_AT_ONCE = 1024

# The error of each panel is at first held to this part of the tolerance, relative to the integral
# of the modulus. Cancellation beyond that costs a second pass.
FIRST_SHARE = 1 / 32
# Coefficients that have fallen by less than this do not show that a panel is resolved.
LOOSEST_SHARE = 1e-5
# How many e-folds the angle may approach a critical one by, unless an edge lies along that ray.
# Nearer than that, rounding merges the roots that are about to meet.
SPARE_FOLDS = 4
