"""The counts that end the refinement of an enclosure. It is valid wherever they stop it."""

# A rectangle takes about a hundredth of a second to bound, so this many take about a minute.
MAX_RECTANGLES = 3000
# A rectangle that has no finite bound after this many halvings lies on an unbounded singularity.
MAX_CUTS_UNBOUNDED = 200
# An integral that is still about zero this many digits beyond twice those asked for is left so.
ZERO_DIGITS = 20
# Beyond one degree for each bit to be gained, halving a rectangle is cheaper than a larger rule.
SPARE_DEGREES = 100
# Halvings of boxes in which the curves are not seen to be graphs, for all regions together.
MAX_BOX_SPLITS = 500
# A box that still has no bound at this depth, beyond the length of the formula's numbers, has none.
MAX_DEPTH_UNBOUNDED = 16
# A bound of the integral of the modulus converges slowly, and is left as it is after so many cuts.
MAX_MODULUS_CUTS = 1000
