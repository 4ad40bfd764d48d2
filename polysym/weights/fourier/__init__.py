"""The Fourier coefficients of a weight, as formulas where a family has them and else as numbers.

Start with `expansion.py`. `numeric.py` and `smooth.py` work at any precision, a circle at a time;
`profiles.py` works in float64, on all circles at once.
"""
