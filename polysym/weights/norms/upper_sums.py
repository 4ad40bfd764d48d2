"""Proved upper bounds of the integral of |f(r)| dr: an upper sum, and a bound beside each end."""

import math
from collections.abc import Sequence
from functools import cache, partial

import sympy as sp
from flint import arb, arb_poly

from polysym.core.precision import Ball, log2_size, working_bits
from polysym.core.time_limit import within
from polysym.evaluate.balls import ball_value
from polysym.evaluate.symbols import r
from polysym.numerics.subdivision import INFINITE, Box, Side, absolute_integral, graded, middle
from polysym.weights.norms.limits import (
    EDGE_DEPTHS,
    FORMULA_SECONDS,
    UPPER_SUM_BOXES,
    UPPER_SUM_SLACK,
)
from polysym.weights.signs.certificates import bits_to_resolve, range_of
from polysym.weights.signs.edges import Edge


def squared_polynomial(nodes: Sequence[Ball]) -> arb_poly:
    """The square of the monic polynomial with these zeros, at the working precision."""
    monic = arb_poly.from_roots(list(nodes))
    return monic * monic


def cancelling_bits(nodes: Sequence[Ball], square: Ball) -> int:
    """A guide to the bits that are lost in summing that polynomial's terms up to `square`."""
    if len(nodes) == 0:
        return 0
    # On an interval of length L, a monic polynomial of degree N reaches (L/4)^N.
    length = max(nodes) - min(nodes) if len(nodes) > 1 else square
    return math.ceil(2 * len(nodes) * log2_size(8 * square / length))


class _Factor:
    """The product of (r^2 - t)^2 over some nodes t, on parts of the interval (low, high).

    It is integrated exactly, so an upper sum need not follow its oscillations.
    """

    def __init__(self, nodes: Sequence[Ball], low: sp.Expr, high: sp.Expr, bits: int) -> None:
        self._nodes = nodes
        self._bits = bits + cancelling_bits(nodes, ball_value(high**2))
        with working_bits(self._bits):
            self._ends = ball_value(low), ball_value(high)
            antiderivative = squared_polynomial(nodes)(arb_poly([0, 0, 1])).integral()
        self._primitive = cache(lambda point: antiderivative(point.ball(*self._ends)))

    def mean(self, side: Side) -> Ball:
        if len(self._nodes) == 0:
            return arb(1)
        with working_bits(self._bits):
            change = self._primitive(side.at(1)) - self._primitive(side.at(0))
            return change / (side.width * (self._ends[1] - self._ends[0]))

    def largest(self, side: Side) -> Ball:
        radii = side.ball(*self._ends)
        return math.prod(((radii * radii - t).abs_upper() ** 2 for t in self._nodes), start=arb(1))


def _integral_beside(
    function: sp.Expr, end: sp.Expr, other: sp.Expr, depth: int, bits: int
) -> Ball:
    """Bound the integral of |function| next to one end, in units of the length of the interval."""
    with working_bits(bits):
        edge = Edge(end, other - end, depth)
        return abs(edge.values(edge.integral(edge.leading(function))))


def absolute_integral_bound(
    function: sp.Expr, low: sp.Expr, high: sp.Expr, nodes: Sequence[Ball] = ()
) -> Ball:
    """Bound the integral of |function| times the product of (r^2 - t)^2 over the exact `nodes`.

    The bound is the upper end of the ball, which is not finite if none was found.
    """
    constant, function = function.as_independent(r, as_Add=False)
    bits = bits_to_resolve(function, low, high)
    with working_bits(bits):
        values, factor = range_of(function, low, high), _Factor(nodes, low, high, bits)

        def weighted(box: Box) -> Ball:
            return values(box) * factor.mean(box[0])

        # A rough value of the integral tells how narrow the zones beside the ends must be.
        boxes = graded(EDGE_DEPTHS[0], EDGE_DEPTHS[0])
        shares = (abs(values(middle(box))) * factor.mean(box[0]) * box[0].width for box in boxes)
        allowed = sum(filter(arb.is_finite, shares), arb(0)) * (UPPER_SUM_SLACK - 1) / 4

        def beside(end: sp.Expr, other: sp.Expr) -> tuple[int, Ball]:
            for depth in EDGE_DEPTHS:
                start = 0 if end == low else 2**depth - 1
                step = partial(_integral_beside, function, end, other, depth, bits)
                if (share := within(FORMULA_SECONDS, step, None)) is None:
                    return depth, INFINITE
                share *= factor.largest(Side(start, start + 1, depth))
                if share < allowed:
                    break
            return depth, share

        (left, near), (right, far) = beside(low, high), beside(high, low)
        if not (near + far).is_finite():
            return INFINITE
        _, inner = absolute_integral(
            weighted, (1,), UPPER_SUM_BOXES, graded(left, right), slack=UPPER_SUM_SLACK
        )
        return (near + inner + far) * ball_value(high - low) * abs(ball_value(constant))
