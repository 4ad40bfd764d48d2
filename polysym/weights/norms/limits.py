"""The limits on the work spent on norms, each with its reason."""

from polysym.numerics.subdivision import Limits

# SymPy may never return from integrating, summing or tidying a formula.
FORMULA_SECONDS = 4.0
TIDY_SECONDS = 0.5
# An upper sum converges to first order only, so each further percent costs as much as all before.
UPPER_SUM_SLACK = 1.04
UPPER_SUM_BOXES = Limits(splits=500)
# The zone beside an end reaches 2^-depth of the way across; it is narrowed until it adds little.
EDGE_DEPTHS = (8, 12, 24, 48, 96)
# The ratio of a geometric majorant need only be told from 1.
RATIO_BOXES = Limits(splits=60)
# This many modes of a tail are bounded one by one, as a majorant is less tight.
MODES_TAKEN_SINGLY = (4, 12, 48)
# Skipping a few modes gets past orders at which a power of r integrates to a logarithm.
MODES_SKIPPED = (0, 4, 16)
# An estimate of the norm doubles the number of modes from the first of these up to the second.
# With formulas for the masses, it takes the third at once.
FIRST_TOP, LAST_TOP, FORMULA_TOP = 32, 4096, 2**13
# The doubling also ends once this many values of modes have been computed. The larger number
# applies while few digits are known, or while all the digits are in reach. A value that takes a
# quadrature on each arc of a circle counts as several.
DOUBLING_VALUES = 70_000, 200_000
NUMERIC_COST = 12
# Past this many values on one piece, a table of masses is returned with the error that it has.
TABLE_VALUES = 600_000
