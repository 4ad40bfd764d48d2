"""The critical angles between sectors, polished from what happens on their rays.

A wrong guess at what happens is not taken on trust: `seams.require_fit` holds the cells against
the signs of their levels.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction

import numpy as np
from flint import arb, ctx

from polysym.core.errors import ConvergenceError
from polysym.core.precision import Array, Ball, ball_array, working_bits
from polysym.integrals.digits.charts import AGREEMENT, Chart, Level
from polysym.integrals.digits.curves import Curve
from polysym.integrals.digits.polishing import CommonZero, Function, slope

_SIMPLE_DENOMINATOR = 24
# A level may vanish to this order at a pole, and then cancels by as many times the precision.
_HIGHEST_ORDER = 4


def critical_angle(
    chart: Chart, rough: float, before: list[Curve], after: list[Curve], levels: Iterable[Level]
) -> Callable[[], Ball]:
    """The angle, at the working precision, between sectors that have these curves and levels."""
    turns = Fraction(rough / math.pi).limit_denominator(_SIMPLE_DENOMINATOR)
    if abs(turns * math.pi - rough) < 1e-14:
        return lambda: arb.pi() * turns.numerator / turns.denominator
    zeros = itertools.chain(_meetings(chart, rough, before, after), _leaving(chart, rough, levels))
    for zero in zeros:
        if (place := zero.at(64)) is not None and abs(float(place[0]) - rough) < AGREEMENT:
            return lambda: _angle_of(zero)
    return lambda: arb(rough)  # nothing happens here to the branches that are in force


def _angle_of(zero: CommonZero) -> Ball:
    if (place := zero.at(ctx.prec)) is None:
        raise ConvergenceError("a corner of a cell is not found to this precision")
    return place[0]


def _meetings(
    chart: Chart, rough: float, before: list[Curve], after: list[Curve]
) -> Iterator[CommonZero]:
    """Where two curves may cross or touch, or a curve may turn back."""
    ends = [
        (*c.rough_end(side), side, c.level) for side, cs in enumerate((after, before)) for c in cs
    ]
    pairs = sorted(itertools.combinations(ends, 2), key=lambda pair: abs(pair[0][0] - pair[1][0]))
    touching = []
    for (radius, slack, side, level), (other_radius, other_slack, other_side, other) in pairs:
        if abs(radius - other_radius) > slack + other_slack:
            continue
        start, sizes = (rough, (radius + other_radius) / 2), (1.0, radius)
        first, second = level.in_chart(chart), other.in_chart(chart)
        if level is not other:
            yield CommonZero((first, second), start, sizes, factor=2)
            touching.append(CommonZero((first, _cross(first, second, radius)), start, sizes, 2))
        elif side == other_side:
            yield CommonZero((first, slope(first, 1, radius)), start, sizes, factor=2)
        else:  # the ray may touch the curve at a point of inflection
            bend = slope(slope(first, 1, radius), 1, radius)
            touching.append(CommonZero((first, bend), start, sizes, factor=4))
    yield from touching


def _cross(first: Function, second: Function, size: float) -> Function:
    """The function that vanishes where the two gradients are parallel."""
    a, b, c, d = (slope(f, axis, (1.0, size)[axis]) for f in (first, second) for axis in (0, 1))
    return lambda *point: a(*point) * d(*point) - b(*point) * c(*point)


def _leaving(chart: Chart, rough: float, levels: Iterable[Level]) -> Iterator[CommonZero]:
    """The directions in which levels leave the pole, read off a circle of negligible radius."""
    factor = _HIGHEST_ORDER + 2
    for level in levels:

        def on_circle(angles: Array, _: object, level: Level = level) -> Array:
            radius = arb(chart.size) * arb(2) ** -(ctx.prec // factor + 16)
            return level.in_chart(chart)(angles, np.full(len(angles), radius, object))

        with working_bits(64 * factor):
            sides = on_circle(ball_array([arb(rough - AGREEMENT), arb(rough + AGREEMENT)]), None)
        if sides[0] * sides[1] < 0:
            yield CommonZero((on_circle, lambda _, idle: idle), (rough, 0.0), (1.0, 1.0), factor)
