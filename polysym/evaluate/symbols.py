"""The coordinates: x and y are absolute; r and phi are measured from the centre."""

import sympy as sp

x = sp.Symbol("x", real=True)
y = sp.Symbol("y", real=True)
r = sp.Symbol("r", positive=True)
phi = sp.Symbol("phi", real=True)

COORDINATES = (x, y, r, phi)
