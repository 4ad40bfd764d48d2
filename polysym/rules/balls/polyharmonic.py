"""The polyharmonic cubature on a ball: a Gauss rule in r² for each mode, and a rule on the sphere.

The node √t θ has the weight λ t^(-k/2) v Y(k,l)(θ). O. Kounchev and H. Render, Dolomites Res.
Notes Approx. 6 (2013) 62-73. In float64 the sphere has a rule of V. I. Lebedev and D. N. Laikov
(Dokl. Math. 59, 1999), which needs a third fewer points than a product rule.
"""

import math

import numpy as np
from flint import arb

from polysym.core.arguments import require_memory
from polysym.core.precision import Array, ball_array, bits_for, working_bits
from polysym.evaluate.balls import ball_value
from polysym.geometry.revolution.spheres import product_rule, values_at
from polysym.rules.circles import rule_on_circles
from polysym.rules.gauss.mode_rules import definite_parts
from polysym.rules.rule import Rule
from polysym.weights.balls.harmonics import normalisation, solid_harmonic
from polysym.weights.balls.weight import BallWeight

# The orders of SciPy's tables, without the three that have negative weights.
_LEBEDEV_ORDERS = (3, 5, 7, 9, 11, 15, 17, 19, 21, 23, 29, 31, *range(35, 132, 6))


def _sphere_rule(degree: int, in_floats: bool) -> tuple[Array, Array]:
    """The rule of that degree with the fewest points at hand, as balls."""
    order = next((order for order in _LEBEDEV_ORDERS if order >= degree), None)
    if in_floats and order is not None:
        from scipy.integrate import lebedev_rule

        directions, weights = lebedev_rule(order)
        if len(weights) < (degree // 2 + 1) * (degree + 1):
            # With a radius, a harmonic that vanishes at a point is seen to vanish.
            blurred = np.frompyfunc(lambda value: arb(value, abs(value) * 2.0**-53), 1, 1)
            return blurred(directions), blurred(weights) / (4 * arb.pi())
    return product_rule(degree, ball_array)


def ball_polyharmonic_rule(weight: BallWeight, N: int, M: int, K: int, digits: int | None) -> Rule:
    """The rule with N spheres a mode, each with a rule of degree M, for the modes with k <= K."""
    weight.require_numbers()
    room, bits = N * (M // 2 + 1) * (M + 1), bits_for(digits)
    require_memory(room * (K + 1 if math.isinf(weight.last_degree) else 1), digits)
    modes = weight.modes(K)
    require_memory(room * len(modes), digits)
    for mode in modes if digits else ():
        mode.require_exact()
    parts = [definite_parts([mode.on_disc], N, bits, absolute=True)[0] for mode in modes]
    # The terms of a harmonic cancel by up to two bits a degree.
    with working_bits(bits + 32 + 2 * max((mode.k for mode in modes), default=0)):
        directions, shares = _sphere_rule(M, digits is None)
        radii: list[Array] = [np.empty(0, object)]
        rows = [np.empty((0, len(shares)), object)]
        for mode, own in zip(modes, parts, strict=True):
            # With a radius, weights that cancel on a shared sphere are seen to be zero.
            scale = (
                4
                * arb.pi()
                * ball_value(normalisation(mode.k, mode.l))
                * arb(1, 2.0**-53 if digits is None else arb(2) ** -bits)
            )
            angular = (
                values_at(solid_harmonic(mode.k, mode.l), directions, ball_array) * shares * scale
            )
            for part in own:
                radii.append(np.sqrt(part.nodes))
                rows.append(np.outer(part.signed_weights / radii[-1] ** mode.k, angular))
    return rule_on_circles(
        np.concatenate(radii),
        np.concatenate(rows),
        directions=directions,
        digits=digits,
        domain=weight.domain,
        weight=weight.expression,
        method="polyharmonic",
        parameters={"N": N, "M": M, "K": K},
        rounded=weight.rounded,
    )
