"""Cubature rules: fixed nodes and weights on a disc.

Start with `rule.py`, the value that every rule is, and then `polyharmonic.py`, the paper's rule.
Each other rule has a file of its name, and `circles.py` has what the polar ones share.
"""
