"""The counts and sizes that limit the work in this folder, each with its reason."""

# The first samples are at most this far apart, in units of the radius. Halfway between them a
# Gaussian peak with a standard deviation of 0.005 still has 1e-7 of its height.
SPACING = 0.04
# The length of a first panel whose nodes have that spacing, for each of its nodes.
LENGTH_PER_NODE = 0.025
# This many of the roughest places are searched for a pole, and at most this many that stand alone.
ROUGHEST_PLACES, LONE_PLACES = 8, 48
# Each pole costs a full turn of rays. Further ones are handled along the lines, at a higher price.
MOST_POLES = 24
# Each round of the search for a pole gains two bits, so these reach the last one.
POLE_ROUNDS = 30
# With this many breaks that all lines share, as in a spline or an image, the pieces between them
# are short, and get fewer nodes. Eight can still tell that a cubic is resolved. Across the chords
# the rim raises its degree to about seven.
MANY_BREAKS, FEW_NODES, FEW_NODES_ACROSS = 12, 8, 12
# A correction spreads to this many neighbouring lines at a time, and for at most this many passes.
CORRECTED_LINES, CORRECTION_PASSES = 6, 200
# The tolerance rests on a guess at the integral. A second pass has its size, unless it is about
# zero; the others are for that case.
PASSES = 4
# A line with more breaks than this has them closer than its first samples, or is noise.
MOST_HINTED_BREAKS = 64
# A formula with a steep front or ridge is sampled at this many points that carry its mass.
WEIGHT_CLUES = 16
# This many trial rays show an island that is a tenth of the radius across, even by the rim.
ISLAND_RAYS = 64
