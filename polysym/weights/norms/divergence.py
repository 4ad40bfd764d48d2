"""Reading an infinite norm off the weight itself.

The norm is at least sqrt(pi) times the integral of max |w(r, .)| r dr. And where it is finite, the
Fourier series converges absolutely on almost every circle, so that w is continuous there.
"""

import itertools
from functools import lru_cache, partial

import sympy as sp
from flint import arb

from polysym.core.precision import Ball, ball_array, log2_size, upper_sizes, working_bits
from polysym.evaluate.balls import ball_value
from polysym.evaluate.constants import between, literal_bits
from polysym.evaluate.symbols import phi, r
from polysym.geometry.rings.partition import Layout, layout_of
from polysym.geometry.rings.validity import diverges_at_zero

_DEPTHS = (300, 600)  # a curve is probed from 2^-depth away
_OCTAVES = 4


@lru_cache(maxsize=256)
def has_infinite_norm(polar: sp.Expr, low: sp.Expr, high: sp.Expr) -> bool:
    """Whether a real weight jumps or is unbounded along a curve, or has too sharp a pole."""
    layout = layout_of(polar, low, high)
    if not layout.curves:
        return False
    with working_bits(3 * _DEPTHS[-1] + 2 * literal_bits(polar)):
        for start, end in itertools.pairwise(layout.radii):
            radius = ball_value(between(start, end))
            if any(_is_discontinuous(polar, radius, cut) for cut in layout.cuts(radius)):
                return True
            for ends in ((start, end), (end, start)):
                if diverges_at_zero(partial(_largest_value, polar, layout, *ends)):
                    return True
    return False


def _is_discontinuous(polar: sp.Expr, radius: Ball, cut: Ball) -> bool:
    (left, right), (near_left, near_right) = (
        [ball_value(polar, {r: radius, phi: cut + side * arb(2) ** -depth}) for side in (-1, 1)]
        for depth in _DEPTHS
    )
    jumps = abs(near_left - near_right) > abs(left - right) * 0.999
    return bool(jumps or abs(near_left) + abs(near_right) > (abs(left) + abs(right)) * 1.001)


def _largest_value(
    polar: sp.Expr, layout: Layout, end: sp.Expr, other: sp.Expr, distance: Ball
) -> Ball:
    """About r max |w| on the circle that lies `distance` of the way from one end to the other."""
    radius = (ball_value(end) + ball_value(other - end) * distance).mid()
    octaves = range(1, int(-2 * log2_size(distance)) + 24, _OCTAVES)
    fractions = ball_array([arb(2) ** -octave for octave in octaves]) * 0.77
    largest = arb(0)
    for start, stop in layout.arcs(radius):
        for angles in (start + (stop - start) * fractions, stop - (stop - start) * fractions):
            sizes = upper_sizes(ball_value(polar, {r: radius, phi: angles}))
            largest = max(largest, *sizes)
    return largest * radius
