"""A search for the places where a function of r has each sign. It proves nothing in between."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from polysym.core.precision import Array, Ball, ball_array, midpoints, sign_of
from polysym.numerics.roots import scan_points
from polysym.weights.signs.limits import MAX_ZOOMS

_POINTS_A_TURN = 6


class Reading(NamedTuple):
    """A value that has a sign, at an exact radius."""

    radius: Ball
    value: Ball

    @property
    def sign(self) -> int:
        """+1 or -1."""
        return sign_of(self.value)


def scan(
    function: Callable[[Array], Array],
    ends: tuple[Ball, Ball],
    counts: Sequence[int],
    extra: Sequence[Ball] = (),
) -> list[Reading]:
    """Readings in order, on the first grid of `counts` that follows the function's turns.

    Where the values dip towards zero, the dip is followed down, so as not to step over two roots.
    """
    for count in counts:
        readings = _read(function, np.append(scan_points(*ends, count), ball_array(list(extra))))
        steps = np.diff([reading.value.mid() for reading in readings]) > 0
        if _POINTS_A_TURN * np.count_nonzero(np.diff(steps)) < count:
            break
    tried: set[tuple[int, int]] = set()
    for _ in range(MAX_ZOOMS):
        bottoms = map(_bottom_of_dip, readings, readings[1:], readings[2:])
        new = [point for point in bottoms if point is not None and point.man_exp() not in tried]
        if not new:
            break
        tried.update(point.man_exp() for point in new)
        readings = sorted(readings + _read(function, ball_array(new)), key=lambda at: at.radius)
    return readings


def _read(function: Callable[[Array], Array], radii: Array) -> list[Reading]:
    radii = np.sort(midpoints(radii))
    pairs = zip(radii, function(radii), strict=True)
    return [Reading(*pair) for pair in pairs if sign_of(pair[1])]


def _bottom_of_dip(left: Reading, middle: Reading, right: Reading) -> Ball | None:
    """The vertex of the parabola through three readings of one sign, if it may be near zero."""
    (a, b, c), (u, v, w) = zip(
        *((at.radius, at.value.mid() * middle.sign) for at in (left, middle, right)), strict=True
    )
    if not (u > v and w > v and u.max(w) > 2 * v):
        return None
    falling, rising = (v - u) / (b - a), (w - v) / (c - b)
    vertex = ((a + b) / 2 - falling * (c - a) / (2 * (rising - falling))).mid()
    if abs(vertex - b) < (c - a) / 1000:  # the bracket must shrink on its longer side too
        vertex = (b + ((a if b - a > c - b else c) - b) / 100).mid()
    return vertex if a < vertex < c else None
