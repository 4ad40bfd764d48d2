"""How much larger f is somewhere than where the weight is.

Rounding errors go with the largest sample. So a small integral, such as that of x^100 against a
narrow Gaussian, can drown in them although nothing cancels, and must not be taken for zero.
"""

from functools import lru_cache

import numpy as np
from flint import arb

from polysym.core.precision import Array, ball_array, elementwise, log2_size, working_bits
from polysym.evaluate.balls import ball_value
from polysym.evaluate.constants import literal_bits
from polysym.evaluate.symbols import phi, r
from polysym.integrals.grid.arithmetic import FLOATS
from polysym.integrals.grid.axes import FIRST_ANGLE, FIRST_RAYS, FIRST_RINGS, rings_of
from polysym.integrals.grid.grids import FIRST_SIZES, kept_nodes
from polysym.integrals.grid.limits import MOST_DYNAMIC_RANGE
from polysym.rules.sums import to_balls
from polysym.weights.moments.support import support
from polysym.weights.weight import Weight

_size = elementwise(lambda ball: ball.abs_lower() if ball.is_finite() else arb(0))


@lru_cache(maxsize=32)
def _density(weight: Weight) -> Array:
    """|w| r at the nodes of the first grid."""
    span = support(weight)
    radii = rings_of(span, FIRST_RINGS, FLOATS).radii[:, None]
    with working_bits(64 + span.thinness + literal_bits(weight.polar)):
        turns = ball_array([arb(s) / FIRST_RAYS for s in range(FIRST_RAYS)])[None, :]
        angles = 2 * arb.pi() * (turns + ball_value(FIRST_ANGLE))
        values = ball_value(weight.polar, {r: radii, phi: angles}) * radii
        return np.broadcast_to(_size(values), FIRST_SIZES)


def dynamic_range_bits(samples: Array, weight: Weight) -> int:
    """log2 of the largest |f| over its mean with respect to |w|."""
    density = _density(weight)
    with working_bits(64):
        sizes = _size(to_balls(samples[kept_nodes(FIRST_SIZES, samples.shape)]))
        largest, weighted = sizes.max() * density.sum(), (sizes * density).sum()
        if not largest > 0:
            return 0
        return int(min(log2_size(largest) - log2_size(weighted), MOST_DYNAMIC_RANGE))
