"""The counts that limit the work on a ball, with their reasons."""

# The degree of the first product grid, and the factor from one grid to the next. Each grid then has
# about two and a half times the points of the last, so all the earlier ones cost less than it.
FIRST_DEGREE = 8
DEGREE_GROWTH = 1.35
# A callable may hide a peak or a kink, so its estimate rests on this many grids at least.
LEAST_GRIDS_OF_CALLABLE = 4
# A factor whose exponent varies by more than this is resolved as part of the weight, if it has an
# axis, because a product grid would need too high a degree.
MOST_SAMPLED_RANGE = 16

# The Gauss rule over the planes of one panel, and the widest first panel, in radians.
PLANES_A_PANEL = 12
LONGEST_PANEL = 1.6
# A logarithm at a critical angle gains about two bits from each round of halving.
PLANE_ROUNDS = 24
# The part of the tolerance that the planes get at first, and the least that float64 can give them.
FIRST_SHARE, LEAST_SHARE = 1 / 16, 2e-15
# An error below this part of the integral of the modulus is put down to rounding.
ROUNDING_SHARE = 1e-13
# The evaluations on one plane, and on all of them unless max_evaluations is given: about a minute.
EVALUATIONS_A_PLANE, EVALUATIONS_ON_PLANES = 2_000_000, 400_000_000
# Rays from a singular point serve up to this part of the radius, and then need too many angles.
FARTHEST_POINT = 0.97
# At a kink that was not foreseen, a panel may be off by a few times its distance from its halves.
SAFETY = 4
# A rough callable gets this many evaluations on planes, unless max_evaluations is given.
EVALUATIONS_OF_CALLABLE = 40_000_000
# The pairs of points that must show a callable to be symmetric. They find any part that is not, and
# fills a thousandth of the ball.
SYMMETRY_SAMPLES = 10_000
# A plane whose samples underflow is left out, and is charged with this much.
UNDERFLOWED_MASS = 1e-270
# Halving stops when it has not halved the open error in this many rounds, as at a divergence.
STALLED_ROUNDS = 4
# The centroid of a rough callable is taken from spheres of this degree: a quarter million points.
DEGREE_OF_CENTROID = 100
