"""Cells between curves that have no formula, for any level sets. Start with `regions.py`.

The decomposition is that of R. Saye, High-order quadrature methods for implicitly defined surfaces
and volumes in hyperrectangles, SIAM J. Sci. Comput. 37 (2015), with every step proved on balls. In
a box, one coordinate is the height t and the other is the base s.
"""
