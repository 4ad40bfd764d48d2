"""Adaptive Gauss rules in floating point, for many intervals with singular ends at once.

An interval is cut into `spans` that each start at one end, and a span into `panels`, on which the
variable is mapped to suit that end. Start with `refinement.refine`.
"""
