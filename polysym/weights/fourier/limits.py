"""The limits on the work in this folder, each with its reason."""

# In float64, each panel is held to this part of the mass of the weight. It is the error of
# interpolation, so that a mode can be split at its zeros.
PANEL_SHARE = 2e-15
# If the errors of all panels add up to more than this part, ball arithmetic takes over. The sum is
# about a hundred times the true error.
PROFILE_ERROR = 3e-13
# Numerical modes are computed this many at a time, so that asking for one more is free.
MODES_AT_ONCE = 32

# SymPy may never return from deriving or checking a closed form, or from tidying one.
DERIVATION_SECONDS = 8.0
TIDY_SECONDS = 1.0
# Tidying a mode with more operations than this a second time would gain little.
LONG_FORMULA = 40
# A numerical mode that lies this many bits below the weight counts as zero, if a later one does
# not. That one is looked for up to this many orders on.
ZERO_BITS = 160
WIDEST_GAP = 512
# A closed form is compared with numbers to this many bits, up to this order, and at this many
# values of its parameters. A slip in a derivation shows in the leading digits of a low mode.
VERIFIED_BITS = 32
VERIFIED_ORDERS = 48
VERIFIED_TRIALS = 3
# An arc on which this many growing Gauss rules disagree is near a singularity, and gets tanh-sinh.
GAUSS_ATTEMPTS = 5
# A smooth factor is sampled at the first number of angles, and then at twice as many. One that
# needs more than the second has a feature that the cuts should have shown.
FIRST_ANGLES = 16
MOST_ANGLES = 2**15
# Each residue of k modulo a period needs a proof of its own.
MAX_PERIOD = 48
