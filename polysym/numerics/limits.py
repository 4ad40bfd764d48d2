"""The counts that limit the work in this folder, each with its reason."""

# Gauss rules from a recurrence take O(N²) steps on balls: minutes at this size.
MAX_NODES = 10_000
# Float64 Gauss–Jacobi rules take O(N) steps. At this size the last node is 1e-13 from the end.
MAX_FLOAT_NODES = 4_000_000
# Far below this, float64 cannot tell the nodes apart; far above it, the search for them stalls.
MAX_FLOAT_EXPONENT = 1e50
# With fewer nodes the recurrence is as quick as the asymptotic series, which has little interior.
ASYMPTOTIC_NODES = 96
# The work next to an end grows like the cube of its exponent, and takes seconds here.
ASYMPTOTIC_EXPONENT = 250
# Up to here the last step is taken on balls, in under 0.1 s; beyond, in NumPy's long double.
CORRECTLY_ROUNDED_NODES = 1000
# Newton's method doubles its digits in each pass, so only a failure takes this many.
NEWTON_PASSES = 100

# At level L the step of a tanh-sinh rule is 2^-L. This one has some 100,000 nodes.
LAST_LEVEL = 13
# The bits by which a tanh-sinh node may approach an end that is not 0. They suffice for a power
# of the distance down to about -0.999.
MAX_END_BITS = 2**17
# How far the tanh-sinh variable may run. Near an end at 0 the distance is then exp(-exp(1500)).
MAX_REACH = 1500

# Each round of an adaptive rule shrinks a panel by 2 or 4, so these reach the spacing of floats.
ADAPTIVE_ROUNDS = 32
# Up to this many failed panels are cut in four, which saves rounds; more are halved.
FEW_PANELS = 16

# The nodes of a panel that may hold a break. More waste samples there, and fewer on smooth parts.
PANEL_NODES = 20
# Each round of the search for a break gains two bits or more, so these reach the last one.
ZOOM_ROUNDS = 32
# Halving reaches the last bit in 52 rounds. The others are for breaks that hide behind one another.
SEARCHING_ROUNDS = 100
# A line with this many panels is not cut further. Rounding can turn a function into noise, as it
# does on a line that runs along a jump.
MAX_PANELS = 1500
