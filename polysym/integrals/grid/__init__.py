"""Integrals of a smooth f, by interpolating it on one polar grid against the weight's moments.

The grid has Fejér's points in r and equally spaced angles, and the tails of the samples' Chebyshev
and Fourier coefficients give the error (L. N. Trefethen, Approximation Theory and Approximation
Practice, 2013). Start with `totals`, which runs a `refinement` for each term from `splitting`.
"""
