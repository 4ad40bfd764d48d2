"""The limits on the work in this folder, each with its reason."""

# SymPy may never return from factoring the edges of a formula.
PARTITION_SECONDS = 30.0
