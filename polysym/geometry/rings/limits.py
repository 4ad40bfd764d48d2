"""The limits on the work in this folder, each with its reason."""

# SymPy may never return from factoring the edges of a formula.
PARTITION_SECONDS = 30.0
# A curve that comes within this angle of a circle's direction gets a break there. The modes are
# analytic across it, but so steep that one rule for the whole ring would need thousands of nodes.
NEARLY_TANGENT = 0.15
