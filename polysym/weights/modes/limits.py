"""The limits on the work spent on a verdict, each with its reason."""

# After this many more modes, one at a time, the formula in k is tried for the rest.
STAGES = (0, 6, 32)
# A verdict on every k looks at no more orders than this one at a time.
MOST_ORDERS = 500
# Where no proof is found, these orders are searched for a change of sign. Four in a row cover
# the residues on which most formulas in k depend.
FAR_ORDERS = tuple(2**power + shift for power in range(6, 13) for shift in range(4))
# SymPy may never return from deriving or rewriting the formula of a high or a symbolic order.
FORMULA_SECONDS = 5.0
