"""The coordinates: x, y and z are absolute; r and the angles are measured from the centre.

phi is the angle about the z axis. In a ball, theta is the angle from that axis.
"""

import sympy as sp

x = sp.Symbol("x", real=True)
y = sp.Symbol("y", real=True)
z = sp.Symbol("z", real=True)
r = sp.Symbol("r", positive=True)
phi = sp.Symbol("phi", real=True)
theta = sp.Symbol("theta", nonnegative=True)

COORDINATES = (x, y, r, phi)  # those of a disc
BALL_COORDINATES = (x, y, z, r, theta, phi)


def coordinates(dim: int) -> tuple[sp.Symbol, ...]:
    """All the coordinates of a disc (dim=2) or a ball (dim=3)."""
    return COORDINATES if dim == 2 else BALL_COORDINATES


def cartesian(dim: int) -> tuple[sp.Symbol, ...]:
    """x and y, and z in a ball."""
    return (x, y, z)[:dim]
