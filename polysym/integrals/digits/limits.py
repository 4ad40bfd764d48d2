"""The counts that limit work at high precision, each with its reason."""

# A series costs the square of its length. One that gains less than about a bit a term, beyond
# what oscillation explains, has a singularity close by, and sampling is then cheaper.
SPARE_TERMS, TERMS_A_BIT = 500, 1.1
# The circles for Cauchy's estimate grow by a factor 2^(1/4), so the last is 2^16 times the disc.
MOST_CIRCLES = 64
# On so many sectors, ball arithmetic overestimates the exponent of cos(ax + by) by about a tenth.
SECTORS = 32
# Balls overestimate the rounding in a quotient of series. Past this factor in the precision,
# sampling is cheaper.
MOST_PRECISION_FACTOR = 4

# Substituting t^q makes a root of order q at an end analytic, and takes about √q times the nodes.
# Higher orders are treated as any other singularity.
POWERS = 1, 2
# An integrand that grows like distance^(decay - 1) needs nodes within 2^(-bits/decay) of the end.
LEAST_DECAY = 1 / 32
# A rule with more nodes a bit than this costs more than two rules on the halves of its interval.
# Halving gains little at a singular end, where the integrand looks the same on every scale.
GAUSS_NODES_A_BIT, GRADED_NODES_A_BIT = 0.7, 2.5
# More halvings of one side, or more boxes in all, mean a singularity that the cells do not show.
MOST_HALVINGS, MOST_BOXES = 48, 4000
# After so many halvings a side at an edge is taken to have a singularity there after all.
HALVINGS_BEFORE_GRADING = 6
# The values of the integrand that are held at once.
CHUNK = 2**13
# Newton's method doubles its digits in each step. With more steps, a zero is not simple.
NEWTON_STEPS = 14
