"""The counts that limit the work in this folder, each with its reason."""

# A grid of this degree has up to 4 million nodes, and its moments take minutes.
MAX_DEGREE = 2000
# Splines of a higher degree on equally spaced knots swing wildly near the ends.
MAX_SPLINE_DEGREE = 9
# Chebyshev's algorithm loses about 9 bits a node, so that its time grows like N³ or faster.
MAX_MOMENT_NODES = 500
# Each mode needs its own Gauss rule, and a weight with infinitely many never runs out of them.
MAX_SERIES_ORDER = 2000
# A panel holds a few zeros of a mode. One that needs more is like sin(1/r), and has no end of them.
MAX_PANELS = 2000
# A file is read whole, and its numbers take several times its size in memory.
MAX_FILE_BYTES = 2 * 2**30
