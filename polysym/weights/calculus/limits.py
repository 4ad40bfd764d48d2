"""The limits on the work in this folder, each with its reason."""

# SymPy may never return from a whole integral, from a limit, or from expanding a series.
INTEGRAL_SECONDS = 2.0
LIMIT_SECONDS = 2.0
EXPANSION_SECONDS = 2.0
# An integral is compared with a numerical one somewhat beyond float64.
CHECK_BITS = 80
# A higher power of R² - r² is not multiplied out, as it has that many terms.
MAX_BINOMIAL_POWER = 200
# The order of a zero in a logarithm is found by derivatives, which grow fast.
MAX_ZERO_ORDER = 8
# Known functions replace a hypergeometric one only if they cost at most this many more operations.
MAX_SURPLUS = 40
# A series in r^p against a power of 1 - r^q falls into as many series as p/q has in its
# denominator.
MAX_STRIDE = 8
# Substitution and integration by parts can go in circles.
MAX_DEPTH = 10
