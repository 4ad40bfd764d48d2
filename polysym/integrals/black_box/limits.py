"""The counts that limit the work in this folder, each with its reason."""

# The first two grids settle most smooth functions, and are not interrupted.
QUIET_NODES = 5000
# A grid whose roughest place was smooth is looked at again when it has grown by this factor.
QUIET_GROWTH = 8
# A grid of this size costs about as much as the adaptive engine, so one that will do is kept.
# The weights of more rings than this take longer to build than the engine takes to run.
CHEAP_NODES, CHEAP_RINGS = 100_000, 180
# With fewer evaluations left, the adaptive engine would not get to its first value.
LEAST_ADAPTIVE_EVALUATIONS = 20_000
# A grid with this many rings and rays has no gap in which a peak of 0.5% of the radius can hide.
DENSE_SIZES = 43, 128
# Roughness is looked for on about this many rings and rays, which is as good as on all.
INSPECTED_LINES = 64
