"""Families of straight lines that cover the domain: rays from poles, or parallel chords.

An atlas has one or more charts. In each, u picks a line and v a point on it. Points are complex.
"""

from itertools import combinations
from typing import NamedTuple, Protocol

import numpy as np

from polysym.core.precision import Array
from polysym.geometry.black_box.field import Field
from polysym.numerics.adaptive.panels import EPS
from polysym.numerics.adaptive.splitting import plain_cuts

_FIRST_ANGLE = 0.0325  # Keeps the seam of a turn off the axes, where breaks are common.
_NEAR_EDGE = 0.05  # From a pole this close to the rim, the length of the rays changes abruptly.


class Segments(NamedTuple):
    """The points origin + v·direction with low < v < high; `line` says which line each is on."""

    line: Array
    origin: Array
    direction: Array
    low: Array
    high: Array


class Atlas(Protocol):
    """`low`, `high` and `speeds` are by chart; a point moves at most at that speed with u.

    `across` is a table of the `Cuts` in u, and `along` one of the cuts in v that all lines have.
    In a polar atlas u is an angle, and the Jacobian is v.
    """

    is_polar: bool
    low: Array
    high: Array
    speeds: Array
    across: Array
    along: Array

    def segments(self, charts: Array, u: Array) -> Segments:
        """The parts of some lines that lie in their charts."""

    def coordinates(self, points: Array) -> tuple[Array, Array, Array]:
        """The chart, u and v of each point."""


def speeds_of(atlas: Atlas) -> Array:
    """For each polar chart, about the length of its longest ray."""
    count, turn = len(atlas.low), np.linspace(0, 2 * np.pi, 64) + _FIRST_ANGLE
    rays = atlas.segments(np.arange(count).repeat(len(turn)), np.tile(turn, count))
    speeds = np.full(count, 1 / 4)
    np.maximum.at(speeds, rays.line // len(turn), rays.high)
    return speeds


def _segments(origin: Array, direction: Array, low: list[Array], high: list[Array]) -> Segments:
    """Up to two segments a line, without those that are empty."""
    lows, highs = np.array(low).T, np.array(high).T
    line, part = np.nonzero(highs > lows)
    return Segments(line, origin[line], direction[line], lows[line, part], highs[line, part])


class Rays:
    """A polar chart about each pole, for the points that are nearer to it than to any other."""

    is_polar = True

    def __init__(self, field: Field, poles: Array, blurs: Array, along: Array) -> None:
        self._inner, self.along = field.inner_radius, along
        slack = 4 * blurs + 8 * EPS * (1 + field.offset)
        self._poles = poles = np.where(abs(poles) < slack, 0, poles)
        # These are the products of the distances to a circle along a line. A pole that rounding
        # has put next to an edge is taken to be on it.
        powers = np.array([1 - abs(poles) ** 2, abs(poles) ** 2 - self._inner**2])
        self._rim, self._hole = np.where(abs(powers) < 2 * slack * (poles != 0), 0, powers)
        self.low = np.full(len(poles), _FIRST_ANGLE)
        self.high = self.low + 2 * np.pi
        corners = [self._corners(chart) - pole for chart, pole in enumerate(poles)]
        charts = np.repeat(np.arange(len(poles)), [len(row) for row in corners])
        self.across = plain_cuts(charts, _angles(np.concatenate(corners)))
        self.speeds = speeds_of(self)

    def segments(self, charts: Array, u: Array) -> Segments:
        """The parts of some rays that lie in their charts."""
        pole, direction = self._poles[charts], np.exp(1j * u)
        outward, rim = (pole * direction.conj()).real, self._rim[charts]
        root = np.sqrt(outward**2 + rim)
        end = np.where(outward > 0, rim / (outward + root), root - outward)
        if len(self._poles) > 1:
            others = self._poles - pole[:, None]
            towards = (others * direction.conj()[:, None]).real
            end = np.fmin(end, np.where(towards > 0, abs(others) ** 2 / (2 * towards), 4).min(1))
        if not self._inner:
            return _segments(pole, direction, [0 * end], [end])
        hole = self._hole[charts]
        root = np.sqrt(outward**2 - hole)
        leaves = np.where(root > outward, root - outward, 4)
        enters = np.where(root > outward, hole / leaves, 4)
        return _segments(pole, direction, [0 * end, leaves], [np.minimum(enters, end), end])

    def coordinates(self, points: Array) -> tuple[Array, Array, Array]:
        """The chart, the angle and the distance of each point."""
        charts = abs(points[:, None] - self._poles).argmin(axis=1)
        offsets = points - self._poles[charts]
        return charts, _angles(offsets), abs(offsets)

    def _corners(self, chart: int) -> Array:
        """Points in the directions where the length of a ray is not smooth."""
        pole, others = self._poles[chart], np.delete(self._poles, chart) - self._poles[chart]
        signs, middles, sideways = (
            np.array([[1], [-1]]),
            pole + others / 2,
            1j * others / abs(others),
        )
        along, points = (middles * sideways.conj()).real, []
        for radius in (1, self._inner):
            half = np.sqrt(radius**2 - abs(middles) ** 2 + along**2)
            points += (middles + sideways * (signs * half - along)).ravel().tolist()
        for a, b in combinations(others, 2):  # The point that is equally far from three poles.
            points.append(pole + (abs(a) ** 2 * b - abs(b) ** 2 * a) / (2j * (a.conj() * b).imag))
        corners = np.array(points, complex)
        nearest = abs(corners[:, None] - self._poles).min(axis=1)
        corners = corners[(abs(corners - pole) < nearest * (1 + 1e-9)) & (abs(corners) < 1 + 1e-9)]
        turns = [np.pi / 2] * bool(self._rim[chart] < 2 * _NEAR_EDGE)
        if self._inner and pole:
            turns.append(np.arctan2(self._inner, np.sqrt(self._hole[chart])))
        return np.append(corners, pole - pole * np.exp(1j * signs * turns))


def _angles(offsets: Array) -> Array:
    return (np.angle(offsets) - _FIRST_ANGLE) % (2 * np.pi) + _FIRST_ANGLE


class Chords:
    """The one chart in which u is x and v is y, for breaks that are parallel to the axes."""

    is_polar = False

    def __init__(self, field: Field, across: Array, along: Array) -> None:
        self._inner, self.along = field.inner_radius, along
        self.low, self.high, self.speeds = np.array([[-1.0], [1.0], [1.0]])
        # The integral along a chord is not smooth where an edge crosses a break or turns back.
        radii = np.array([[1], [self._inner]] if self._inner else [[1]])
        halves = _half_chords(radii, np.append(along[1], 0)).ravel()
        places = np.outer([-1, 1], halves[halves > 0]).ravel()
        # Symmetric breaks give the same place twice, but for rounding.
        places = places[np.unique(places.round(9), return_index=True)[1]]
        self.across = np.hstack([across, plain_cuts(0 * places, places)])

    def segments(self, charts: Array, u: Array) -> Segments:
        """The parts of some chords that lie in the domain."""
        outer, inner = _half_chords(1, u), _half_chords(self._inner, u)
        middle = np.where(inner > 0, inner, outer)
        ends = [-outer, middle], [np.where(inner > 0, -inner, outer), outer]
        return _segments(u + 0j, np.full(len(u), 1j), *ends)

    def coordinates(self, points: Array) -> tuple[Array, Array, Array]:
        """The chart, x and y of each point."""
        return np.zeros(len(points), int), points.real, points.imag


def _half_chords(radius: Array | float, distance: Array) -> Array:
    return np.sqrt(np.maximum((radius - distance) * (radius + distance), 0))
