"""The weights of a polar grid for a weight function, from its Chebyshev moments."""

from typing import Any

import numpy as np
import sympy as sp
from flint import acb

from polysym.core.precision import Array, elementwise
from polysym.evaluate.balls import ball_value
from polysym.rules.interpolation import chebyshev_weights, ring_shares
from polysym.weights.moments.chebyshev import Moments, chebyshev_moments
from polysym.weights.moments.support import RadialRange
from polysym.weights.sampled.moments import measured_moments
from polysym.weights.weight import Weight

_SHARED_RINGS = 24


def grid_weights(
    weight: Weight,
    span: RadialRange,
    radii: Array,
    top: int,
    M: int,
    shift: sp.Rational,
    bits: int,
    in_floats: bool,
) -> Array:
    """The weight of the node at `radii[j]` and the angle 2π(s + shift)/M, for the modes to `top`.

    The radii are the Chebyshev points of the span.
    """
    weights: Any = 0
    # The moments of a radial weight are cheap enough to be shared by grids of about the same size.
    count = -(-len(radii) // _SHARED_RINGS) * _SHARED_RINGS if M == 1 and top == 0 else len(radii)
    for unit, moments in _moments(weight, span, count, top, bits, in_floats):
        shares = ring_shares(moments, radii, top, chebyshev_weights)
        weights += shares.ball_weights(M, shift) * ball_value(unit)
    return weights


def _moments(
    weight: Weight, span: RadialRange, count: int, top: int, bits: int, in_floats: bool
) -> list[tuple[sp.Expr, Moments]]:
    """The moments of each real part of the weight, with its unit."""
    if weight.is_formula:
        sizes = span, count, top, bits, in_floats
        return [(unit, chebyshev_moments(part, *sizes)) for unit, part in weight.parts]
    parts, is_odd = measured_moments(weight, count, top).values, np.arange(top + 1) % 2 == 1
    balls = (Moments(elementwise(acb)(part.astype(object)), None, is_odd) for part in parts)
    return list(zip((sp.S.One, sp.I), balls, strict=False))
