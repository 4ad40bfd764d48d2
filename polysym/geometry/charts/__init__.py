"""A formula on a disc as a sum of integrals over unit squares, with every step proved.

`atlases` and `poles` propose charts, and are not trusted. In a chart, `explicit` cuts along the
curves that algebra can solve for, and `implicit` along any others. Either way a cell becomes
`patches`, on which the formula is a `germ`: powers and logarithms of the two coordinates, times
coefficients that should be analytic. `integrals.enclose` proves that they are, and integrates.

Start with `resolution.py`.
"""
