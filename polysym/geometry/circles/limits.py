"""The counts and thresholds of the work on circles, each with its reason."""

# The nodes of a panel. Its Gauss sum is exact to degree 63, of which the formula takes half.
PANEL_ORDER = 32
# The other half serves a harmonic that turns by this many radians on the panel.
RADIANS_A_PANEL = 16.0
# The arrays of one evaluation should stay in the processor's cache.
PANELS_AT_ONCE = 600
# Beyond this many samples, ball arithmetic is the better bet.
MOST_SAMPLES = 60_000_000

# Critical radii closer than this, in units of the radius, are one.
SAME_RADIUS = 1e-13
# Where a curve passes through the centre, false tangents are scattered up to this distance.
NEAR_CENTER = 1e-6
