"""The counts that end the search for a proof. None of them can make a proof wrong."""

from polysym.numerics.subdivision import Limits

# Bounds need no more bits than this, beyond those of the longest number in the formula.
BOUND_BITS = 64
# A sign that this many halvings do not prove is left to a cut along the zeros.
SIGN_SEARCH = Limits(splits=1500, depth=60)
# An upper bound is valid wherever its search stops, so only the depth is fixed here.
BOUND_DEPTH = 60

# Each cell costs some SymPy algebra, which takes a few hundredths of a second.
MAX_CELLS = 400
# A product of sums is multiplied out only if it gives no more terms than this.
MAX_SUMMANDS = 64
# SymPy's algebra may never return, so finding the cells has a limit in processor time.
ALGEBRA_SECONDS = 60.0

# The highest order of a zero that is divided out; a function that vanishes further is taken as is.
MAX_ZERO_ORDER = 24
# The highest q in a substitution u -> u^q, which multiplies the degree of the rule by q.
MAX_ROOT_DEGREE = 12
# Each kind of singular term at an edge has a quadrature rule of its own.
MAX_SINGULAR_TERMS = 200
# Each blow-up of a corner doubles the patches. Two tangent curves need two.
MAX_BLOW_UPS = 4

# A box is surveyed on this many tiles a side. More tiles decide larger boxes, at a higher cost.
SURVEY_GRID = 8
# Crossings that this search does not separate are left to the halves of the box.
CROSSING_SEARCH = Limits(splits=60, depth=12)
# A Newton test that fails is tried on a wider ball, this many times in all.
INFLATIONS = 4
# On complex balls the zero is needed only roughly, as the centre for the Newton test.
COMPLEX_NEWTON_STEPS = 2
# A box in which more branches than this may hold is halved before it is bounded.
MAX_OPEN_BRANCHES = 64

# Beyond the two most promising atlases, algebra is tried on this many.
MAX_ATLASES = 5
# The exact points that are tried as multiple zeros of one function.
MAX_POLE_GUESSES = 100
# Each pole bounds the chart of every other, so more cusps than this are left to subdivision.
MAX_CUSP_POLES = 4
