"""The limits on the work in this folder, each with its reason."""

# In float64, each panel is held to this part of the mass of the weight. It is the error of
# interpolation, so that a mode can be split at its zeros.
PANEL_SHARE = 2e-15
# If the errors of all panels add up to more than this part, ball arithmetic takes over. The sum is
# about a hundred times the true error.
PROFILE_ERROR = 3e-13
# Numerical modes are computed this many at a time, so that asking for one more is free.
MODES_AT_ONCE = 32
