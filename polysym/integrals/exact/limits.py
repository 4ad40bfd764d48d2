"""The limits on the work of `exact`, each with its reason."""

# SymPy may never return: from the whole search, from its own integrator on one term, from one
# step of polishing, and from preparing one numerical integral.
SEARCH_SECONDS = 10.0
SYMPY_SECONDS = 1.0
POLISH_SECONDS = 0.5
TRIAL_SECONDS = 12.0

# One comparison is made beyond float64, so that a slip in a small term shows.
CHECK_DIGITS = 18
# An enclosure that needs more samples than this is left for an estimate.
ENCLOSURE_EVALUATIONS = 100_000
# The regions of the parameters that are listed, and those in which an integral is computed. The
# conditions need the borders between the regions too.
MAX_REGIONS = 400
MAX_INTEGRALS = 40
MAX_INTEGRALS_FOR_CONDITIONS = 160
# A border that is not rational is searched for on this range of a parameter, and is taken to be
# periodic if it is crossed more often than this.
SEARCH_RANGE = 16
MAX_CROSSINGS = 6
