"""Proved upper bounds of the integral of |f(r)| dr, by ball arithmetic on cells."""

from functools import lru_cache

import numpy as np
import sympy as sp
from flint import arb

from polysym.core.precision import Ball, elementwise, upper_sizes, working_bits
from polysym.evaluate.balls import ball_value
from polysym.evaluate.symbols import r
from polysym.numerics.roots import scan_points
from polysym.weights.signs.certificates import (
    bits_to_resolve,
    cell_enclosure,
    graded_cells,
    halved,
    values_at,
)
from polysym.weights.signs.edges import Edge

_SLACK = 0.05  # cells are halved until the upper sum is this close to the lower
_MAX_CELLS = 600
_DEPTHS = (6, 12, 24, 48, 96)

_spreads = elementwise(
    lambda ball: (ball.abs_upper() - ball.abs_lower()).upper() if ball.is_finite() else arb("inf")
)


@lru_cache(maxsize=4096)
def absolute_integral_bound(function: sp.Expr, low: sp.Expr, high: sp.Expr) -> Ball:
    """A ball whose upper end bounds the integral; it is not finite if no bound was found."""
    constant, function = function.as_independent(r, as_Add=False)
    with working_bits(bits_to_resolve(function, low, high)):
        start, span = ball_value(low), ball_value(high - low)
        marks = scan_points(arb(0), arb(1), 24)
        sizes = upper_sizes(values_at(function, start + span * marks))
        size = sum(share for share in sizes[1:] * np.diff(marks) if share.is_finite())
        (left, near), (right, far) = (
            _beside(function, *ends, size * _SLACK / 4) for ends in ((low, high), (high, low))
        )
        total, enclose, used = near + far, cell_enclosure(function), 0
        starts, ends = graded_cells((left, right))
        while len(starts) and total.is_finite():
            used += len(starts)
            shares = enclose(start + span * starts, start + span * ends) * (ends - starts)
            allowed = size * _SLACK * (ends - starts + 1 / (left + right) / 2) / 2
            halve = (_spreads(shares) > allowed) & (used < _MAX_CELLS)
            total += upper_sizes(shares[~halve]).sum()
            starts, ends = halved(starts[halve], ends[halve])
        return total * span * abs(ball_value(constant))


def _beside(function: sp.Expr, end: sp.Expr, other: sp.Expr, allowed: Ball) -> tuple[int, Ball]:
    """A depth, and a bound of the integral over the 2^-depth of the interval next to one end."""
    for depth in _DEPTHS:
        edge = Edge(end, other - end, depth)
        share = edge.values(edge.integral(edge.leading(function)))
        if share.is_finite() and share.abs_upper() < allowed:
            break
    return depth, share.abs_upper() if share.is_finite() else share
