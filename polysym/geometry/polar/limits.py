"""The limits on the work in this folder, each with its reason."""

# Constants are first compared at this precision, to which twice their own length is added.
CHECK_BITS = 256
# Each square root that is removed from an identity doubles its degree.
MAX_RADICALS = 6
# SymPy's expansions and simplifications may never return.
IDENTITY_SECONDS = 2.0

# Each root becomes a break, and each break a quadrature rule of its own.
MAX_ROOTS = 200
# A simple root takes about four splits, so these find more roots than are accepted.
ROOT_SPLITS = 2000
# A root that is this many halvings from an end, beyond the formula's own lengths, is left open.
ROOT_DEPTH = 64
# Up to this many derivatives are tried at an end where a function vanishes.
MAX_END_ORDER = 6
# A formula that looks clear of zero and is not proved so within these splits is searched for roots.
CLEARANCE_SPLITS = 300

# Multiplying out is given up beyond these, and the formula is then treated as one factor.
MAX_PRODUCTS = 200
MAX_POWER_OF_SUM = 64

# A denominator or a radicand looks clear of zero if it keeps above this part of its largest size.
CLEARANCE = 0.01
# While u spans no more than this, exp(u) has no peak that a plain grid steps over.
WIDEST_EXPONENT = 100.0
