"""Probes in ball arithmetic, for what floating point cannot tell of a formula's validity.

Near an edge, its size is fitted by a power of the distance times a power of the logarithm.
"""

import itertools
import math
from collections.abc import Callable
from functools import partial
from typing import Literal, NamedTuple

import sympy as sp
from flint import arb

from polysym.core.precision import Array, Ball, ball_array, log2_size, upper_sizes, working_bits
from polysym.evaluate.balls import ball_value
from polysym.evaluate.constants import GENERIC_FRACTION, between, literal_bits
from polysym.evaluate.symbols import phi, r
from polysym.geometry.rings.partition import Partition

_DEPTHS = (48, 96, 192)  # a singularity is probed from 2^-depth away
_OCTAVES = 8  # between the probes along an arc


class Fault(NamedTuple):
    """A point where a formula is not real, or its integral diverges: near it, or at its circle."""

    kind: Literal["not real", "near", "circle"]
    radius: Ball
    angle: Ball


def first_fault(weight: sp.Expr, partition: Partition) -> Fault | None:
    """Try each cell of a real polar formula, and each of its edges."""

    def size(radius: Ball, angles: Ball) -> Ball:
        return upper_sizes(ball_value(weight, {r: radius, phi: angles}))

    def size_beside(radius: Ball, edge: Ball, side: int, distance: Ball) -> Ball:
        return size(radius, edge + side * distance)

    def circle_mass(end: sp.Expr, inward: sp.Expr, distance: Ball) -> Ball:
        radius = (ball_value(end) + ball_value(inward) * distance).mid()
        octaves = (
            range(1, int(-2 * log2_size(distance)) + 24, _OCTAVES) if partition.curves else [2]
        )
        fractions: Array = ball_array([arb(2) ** -octave for octave in octaves]) * 0.77
        total = arb(0)
        for start, stop in partition.arcs(radius):
            steps = (stop - start) * fractions
            total += ((size(radius, start + steps) + size(radius, stop - steps)) * steps).sum()
        return total * radius

    with working_bits(8 * _DEPTHS[-1] + 2 * literal_bits(weight)):
        for low, high in itertools.pairwise(partition.radii):
            radius = ball_value(between(low, high))
            for start, end in partition.arcs(radius):
                angle = start + (end - start) * ball_value(GENERIC_FRACTION)
                if not size(radius, angle).is_finite():
                    return Fault("not real", radius, angle)
                for edge, side in ((start, 1), (end, -1)) if partition.curves else ():
                    if diverges_at_zero(partial(size_beside, radius, edge, side)):
                        return Fault("near", radius, edge)
            for end, inward in ((low, high - low), (high, low - high)):
                if diverges_at_zero(partial(circle_mass, end, inward)):
                    return Fault("circle", ball_value(end), arb(0))
    return None


def diverges_at_zero(size: Callable[[Ball], Ball]) -> bool:
    """Whether the integral of size(d) diverges at 0, by fitting d size(d) = c d^a log(1/d)^b."""
    distances = [arb(2) ** -depth for depth in _DEPTHS]
    shares = [(size(distance) * distance).mid() for distance in distances]
    if not all(share.is_finite() and share > 0 for share in shares):
        return False  # no exponent shows
    first, second = (float((b / a).log()) / math.log(2) for a, b in itertools.pairwise(shares))
    power, logarithm = (first - second) / _DEPTHS[0], 2 * first - second
    if abs(logarithm) < 1e-6:
        return power < 1e-12
    # A constant beside the logarithm blurs the fit.
    return logarithm > -1.1 if abs(power) < 3e-3 and abs(logarithm) > 0.1 else second >= 0
