"""The piecewise midpoint rule: one node in each cell of a polar grid."""

from typing import Any

import numpy as np
import sympy as sp
from flint import arb

from polysym.core.arguments import checked_digits, require_memory, whole_number
from polysym.core.keywords import with_keyword_hints
from polysym.core.precision import ball_array, bits_for, to_floats, working_bits
from polysym.evaluate.balls import accurate_value
from polysym.geometry.domain import read_domain
from polysym.rules.circles import rule_on_circles
from polysym.rules.rule import Rule


@with_keyword_hints
def midpoint_rule(
    N: int, M: int, *, radius: Any = 1, center: Any = (0, 0), digits: int | None = None
) -> Rule:
    """The piecewise midpoint rule for the weight 1, of second order in 1/N.

    The disc is cut into N rings of equal width and M sectors. Each cell has its area for a
    weight, and its node at its middle angle and its mean radius, (j² - j + 1/3)/(j - 1/2) · R/N.

    Parameters
    ----------
    N, M : int
        The numbers of rings and of sectors.
    radius : number, str or SymPy number
    center : pair of those
    digits : int, optional
        The precision of the nodes and weights; float64 if it is left out.

    Returns
    -------
    Rule
        It has N·M nodes.

    Examples
    --------
    >>> import polysym as ps
    >>> round(ps.midpoint_rule(5, 5)("(1 + x^4 + y^3)*(1/r + cos(phi))"), 12)
    6.293948149526
    """
    N, M, digits = whole_number("N", N, 1), whole_number("M", M, 1), checked_digits(digits)
    require_memory(N * M, digits)
    domain = read_domain(radius, center)
    bits = bits_for(digits) + 64
    with working_bits(bits):
        width = accurate_value(domain.radius, bits) / N
        rings = range(1, N + 1)
        radii = ball_array([width * (6 * j * (j - 1) + 2) / (6 * j - 3) for j in rings])
        cell = arb.pi() * width**2 / M
        areas = ball_array([cell * (2 * j - 1) for j in rings])
    if digits is None and float(areas[0]):  # as balls, areas that underflow are reported
        areas = to_floats(areas)
    return rule_on_circles(
        radii,
        np.broadcast_to(areas[:, None], (N, M)),
        shift=sp.S.Half,
        digits=digits,
        domain=domain,
        weight=sp.S.One,
        method="midpoint",
        parameters={"N": N, "M": M},
    )
