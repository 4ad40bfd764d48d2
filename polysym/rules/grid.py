"""One polar grid for all modes, exact for polynomials up to a given degree."""

from typing import Any

import numpy as np
import sympy as sp
from flint import acb

from polysym.core.arguments import checked_digits, require_memory, whole_number
from polysym.core.precision import bits_for, elementwise, working_bits
from polysym.evaluate.balls import ball_value
from polysym.rules.circles import rule_on_circles
from polysym.rules.interpolation import chebyshev_points, chebyshev_weights, ring_shares
from polysym.rules.limits import MAX_DEGREE
from polysym.rules.rule import Rule
from polysym.weights.moments.chebyshev import Moments, chebyshev_moments
from polysym.weights.moments.support import RadialRange, last_order, support
from polysym.weights.sampled.moments import measured_moments
from polysym.weights.weight import Weight, as_weight

_GUARD_BITS = 16


def grid_rule(w: Any, degree: int, digits: int | None = None) -> Rule:
    """A rule on one polar grid that is exact for polynomials in x and y of a total degree.

    It needs no sign condition on the weight. There are degree//2 + 1 rings, at Chebyshev points
    in r², and at most 2 degree + 1 angles; fewer if the weight has few modes.

    Parameters
    ----------
    w : Weight, str, SymPy expression or number
    degree : int
    digits : int, optional
        The precision of nodes and weights; float64 if left out.

    Returns
    -------
    Rule

    Examples
    --------
    >>> import polysym as ps
    >>> round(ps.grid_rule("|y|", 12)("30 x^12") * 13, 12)
    8.0
    """
    degree, digits = whole_number("degree", degree, 0, MAX_DEGREE), checked_digits(digits)
    weight = as_weight(w)
    weight.require_numbers()
    if digits is not None:
        weight.require_formula("a rule with digits")
    top = int(min(degree, last_order(weight)))
    # Harmonics up to `degree` must not alias onto the weight's, which go up to `top`.
    rings, M = degree // 2 + 1, degree + top + 1
    require_memory(rings * M, digits)
    span = (
        support(weight, 2)
        if weight.is_formula
        else RadialRange(weight.inner_radius, weight.radius, 2)
    )
    bits = bits_for(digits) + _GUARD_BITS
    weights: Any = 0
    with working_bits(bits + 32 + span.thinness):
        radii = span.radii(chebyshev_points(rings))
        for unit, moments in _moments(weight, span, rings, top, bits, digits is None):
            shares = ring_shares(moments, radii, top, chebyshev_weights)
            weights += shares.ball_weights(M, sp.S.Zero) * ball_value(unit)
    return rule_on_circles(
        radii,
        weights,
        digits=digits,
        domain=weight.domain,
        weight=weight.expression,
        method="grid",
        parameters={"degree": degree},
        rounded=weight.rounded,
    )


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
