"""A function whose zeros cut the domain, and the proof that they form a graph over a box."""

from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from flint import acb, arb

from polysym.core.precision import (
    Array,
    Ball,
    ball_array,
    elementwise,
    midpoints,
    real_parts,
    sign_of,
)
from polysym.evaluate.functions.record import UNPROVED
from polysym.evaluate.program import Program
from polysym.evaluate.symbols import phi, r
from polysym.geometry.charts.limits import SURVEY_GRID
from polysym.geometry.charts.quotients import (
    derivative,
    for_balls,
    for_points,
    on_complex_balls,
    on_points,
    on_real_balls,
    tighter_each,
)

COORDINATES = (phi, r)  # `axis` is always the place of the height in this pair
Interval = tuple[arb, arb]
# The tiles of a survey overlap and reach beyond the box, so that a curve is known on its faces.
_TILE_RADIUS = 0.505

signs_of = elementwise(sign_of)
_if_finite = elementwise(lambda value, guard: acb(value) if guard.is_finite() else UNPROVED, 2)


def in_order(axis: int, s: Any, t: Any) -> tuple[Any, Any]:
    """(phi, r) from (base, height), or the reverse."""
    return (s, t) if axis else (t, s)


class NormalForm(NamedTuple):
    """A function as scale (shape + offset). Its constant multiples differ only in the scale."""

    scale: sp.Expr
    shape: sp.Expr
    offset: sp.Expr


class Level:
    """A real function of phi and r, which is `normal` divided by r^order.

    Levels with one shape never cross.
    """

    def __init__(self, function: sp.Expr, normal: NormalForm, order: int = 0) -> None:
        self.function, self.normal, self._order = function, normal, order
        self.symbol = sp.Dummy("level")
        found = (derivative(function, z) for z in COORDINATES)
        # Without a known derivative, it can still be seen to keep its sign.
        slopes = (sp.nan if slope.has(sp.Derivative) else slope for slope in found)
        self._on_points = Program([for_points(function)], COORDINATES)
        self._on_balls = Program([for_balls(function)], COORDINATES)
        self._jet = Program(list(map(for_balls, (function, *slopes))), COORDINATES)

    def value_along(self, other: "Level") -> sp.Expr | None:
        """Its value on the zeros of another level, if that is seen to be a constant."""
        if self._order or self.normal.shape != other.normal.shape:
            return None
        return self.normal.scale * (self.normal.offset - other.normal.offset)

    def at_points(self, axis: int, s: Any, t: Any) -> Any:
        """The values at real points inside the chart."""
        return self._on_points.run(on_points, *in_order(axis, s, t))[0]

    def on_balls(self, axis: int, s: Any, t: Any) -> Any:
        """The values on balls, finite only where it is analytic."""
        return self._on_balls.run(on_complex_balls, *in_order(axis, s, t))[0]

    def jet(self, axis: int, s: Any, t: Any) -> tuple[Any, Any, Any]:
        """The value and the slopes in s and t. All are finite only where it is analytic."""
        value, *slopes = self._jet.run(on_complex_balls, *in_order(axis, s, t))
        along, up = in_order(axis, *slopes)
        return value, _if_finite(along, value), _if_finite(up, value)

    def tight_jet(self, axis: int, s: Any, t: Any) -> tuple[Any, Any, Any]:
        """The same, with the value narrowed by the mean value theorem."""
        value, along, up = self.jet(axis, s, t)
        s0, t0 = midpoints(s), midpoints(t)
        centre = self.on_balls(axis, s0, t0)
        return tighter_each(value, centre + along * (s - s0) + up * (t - t0), value), along, up

    def range(self, axis: int, s: Any, t: Any) -> tuple[Any, Any, Any]:
        """The same on real balls. The value is enclosed even where it is only continuous."""
        value, along, up = map(real_parts, self.tight_jet(axis, s, t))
        if not all(ball.is_finite() for ball in np.ravel(value)):
            (plain,) = self._on_balls.run(on_real_balls, *in_order(axis, s, t))
            value = tighter_each(value, real_parts(plain), arb(0))
        return value, along, up


class Survey:
    """The signs of a level and of its slopes, on a grid of tiles that cover a box."""

    def __init__(self, level: Level, box: tuple[Interval, Interval]) -> None:
        self.level, self.box = level, box
        places = [arb(k + 0.5, _TILE_RADIUS) / SURVEY_GRID for k in range(SURVEY_GRID)]
        self.tiles = [low + (high - low) * ball_array(places) for low, high in box]
        jet = level.range(1, self.tiles[0][:, None], self.tiles[1][None, :])
        self._signs, *self._slopes = (
            np.broadcast_to(signs_of(part), (SURVEY_GRID, SURVEY_GRID)).astype(int) for part in jet
        )

    @property
    def is_clear(self) -> bool:
        """Whether the level has no zero in the box."""
        return bool(self._signs.all())

    def brackets(self, axis: int) -> list[Interval | None] | None:
        """For each file of tiles across the base, the heights between which its zeros lie.

        The level is strictly monotone between them, so each line holds at most one zero, which is
        simple. A file without zeros has None, and the whole is None if that cannot be proved.
        """
        signs, slopes = (grid if axis else grid.T for grid in (self._signs, self._slopes[axis]))
        found: list[Interval | None] = []
        for own_signs, own_slopes in zip(signs, slopes, strict=True):
            if not len(unclear := np.flatnonzero(own_signs == 0)):
                found.append(None)
                continue
            first, last = unclear[0], unclear[-1]
            if abs(own_slopes[first : last + 1].sum()) <= last - first:
                return None
            found.append((self._edge(axis, first, -1), self._edge(axis, last, 1)))
        return found

    def _edge(self, axis: int, index: int, side: int) -> Ball:
        """An exact height in a tile that lies beyond the share of the box that is its own."""
        low, high = self.box[axis]
        return (
            low + (high - low) * (index + 0.5 + side * (_TILE_RADIUS - 0.001)) / SURVEY_GRID
        ).mid()

    def heights(self, axis: int) -> Interval:
        """The heights between which the brackets hold all zeros. They lie beyond the faces."""
        return self._edge(axis, 0, -1), self._edge(axis, SURVEY_GRID - 1, 1)

    def file_of(self, axis: int, s: arb) -> int | None:
        """The index of a file of tiles that holds a point of the base."""
        low, high = self.box[1 - axis]
        index = min(max(int(float((s - low) / (high - low)) * SURVEY_GRID), 0), SURVEY_GRID - 1)
        return index if self.tiles[1 - axis][index].contains(s) else None

    def meets_face(self, axis: int, side: int) -> bool:
        """Whether there may be a zero on the lower (0) or the upper (1) face."""
        return not np.take(self._signs, -side, axis=axis).all()


def flat_array(balls: Any) -> Array:
    """Balls in any shape, or a single one, as an array of one dimension."""
    return np.ravel(np.asarray(balls, dtype=object))
