"""The counts that limit the work on a compact rule. None is a time, so a slow machine agrees."""

# Past this degree nodes are not eliminated, as the work grows like its seventh power.
MAX_ELIMINATION_DEGREE = 40
# The compression alone takes minutes here, on a matrix of 100 MB.
MAX_DEGREE = 60

# The points of the fine rule that shape the polynomials and may become nodes: so many for each
# polynomial, and some more. The rest only add to the moments.
SAMPLE = 20
LEAST_SAMPLE = 2000

# Each round of the compression draws this many candidates for each polynomial. One or two rounds
# are usual; more are needed where the mass crowds against an edge.
CANDIDATES = 4
COMPRESSION_ROUNDS = 12

# Gauss-Newton steps after a drop. A run ends sooner when so many steps have not halved its error.
NEWTON_STEPS = 80
PATIENCE = 10
# The nodes that are tried, least significant first, before an elimination ends.
DROPS_TRIED = 4

# The fresh starts under one symmetry: SEARCH_EFFORT over the square of the number of polynomials.
# Small systems are cheap, and there one node is a large share of all.
SEARCH_EFFORT = 20_000
MAX_STARTS = 8
# Further starts, made only while there are a fifth more nodes than counting asks for.
SPARE_STARTS = 6

# The images of a node lie on one circle, so more of them than this have never given fewer nodes.
MAX_ORDER = 8

# Whole searches, of which the next is made only if a rule has failed the final check.
ATTEMPTS = 2
# In each, a part of one sign with fewer points than this for each polynomial is only compressed.
SLIVER = (3, 30)
