"""The Gauss–Legendre rule of a panel, with the rows that give its last Legendre coefficients."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import legvander

from polysym.core.precision import Array, to_long_double, working_bits
from polysym.numerics.gauss.legendre import legendre_rule
from polysym.numerics.resolution import tail_of

_BITS = 128


class PanelRule(NamedTuple):
    """A rule on [0, 1]. Its terms, times `tail`, are the last orthonormal coefficients."""

    nodes: Array
    weights: Array
    tail: Array


@lru_cache(maxsize=16)
def panel_rule(order: int, real: type) -> PanelRule:
    """The rule with `order` nodes, in increasing order, rounded to `real`."""
    with working_bits(_BITS):
        nodes, weights = np.array(
            [list(map(to_long_double, a)) for a in legendre_rule(order, _BITS)]
        )
    rising = np.argsort(nodes)
    nodes, weights = nodes[rising], weights[rising]
    scales = np.sqrt(2 * np.arange(order, dtype=nodes.dtype) + 1)
    orthonormal = legvander(2 * nodes - 1, order - 1) * scales
    tail = tail_of(orthonormal.T).T
    return PanelRule(*(np.ascontiguousarray(a, real) for a in (nodes, weights, tail)))
