"""The limits on the work spent on signs, each with its reason."""

from polysym.numerics.subdivision import Limits

# A proof rewrites formulas with SymPy, which may never return.
PROOF_SECONDS = 3.0
# A formula that needs more boxes cancels too badly for ball arithmetic. The depth ends the chase
# of a zero at which the formula keeps its sign.
SIGN_BOXES = Limits(splits=3000, depth=110)
# The zone beside an end reaches 2^-depth of the way across. Narrow zones are tried last, since
# they leave more boxes to cover. The first depth is the least that `Edge` allows.
EDGE_DEPTHS = (4, 8, 16, 32, 64)
# Depths at which a logarithm may outweigh a constant, as in 1 + log(r)/1000.
FAR_DEPTHS = (10**3, 10**4, 10**6, 10**12, 10**40)
# Each derivative undoes one order of cancellation at an end, and makes the formula longer.
MAX_DERIVATIVES = 6
# FLINT isolates the roots of a polynomial of this degree within a fraction of a second.
MAX_DEGREE = 150
# A product that would multiply out to more terms is left whole.
MAX_TERMS = 300
# A scan takes the first of these numbers of points that follows the turns of the mode. One sample
# of a mode without a formula costs an integral round a circle.
FORMULA_POINTS = (48, 256, 2048, 16384)
NUMERIC_POINTS = (32, 128, 512)
# Each step down a dip between two readings gains a digit or more.
MAX_ZOOMS = 40
# How many zeros of even order may lie between two readings of opposite sign.
MAX_TOUCHES = 8
