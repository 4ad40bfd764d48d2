"""Refusal of weights that leave the reals or are not integrable."""

import itertools
import math
from collections.abc import Callable
from functools import partial

import numpy as np
import sympy as sp
from flint import arb

from polysym.core.errors import WeightError
from polysym.core.precision import Array, Ball, ball_array, log2_size, upper_sizes, working_bits
from polysym.evaluate.balls import ball_value
from polysym.evaluate.constants import GENERIC_FRACTION, between, literal_bits
from polysym.evaluate.singularities import nodes, singular_arguments
from polysym.evaluate.symbols import phi, r
from polysym.geometry.rings.partition import Layout

_DEPTHS = (48, 96, 192)  # a singularity is probed from 2^-depth away
_OCTAVES = 8  # between the probes along an arc


def require_valid(weight: sp.Expr, layout: Layout, center: tuple[sp.Expr, sp.Expr]) -> None:
    """Raise WeightError unless a polar formula is real and integrable on its layout."""

    def place(radius: Ball, angle: Ball) -> str:
        x, y = ball_value(center[0]) + radius * angle.cos(), ball_value(center[1])
        y += radius * angle.sin()
        x, y = (0.0 if value.contains(0) else float(value) for value in (x, y))
        return f"(x, y) = ({x:.4g}, {y:.4g})"

    def size(radius: Ball, angles: Ball) -> Ball:
        return upper_sizes(ball_value(weight, {r: radius, phi: angles}))

    def size_beside(radius: Ball, edge: Ball, side: int, distance: Ball) -> Ball:
        return size(radius, edge + side * distance)

    unbounded = _may_be_unbounded(weight)
    with working_bits(8 * _DEPTHS[-1] + 2 * literal_bits(weight)):
        for low, high in itertools.pairwise(layout.radii):
            radius = ball_value(between(low, high))
            for start, end in layout.arcs(radius):
                angle = start + (end - start) * ball_value(GENERIC_FRACTION)
                if not size(radius, angle).is_finite():
                    culprit = _culprit(weight, radius, angle)
                    if isinstance(culprit, sp.Piecewise) and culprit.args[-1].cond != sp.true:
                        raise WeightError(
                            f"the weight has no value at {place(radius, angle)}: "
                            "end its Piecewise with a branch such as (0, True)"
                        )
                    raise WeightError(
                        f"the weight is not a real number at {place(radius, angle)}: "
                        f"{culprit} leaves the reals there; restrict it "
                        "with Abs or Heaviside, or write the imaginary unit I yourself"
                    )
                for edge, side in ((start, 1), (end, -1)) if unbounded and layout.curves else ():
                    if diverges_at_zero(partial(size_beside, radius, edge, side)):
                        raise WeightError(
                            "the weight is not integrable: it grows like 1/distance or faster "
                            f"at the curve through {place(radius, edge)}"
                        )
            for end, side in ((low, 1), (high, -1)) if unbounded else ():
                _require_radial_integrability(size, layout, end, side * (high - low))


def _require_radial_integrability(
    size: Callable[[Ball, Ball], Ball], layout: Layout, end: sp.Expr, inward: sp.Expr
) -> None:
    def circle_mass(distance: Ball) -> Ball:
        radius = (ball_value(end) + ball_value(inward) * distance).mid()
        octaves = range(1, int(-2 * log2_size(distance)) + 24, _OCTAVES) if layout.curves else [2]
        fractions: Array = ball_array([arb(2) ** -octave for octave in octaves]) * 0.77
        total = arb(0)
        for start, stop in layout.arcs(radius):
            steps = (stop - start) * fractions
            total += ((size(radius, start + steps) + size(radius, stop - steps)) * steps).sum()
        return total * radius

    if diverges_at_zero(circle_mass):
        where = "the centre" if end == 0 else f"the circle r = {end}"
        raise WeightError(f"the weight is not integrable: its integral diverges at {where}")


def diverges_at_zero(size: Callable[[Ball], Ball]) -> bool:
    """Whether the integral of size(d) diverges at 0, by fitting d size(d) = c d^a log(1/d)^b."""
    distances = [arb(2) ** -depth for depth in _DEPTHS]
    shares = [(size(distance) * distance).mid() for distance in distances]
    if not all(share.is_finite() for share in shares):
        return True
    if not all(share > 0 for share in shares):
        return False
    first, second = (float((b / a).log()) / math.log(2) for a, b in itertools.pairwise(shares))
    power, logarithm = (first - second) / _DEPTHS[0], 2 * first - second
    if abs(logarithm) < 1e-6:
        return power < 1e-12
    # A constant beside the logarithm blurs the fit.
    return logarithm > -1.1 if abs(power) < 3e-3 and abs(logarithm) > 0.1 else second >= 0


def _may_be_unbounded(weight: sp.Expr) -> bool:
    def is_tame(node: sp.Basic) -> bool:
        return bool(node.is_Pow and node.exp.is_positive) or not singular_arguments(node)

    return not all(map(is_tame, nodes(weight)))


def _culprit(weight: sp.Expr, radius: Ball, angle: Ball) -> sp.Basic:
    """The innermost part of the formula that has no real value at a point."""
    for node in sp.postorder_traversal(weight):
        if isinstance(node, sp.Expr) and node.args:
            with np.errstate(all="ignore"):
                if not ball_value(node, {r: radius, phi: angle}).is_finite():
                    return node
    return weight
