"""The counts and thresholds of the search for cells. Lengths are in units of the radius."""

# A value within this many roundings of its terms counts as zero.
ROUNDINGS = 4
# Numbers with this many bits fewer than the working precision are equal if they round alike.
SPARE_BITS = 8

# Switches inside a level give it this many branches at most, and floor this many steps.
MOST_BRANCHES = 512
# Every pair of levels is intersected in every chart, and every pole bounds every chart.
MOST_LEVELS = 600
MOST_CURVED_LEVELS = 64
MOST_POLES = 128

# The search on a path starts with this many segments, and splits each undecided one in so many.
FIRST_SEGMENTS = 12
SEGMENT_SPLIT = 8
MOST_SEGMENTS_A_PATH = 4096
MOST_SEGMENTS = 2_000_000
# Newton's method halves the distance to a double root in each step, so it may need one a bit.
NEWTON_STEPS = 70

# The search for crossings starts with this many boxes a side. The count is even, so that no box
# straddles the line on which the angle jumps.
FIRST_BOXES = 16
BOX_SPLIT = 4
SMALLEST_BOX = 1e-13
# More undecided boxes than this, in one chart, show that two curves run together.
MOST_BOXES = 256

# A singular point this far from the centre still gets a pole, since it is felt inside.
POLE_REACH = 1.05
# An island larger than this is seen well enough from the centre.
LARGEST_ISLAND = 0.9
# A softened singularity narrower than this gets a pole.
NARROW_PEAK = 0.1
# A softened singular curve gets a cut if its level spans this many times its least value.
SOFTENED_SPAN = 1e4
# An exponent that spans more than the first can hide a peak between the nodes of a rule. One that
# spans more than the second gets a pole at its extremum.
STEEP_SPAN = 60
VERY_STEEP_SPAN = 2000
# A front such as tanh(a) gets a cut at a = 0 if a spans more than this.
FRONT_SPAN = 150
# A ray within this angle of a sector's end may meet roots that rounding has merged.
NEAR_CRITICAL = 1e-5
# Slices are used for up to this many conics, all of which meet each slice.
MOST_SLICED_LEVELS = 24
# From farther than this, the arcs of round slices would lose digits to their long radii.
SLICED_REACH = 30
# A circle that is smaller than this, for its distance, is better seen from a pole of its own.
SMALLEST_SLICED = 1e-3
