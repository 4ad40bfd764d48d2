"""Integrals on demand: numerical, exact and enclosed.

All three read their call with `problem.py`. Start with `integrate.py`, which chooses an engine.
"""
