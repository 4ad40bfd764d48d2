"""A cut along a second circle, as two cuts along the common chord.

A point lies in both discs if the larger of its powers with respect to the two circles is
negative, and the powers differ by a linear form. This holds however the circles lie.
"""

from collections.abc import Callable

import sympy as sp

from polysym.evaluate.singularities import nodes, switch_arguments, with_sign
from polysym.evaluate.symbols import phi, r, x, y
from polysym.geometry.domain import Domain
from polysym.weights.calculus.elementary import total


def by_lens(
    integral: Callable[[sp.Expr, Domain], sp.Expr | None], product: sp.Expr, domain: Domain
) -> sp.Expr | None:
    """The integral over a disc about the origin, if the formula has one switch, on a circle."""
    cartesian = product.xreplace({r: sp.sqrt(x**2 + y**2)})
    switches = {s for node in nodes(cartesian) for s in switch_arguments(node) if s.has(x, y)}
    if len(switches) != 1 or product.has(phi) or domain.inner_radius != 0:
        return None
    [switch] = switches
    curvature = sp.expand(switch).coeff(x, 2)
    if not (curvature.is_positive or curvature.is_negative):
        return None
    difference = sp.expand(x**2 + y**2 - domain.radius**2 - switch / curvature)
    center = difference.diff(x) / 2, difference.diff(y) / 2
    if sp.Tuple(*center).has(x, y) or center == (0, 0):
        return None
    side = 1 if curvature.is_positive else -1
    outside = with_sign(cartesian, switch, side)
    surplus = with_sign(cartesian, switch, -side) - outside
    square = sp.factor(-(switch / curvature).xreplace(dict(zip((x, y), center, strict=True))))
    if not square.is_positive:
        return None
    radius = sp.sqrt(square)
    margin = domain.radius - radius - sp.sqrt(center[0] ** 2 + center[1] ** 2)
    if not (surplus.is_polynomial(x, y) or margin.is_nonnegative):
        return None
    parts = (
        (surplus * sp.Heaviside(-difference), Domain(radius, center)),
        (surplus * sp.Heaviside(difference), domain),
        (outside, domain),
    )
    if margin.is_nonnegative:
        parts = (surplus, Domain(radius, center)), (outside, domain)  # type: ignore[assignment]
    return total(integral(*part) for part in parts)
