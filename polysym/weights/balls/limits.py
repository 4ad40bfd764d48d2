"""The counts that limit the work on the modes of a weight on a ball, with their reasons."""

# There are (k + 1)² modes up to the degree k, and the harmonics are held as polynomials.
MAX_DEGREE = 60
# Without K, a change of sign is looked for up to this degree.
DEGREES_SEARCHED = 4
# Without K, a norm is summed until two degrees add less than this share of it, or to this degree.
NEGLIGIBLE_SHARE, DEGREES_SUMMED = 1e-12, 24
# A fit has half as many terms again as the one before, so if the two agree to 42 bits, geometric
# convergence makes it good to 62. The last degree takes half a million samples.
FITTED_DEGREES = (16, 24, 36, 54, 81, 121)
AGREEING_BITS, FITTED_BITS = 42, 62
