"""One polar grid for all modes, exact for polynomials up to a given degree."""

from typing import Any

import sympy as sp

from polysym.core.arguments import checked_digits, require_memory, whole_number
from polysym.core.keywords import with_keyword_hints
from polysym.core.precision import bits_for, working_bits
from polysym.rules.balls.grid import ball_grid_rule
from polysym.rules.circles import rule_on_circles
from polysym.rules.grid_weights import grid_weights
from polysym.rules.interpolation import chebyshev_points
from polysym.rules.limits import MAX_DEGREE
from polysym.rules.rule import Rule
from polysym.weights.balls.weight import BallWeight
from polysym.weights.moments.support import RadialRange, last_order, support
from polysym.weights.weight import as_weight

_GUARD_BITS = 16


@with_keyword_hints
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
    weight = as_weight(w, None)
    weight.require_numbers()
    if isinstance(weight, BallWeight):
        return ball_grid_rule(weight, degree, digits)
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
    with working_bits(bits + 32 + span.thinness):
        radii = span.radii(chebyshev_points(rings))
        weights = grid_weights(weight, span, radii, top, M, sp.S.Zero, bits, digits is None)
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
