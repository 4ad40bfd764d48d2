"""The limits on the work in this folder, each with its reason."""

# Beyond these many terms, multiplying out or factoring costs more than it can save.
MAX_JACOBI_TERMS = 400
MAX_FACTORED_TERMS = 1000
# A longer formula is left as it is. Its terms are put over one denominator only if there are few of
# them, with few functions.
MAX_OPERATIONS = 1500
MAX_FACTORED_GROUPS = 4
MAX_FACTORED_ATOMS = 6
# Each set of trial values may cost a numerical integral.
MAX_TRIALS = 24
