"""Reading an infinite norm off the weight itself: a search by samples, and then a proof.

Where the norm is finite, the Fourier series converges absolutely on almost every circle, so that
w is continuous there, up to a set of measure zero. And the norm is at least sqrt(pi) times the
integral of max |w(r, .)| r dr. So it is infinite if w jumps or is unbounded on each circle of a
ring, or if w has too sharp a pole.
"""

import itertools
from collections.abc import Iterator
from functools import lru_cache, partial
from typing import Any, NamedTuple

import sympy as sp
from flint import acb, arb

from polysym.core.precision import Ball, ball_array, log2_size, upper_sizes, working_bits
from polysym.core.time_limit import within
from polysym.evaluate.analytic import analytic_value
from polysym.evaluate.balls import ball_value
from polysym.evaluate.constants import between, literal_bits
from polysym.evaluate.singularities import (
    SWITCHES,
    nodes,
    singular_arguments,
    switch_arguments,
    with_sign,
)
from polysym.evaluate.symbols import phi, r
from polysym.geometry.polar.harmonics import as_sinusoid
from polysym.geometry.rings.partition import Partition, partition_of
from polysym.geometry.rings.probes import diverges_at_zero
from polysym.weights.norms.limits import FORMULA_SECONDS
from polysym.weights.signs.edges import Edge

_DEPTHS = (300, 600)  # A curve is probed from 2^-depth away.
_OCTAVES = 4  # The probes along an arc are this many halvings apart.
_RADIUS = sp.Dummy("radius", positive=True)


class Divergence(NamedTuple):
    """Whether samples of a weight show an infinite norm, and whether that was then proved."""

    is_seen: bool = False
    is_proved: bool = False


def divergence(weight: Any) -> Divergence:
    """What the values of a weight without parameters show."""
    ends = weight.inner_radius, weight.radius
    parts = () if weight.parameters else weight.parts
    return max((_of_real_weight(part.polar, *ends) for _, part in parts), default=Divergence())


@lru_cache(maxsize=256)
def _of_real_weight(polar: sp.Expr, low: sp.Expr, high: sp.Expr) -> Divergence:
    partition, found = partition_of(polar, low, high), Divergence()
    bits = 3 * _DEPTHS[-1] + 2 * literal_bits(polar)

    def is_proved(proof: Any, *arguments: Any) -> bool:
        def at_precision() -> bool:
            with working_bits(bits):
                return bool(proof(polar, *arguments))

        return within(FORMULA_SECONDS, at_precision, False)

    with working_bits(bits):
        for start, end in itertools.pairwise(partition.radii) if partition.curves else ():
            radius = ball_value(between(start, end))
            for cut in partition.cuts(radius):
                if _seems_discontinuous(polar, radius, cut):
                    found = Divergence(True, is_proved(_is_discontinuous, radius, cut))
                    if found.is_proved:
                        return found
            for ends in ((start, end), (end, start)):
                if diverges_at_zero(partial(_largest_value, polar, partition, *ends)):
                    return Divergence(True, is_proved(_has_sharp_pole, *ends))
    return found


def _seems_discontinuous(polar: sp.Expr, radius: Ball, cut: Ball) -> bool:
    turn = 2 * arb.pi()

    def value(angle: Ball) -> Ball:
        return ball_value(polar, {r: radius, phi: angle - turn * (angle / turn).floor()})

    (left, right), (near_left, near_right) = (
        [value(cut + side * arb(2) ** -depth) for side in (-1, 1)] for depth in _DEPTHS
    )
    jumps = abs(near_left - near_right) > abs(left - right) * 0.999
    return bool(jumps or abs(near_left) + abs(near_right) > (abs(left) + abs(right)) * 1.001)


def _largest_value(
    polar: sp.Expr, partition: Partition, end: sp.Expr, other: sp.Expr, distance: Ball
) -> Ball:
    """About r max |w| on the circle that lies `distance` of the way from one end to the other."""
    radius = (ball_value(end) + ball_value(other - end) * distance).mid()
    octaves = range(1, int(-2 * log2_size(distance)) + 24, _OCTAVES)
    fractions = ball_array([arb(2) ** -octave for octave in octaves]) * 0.77
    largest = arb(0)
    for start, stop in partition.arcs(radius):
        for angles in (start + (stop - start) * fractions, stop - (stop - start) * fractions):
            sizes = upper_sizes(ball_value(polar, {r: radius, phi: angles}))
            largest = max(largest, *sizes)
    return largest * radius


def _levels(polar: sp.Expr) -> Iterator[sp.Expr]:
    """Functions of the angle, free of switches, at whose zeros the weight may be singular."""
    for node in nodes(polar):
        for argument in switch_arguments(node) + singular_arguments(node):
            for factor in sp.Mul.make_args(argument):
                level = factor.base if factor.is_Pow else factor
                if level.has(phi) and not level.has(*SWITCHES):
                    yield level
            if argument.has(phi) and not argument.has(*SWITCHES):
                yield argument


def _is_discontinuous(polar: sp.Expr, radius: Ball, cut: Ball) -> bool:
    """Prove a jump or an unbounded value near the angle `cut`, on each circle of a thin ring."""
    depth, turn = _DEPTHS[0] + literal_bits(polar), 2 * arb.pi()
    step = arb(2) ** -(depth + _DEPTHS[0])
    radii = radius + arb(0, step * step)
    cut -= turn * (cut / turn + step).floor()
    if not step < cut < turn - step:  # The two sides of the seam at phi = 0 lie a turn apart.
        sides = [ball_value(polar, {r: radii, phi: end + arb(0, step)}) for end in (0, turn)]
        return _are_apart(*sides)
    angles = cut + arb(0, step)
    for level in _levels(polar):
        before, after = (ball_value(level, {r: radii, phi: cut + s * step}) for s in (-1, 1))
        values = analytic_value(level, {r: acb(radii), phi: acb(angles)})
        if not (before * after < 0 and abs(values) < arb(2) ** -depth):
            continue
        # On each circle the level takes all small values of both signs, and as it is analytic
        # it vanishes at isolated points only. Its size now takes the place of r in the formula.
        edge = Edge(sp.S.Zero, sp.S.One, depth, {_RADIUS: radii, phi: angles})
        terms = [
            edge.leading(with_sign(polar, level, side).xreplace({level: side * r, r: _RADIUS}))
            for side in (1, -1)
        ]
        if any(term.is_signed and term.order < (0, 0) for term in terms):
            return True
        if _are_apart(*map(edge.values, terms)):
            return True
    return False


def _are_apart(first: Ball, second: Ball) -> bool:
    return bool(first.is_finite() and second.is_finite() and not first.overlaps(second))


def _has_sharp_pole(polar: sp.Expr, end: sp.Expr, other: sp.Expr) -> bool:
    """Prove that |w| r has no integral along a ray, as the radius tends to `end`."""
    if polar.has(*SWITCHES):  # Its values on one ray could differ from those beside it.
        return False
    for sinusoid in filter(None, map(as_sinusoid, _levels(polar))):
        for half_turns in (0, 1):
            angle = (sinusoid.phase + half_turns * sp.pi) / sinusoid.frequency
            angle -= 2 * sp.pi * sp.floor(angle / (2 * sp.pi))
            on_ray = polar.xreplace({phi: angle}) * r
            term = Edge(end, other - end, _DEPTHS[0]).leading(on_ray)
            if term.is_signed and term.order <= (-1, 1):
                return True
    return False
