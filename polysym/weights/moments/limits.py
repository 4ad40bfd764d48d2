"""The limits on the work in this folder, each with its reason."""

# The mass only sets a scale, so a few points suffice. A prime count keeps them off any symmetry.
MASS_POINTS = 61
# With more terms than this, one set of samples is cheaper than a Beta function for each.
MAX_BETA_TERMS = 64
# Narrow peaks are looked for at these many halvings from each break.
PEAK_DEPTHS = 5, 12, 24
# This bounds the memory: the entries of the Chebyshev matrix that are held at once.
ENTRIES_AT_ONCE = 2**18
