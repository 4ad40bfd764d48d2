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
