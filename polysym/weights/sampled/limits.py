"""The counts that limit the work on data, and their reasons."""

import sys

# The points a side of the Gauss rules that a chart climbs through before it is quartered. A smooth
# weight on a small pixel needs only the first few.
ORDERS = (2, 3, 4, 6, 8, 11, 15, 20)
# A callable may hide anything. So it starts on charts of at most the first share of the radius,
# with this order. On charts under the second share, a low order samples it as densely.
WIDEST_CHART_OF_A_CALLABLE = 0.4
FIRST_ORDER_OF_A_CALLABLE = 6
SMALL_CHART = 0.05
# Each quartering halves a chart, and after this many it is as small as float64 can place it.
MOST_ROUNDS = 150
# The patches that are refined together, and the points that are sampled together. They bound the
# memory at some tens of megabytes.
PATCHES_A_BLOCK = 2**14
POINTS_A_CALL = 2**16
# Data bring their own size, so each patch may take this many evaluations beyond the default
# `max_evaluations`: enough for all the orders.
EVALUATIONS_A_PATCH = 1000
# That default, which the moments for a rule get too.
EVALUATIONS_A_DISC = 4_000_000
# The error of a sum over a chart, as a share of its absolute terms. It covers the few roundings in
# each term and those of the summation.
ROUNDING = 16 * sys.float_info.epsilon
# A moment is resolved when two rules agree to this share of the mass. The finer one is used, and is
# far better where the weight is smooth.
MOMENT_ERROR = 2e-14
# A circle starts as this many arcs, so that its samples are under a hundredth of a turn apart. Its
# budget finds some twenty jumps to rounding.
ARCS_A_CIRCLE = 16
EVALUATIONS_A_CIRCLE = 1_500_000
# The circles on which the signs of modes are read.
SCAN_CIRCLES = 96
# A mode is told from zero by its samples, and by this many of its moments, which also see what lies
# between the circles.
MOMENTS_A_MODE = 8
# `pseudo_definite()` looks for a change of sign up to this order, as no sampling
# reaches every order.
LAST_ORDER_SEARCHED = 16
# Modes are found in one pass up to the order asked for, whose cost grows with its square.
MAX_SAMPLED_ORDER = 500
# A mode whose moments are below this share of the mass is taken for their rounding.
LEAST_MODE = 1e-13
LEAST_SEARCHED_MODE = 1e-3

# A patch is left to the formula's cells if a singular level comes within this share of its range
# there of zero. Further off, Gauss rules converge quickly.
NEAR_SINGULAR = 0.125
# The ranges of a formula's levels on a whole ring are taken on this many arcs.
ARCS_A_RING = 64
# An exponent that spans more than this on a patch may hide a peak or a front from the first rules,
# unless it stays under the second, where its exponential is lost beside any other number.
STEEP_SPAN = 30
LEAST_EXPONENT = -550.0
LEAST_MASS = 1e-250
# A rough patch takes some thousands of points, all of which are held at once.
ROUGH_PATCHES_A_BLOCK = 128
# The errors that are asked of a rough patch in turn, as shares of its own mass.
ROUGH_TOLERANCES = (1e-13, 1e-10, 1e-3)
# On a rough patch, a callable is taken for a polynomial of each of these degrees in turn.
DEGREES_OF_A_CALLABLE = (12, 30, 75, 180)

# Callables without data get this many evaluations to show that they are smooth. After that their
# breaks are searched for, a few times if need be.
EVALUATIONS_OF_A_TRIAL = 300_000
EVALUATIONS_A_SEARCH = 10_000_000
SEARCHES = 3
# As shares of the mass: what a search aims at, what passes without a warning, and what passes.
SEARCH_ERROR = 1e-12
GOOD_SEARCH_ERROR = 1e-10
WORST_SEARCH_ERROR = 1e-7
