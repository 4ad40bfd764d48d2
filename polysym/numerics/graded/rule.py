"""The Gauss–Legendre rule of a panel, with the rows that give its last Legendre coefficients."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import legvander

from polysym.core.precision import Array
from polysym.numerics.resolution import tail_of

_NEWTON_STEPS = 5


class PanelRule(NamedTuple):
    """A rule on [0, 1]. Its terms, times `tail`, are the last orthonormal coefficients."""

    nodes: Array
    weights: Array
    tail: Array


@lru_cache(maxsize=16)
def panel_rule(order: int, real: type) -> PanelRule:
    """The rule with `order` nodes, worked out in long doubles and rounded to `real`."""
    angles = np.pi * (np.arange(order, 0, -1) - 0.25) / (order + 0.5)
    z = np.cos(angles).astype(np.longdouble) * (1 - 1 / (8 * order**2))  # Tricomi's first guess
    for _ in range(_NEWTON_STEPS):
        values = legvander(z, order)
        slope = order * (values[:, -2] - z * values[:, -1]) / ((1 - z) * (1 + z))
        z = z - values[:, -1] / slope
    weights = 1 / ((1 - z) * (1 + z) * slope**2)
    orthonormal = values[:, :-1] * np.sqrt(2 * np.arange(order, dtype=z.dtype) + 1)
    tail = tail_of(orthonormal.T).T
    return PanelRule(*(np.ascontiguousarray(a, real) for a in ((1 + z) / 2, weights, tail)))
