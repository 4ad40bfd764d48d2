"""Numerical methods in one variable, with no formulas. Start with `quadrature.py`."""
