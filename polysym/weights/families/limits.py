"""The limits on the work in this folder, each with its reason."""

# A higher power of a sinusoid has too many waves for a formula that anyone would read.
MAX_POWER = 12
# Each residue is a derivative of the product of all other factors, which grows fast with both.
MAX_POLES = 6
MAX_POLE_ORDER = 4
