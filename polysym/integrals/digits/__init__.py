"""Integrals of formulas to any number of digits, in two ways.

`series` takes an analytic f against a separable weight. `on_cells` takes any formula: the cells
that floating point has found (`outline`) are polished (`charts`, `curves`, `angles`, `cells`), and
each is integrated as a function on the unit square (`squares`). Errors are estimates.
"""
