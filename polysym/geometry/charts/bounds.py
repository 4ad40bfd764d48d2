"""Proved upper bounds of analytic formulas on products of complex regions, by subdivision."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp
from flint import acb, arb

from polysym.core.precision import Ball, working_bits
from polysym.evaluate.analytic import analytic_value
from polysym.evaluate.balls import ball_value
from polysym.geometry.charts.limits import BOUND_BITS, BOUND_DEPTH
from polysym.numerics.subdivision import Box, Limits, Side, middle, supremum


@dataclass(frozen=True)
class Region:
    """The part of `box` outside all balls that `misses` is true of."""

    box: acb
    misses: Callable[[acb], bool] = lambda _: False


def _ball(number: Any) -> arb:
    return ball_value(number) if isinstance(number, sp.Basic) else arb(number)


def interval(low: Any, high: Any, height: Any = 0) -> Region:
    """low <= Re z <= high and |Im z| <= height. Numbers are SymPy's, Python's or balls."""
    return Region(acb(_ball(low).union(_ball(high)), arb(0, _ball(height).abs_upper())))


def strip(height: Any) -> Region:
    """One period of |Im phi| <= height."""
    return interval(0, 2 * arb.pi(), height)


def disc(center: Any, radius: Any) -> Region:
    """|z - center| <= radius, about a real centre."""
    centre, size = _ball(center), _ball(radius)
    box = interval(centre - size, centre + size, size).box
    return Region(box, lambda z: (z - centre).abs_lower() > size)


def ellipse(low: Any, high: Any, rho: Any) -> Region:
    """The Bernstein ellipse with foci low and high, and semi-axes of sum rho (high - low)/2."""
    start, end, rho = _ball(low), _ball(high), _ball(rho)
    centre, quarter = (start + end) / 2, (end - start) / 4
    major, minor = quarter * (rho + 1 / rho), quarter * (rho - 1 / rho)

    def misses(z: acb) -> bool:
        across, up = (z.real - centre).abs_lower() / major, z.imag.abs_lower() / minor
        return across * across + up * up > 1

    return Region(interval(centre - major, centre + major, minor).box, misses)


def _part(whole: arb, side: Side) -> arb:
    return whole.mid() + whole.rad() * side.ball(-1, 1)


def upper_bound(
    expression: sp.Expr,
    regions: dict[sp.Symbol, Region],
    *,
    real: Sequence[sp.Symbol] = (),
    slack: float = 2.0,
    max_boxes: int = 2000,
) -> arb:
    """An exact upper bound of |expression| with each variable in its region, or infinity.

    A finite bound proves also that the formula is analytic on that closed set, except in the
    variables listed in `real`, whose regions must be real intervals. Subdivision stops once the
    bound is within the factor `slack` of a value seen, or after `max_boxes` evaluations.
    """
    regions = {name: region for name, region in regions.items() if expression.has(name)}
    parts = [part for region in regions.values() for part in (region.box.real, region.box.imag)]

    def values_on(box: Box) -> Ball | None:
        sides, point = list(map(_part, parts, box)), {}
        for index, (name, region) in enumerate(regions.items()):
            ball = acb(*sides[2 * index : 2 * index + 2])
            if region.misses(ball):
                return None
            point[name] = ball.real if name in real else ball
        return analytic_value(expression, point, real)

    with working_bits(BOUND_BITS):
        lengths, limits = (
            [int(part.rad() > 0) for part in parts],
            Limits(max_boxes // 3, BOUND_DEPTH),
        )
        return supremum(values_on, lengths, limits, slack=slack, probe=middle).upper
