"""Numerical methods that know nothing of formulas or discs.

Start with `gauss/` for Gauss rules, `tanh_sinh.py` for an interval with singular ends,
`resolution.py` for the test that a series has converged, `roots.py` for roots and
`subdivision.py` for branch and bound. `limits.py` has the counts that limit their work.
"""
