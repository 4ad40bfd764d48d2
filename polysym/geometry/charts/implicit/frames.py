"""The map from the unit square onto a strip between two edges, and its singular levels there.

With U along the base from one end, and V from the near edge to the far one,

    s = origin + length U,    t = near(s) + V width(s).

A level that vanishes at the corner U = V = 0 is U run + V width rise. Here run and rise are
difference quotients, and so are means of its slopes, which stay finite where U or V is 0.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache
from typing import Any, NamedTuple

import sympy as sp
from flint import arb

from polysym.core.precision import midpoints, real_parts
from polysym.evaluate.balls import ball_value
from polysym.evaluate.functions.record import ZERO, integer_power
from polysym.evaluate.program import Arithmetic
from polysym.geometry.charts.implicit.curves import Curve, Edge, Face, Heights, hulls
from polysym.geometry.charts.implicit.levels import Interval, Level
from polysym.geometry.charts.patches import Anchor, Substitution
from polysym.geometry.charts.quotients import on_complex_balls, on_points, tighter_each

BASE, HEIGHT, LENGTH, WIDTH, JACOBIAN = _GEOMETRY = sp.symbols("s t l w j", cls=sp.Dummy)


@cache
def run_and_rise(index: int) -> tuple[sp.Symbol, sp.Symbol]:
    """The symbols for one singular level. If it vanishes nowhere, the rise stands for its value."""
    return sp.Dummy("run"), sp.Dummy("rise")


class Contact(Enum):
    """Where a singular level vanishes on a patch."""

    NEAR_EDGE = auto()
    CORNER = auto()
    FAR_EDGE = auto()
    NOWHERE = auto()


class Corner(NamedTuple):
    """All that the germ of a branch on a patch depends on."""

    axis: int
    singular_side: sp.Expr | None  # the origin, if the branch is singular along that side
    is_pointed: bool  # whether the two edges meet at the origin; WIDTH is then the width over U
    share: sp.Expr  # of the width
    contacts: tuple[tuple[Level | Face, Contact], ...]


@dataclass(frozen=True)
class StripFrame:
    """The patch of a strip that starts at the end `end` of `span`, on the edge `side`."""

    span: Interval
    edges: tuple[Edge, Edge]
    box_heights: arb
    bits: int
    corner: Corner
    end: int
    side: int
    length_share: sp.Expr
    substitution: Substitution

    @property
    def symbols(self) -> tuple[sp.Symbol, ...]:
        means = map(run_and_rise, range(len(self.corner.contacts)))
        return (*_GEOMETRY, *itertools.chain(*means))

    def values(self, arithmetic: Arithmetic, u: Any, v: Any, anchor: Anchor) -> list[Any]:
        place = _Place(self, arithmetic, u, v, anchor)
        width = place.width_over_u() if self.corner.is_pointed else place.width
        orientation = (1 - 2 * self.end) * (1 - 2 * self.side)
        values = [place.s, place.t, place.length, width, orientation * place.length * width]
        for level, contact in self.corner.contacts:
            values += place.run_and_rise(level, contact)
        return list(map(real_parts, values)) if place.is_real and not place.is_point else values


class _Place:
    """A frame at given balls, or arrays of them."""

    def __init__(self, frame: StripFrame, arithmetic: Arithmetic, u: Any, v: Any, anchor: Anchor):
        self._frame, self._axis = frame, frame.corner.axis
        self.is_point, self.is_real = arithmetic is on_points, arithmetic is not on_complex_balls
        self._origin, other = frame.span[:: 1 - 2 * frame.end]
        self._near_edge, self._far_edge = frame.edges[:: 1 - 2 * frame.side]
        self.length = (other - self._origin) * ball_value(frame.length_share)
        a, b, c, d = frame.substitution
        self._along = _monomial(u, v, a, b)
        self._across = _monomial(u, v, c, d) * ball_value(frame.corner.share)
        self._anchor = self._origin + self.length * _monomial(*anchor, a, b)
        self.s = self._origin + self.length * self._along
        self._near, self._far = (
            self._over(e, self.s)[0] for e in (self._near_edge, self._far_edge)
        )
        self.width = self._width()
        centred = midpoints(self._across)  # in this form no ball's radius is counted twice
        middle = self._near * (1 - centred) + self._far * centred
        self.t = middle + (self._across - centred) * self.width

    def _over(self, edge: Edge, s: Any) -> Heights:
        height, slope = edge.over(s, self._frame.span, self._anchor)
        if self.is_real and isinstance(edge, Curve):  # it lies between the faces, if nothing else
            height = tighter_each(height, self._frame.box_heights, ZERO)
        return height, slope

    def _width(self) -> Any:
        near, far, width = self._near_edge, self._far_edge, self._far - self._near
        if self.is_point or not (isinstance(near, Curve) and isinstance(far, Curve)):
            return width
        if (gap := far.level.value_along(near.level)) is None:
            return width
        # The width of a thin band is lost in the difference, but follows from the slope across it.
        slopes = far.level.jet(self._axis, self.s, hulls(self._near, self._far))[2]
        by_slope = -ball_value(gap) / slopes
        return tighter_each(width, real_parts(by_slope) if self.is_real else by_slope, ZERO)

    def _quotient(self, difference: Any, step: Any, slopes: Callable[[], Any]) -> Any:
        return (
            difference / step if self.is_point else tighter_each(difference / step, slopes(), ZERO)
        )

    def _since_origin(self) -> Any:
        """Balls that reach back to the origin. By way of the anchor, they follow one branch."""
        places = hulls(self.s, self._origin)
        return places if self.is_real else hulls(places, self._anchor)

    def width_over_u(self) -> Any:
        def slopes() -> Any:
            places = self._since_origin()
            near, far = (self._over(edge, places)[1] for edge in (self._near_edge, self._far_edge))
            return self.length * (far - near)

        return self._quotient(self.width, self._along, slopes)

    def run_and_rise(self, level: Level | Face, contact: Contact) -> tuple[Any, Any]:
        axis, s, t = self._axis, self.s, self.t
        value = level.at_points if self.is_point else level.on_balls

        def rise(start: Any, at_start: Any, share: Any) -> Any:
            difference, step = value(axis, s, t) - at_start, share * self.width
            return self._quotient(difference, step, lambda: level.jet(axis, s, hulls(start, t))[2])

        def slopes_along_edge() -> Any:
            height, slope = self._over(self._near_edge, places := self._since_origin())
            _, along, up = level.jet(axis, places, height)
            return self.length * (along + up * slope)

        if contact is Contact.NEAR_EDGE:
            return ZERO, rise(self._near, ZERO, self._across)
        if contact is Contact.FAR_EDGE:
            return ZERO, rise(self._far, ZERO, self._across - 1)
        if contact is Contact.CORNER:
            on_edge = value(axis, s, self._near)
            run = self._quotient(on_edge, self._along, slopes_along_edge)
            return run, rise(self._near, on_edge, self._across)
        if self.is_point or isinstance(level, Face):
            return ZERO, value(axis, s, t)
        return ZERO, (level.range if self.is_real else level.tight_jet)(axis, s, t)[0]


def _monomial(u: Any, v: Any, a: int, b: int) -> Any:
    return integer_power(u, a) * integer_power(v, b)
