"""The patches of many discs, in blocks of bounded size. Lengths are taken from each centre."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from polysym.core.precision import Array
from polysym.inputs.data.product import Discs, Knots

# Blocks of this many rectangles stay in the processor's cache.
_TILE_SIZE = 2**16


class Patches(NamedTuple):
    """The points with x0 < dx < x1, y0 < dy < y1 and r0 < r < r1, in the disc number `owner`."""

    owner: Array
    x0: Array
    x1: Array
    y0: Array
    y1: Array
    r0: Array
    r1: Array

    def at(self, index: Any) -> "Patches":
        """The patches that an index picks."""
        return Patches(*(array[index] for array in self))

    @property
    def anchor(self) -> tuple[Array, Array, Array]:
        """A dx, a dy and an r between the knots that bound each patch."""
        return (self.x0 + self.x1) / 2, (self.y0 + self.y1) / 2, (self.r0 + self.r1) / 2

    def distances(self) -> tuple[Array, Array]:
        """The least and the greatest distance of each rectangle from the centre."""
        (near_x, far_x), (near_y, far_y) = _reach(self.x0, self.x1), _reach(self.y0, self.y1)
        return np.hypot(near_x, near_y), np.hypot(far_x, far_y)

    def quadrants(self) -> tuple["Patches", Array, Array, Array]:
        """The parts in each quadrant, mirrored into the first; their sources; the two mirrors."""
        x0, x1, across, sign_x = _halves(self.x0, self.x1)
        y0, y1, up, sign_y = _halves(self.y0[across], self.y1[across])
        source = across[up]
        owner, r0, r1 = self.owner[source], self.r0[source], self.r1[source]
        return Patches(owner, x0[up], x1[up], y0, y1, r0, r1), source, sign_x[up], sign_y


def _reach(low: Array, high: Array) -> tuple[Array, Array]:
    return np.maximum(np.maximum(low, -high), 0), np.maximum(-low, high)


def _halves(low: Array, high: Array) -> tuple[Array, ...]:
    """The parts of intervals on each side of 0 in absolute values, their sources and signs."""
    right, left = np.flatnonzero(high > 0), np.flatnonzero(low < 0)
    return (
        np.maximum(np.concatenate([low[right], -high[left]]), 0),
        np.concatenate([high[right], -low[left]]),
        np.concatenate([right, left]),
        np.repeat([1.0, -1.0], [len(right), len(left)]),
    )


class Tiles(NamedTuple):
    """For each of n discs, a grid of rectangles between the edges `x` and `y`, and its radii.

    The arrays broadcast to (n, rows, columns). Smaller grids are padded by repeating an edge.
    """

    owner: Array
    x: Array
    y: Array
    r0: Array
    r1: Array

    @property
    def anchor(self) -> tuple[Array, Array]:
        """The middles of the rectangles."""
        return (self.x[..., :-1] + self.x[..., 1:]) / 2, (self.y[:, :-1] + self.y[:, 1:]) / 2

    def overlaps(self) -> tuple[Array, Array]:
        """Which rectangles meet their annulus, and which of those lie wholly within it."""
        near_x, far_x = self._squares(self.x[..., :-1], self.x[..., 1:])
        near_y, far_y = self._squares(self.y[:, :-1], self.y[:, 1:])
        outer, inner = self.r1**2, self.r0**2
        is_met, is_within = near_x < outer - near_y, far_x <= outer - far_y
        if inner.any():
            is_met &= far_x > inner - far_y
            is_within &= near_x >= inner - near_y
        return is_met, is_within & is_met

    @staticmethod
    def _squares(low: Array, high: Array) -> tuple[Array, Array]:
        near, far = _reach(low, high)
        return np.where(high > low, near**2, np.inf), far**2

    def patches(self, chosen: Array) -> Patches:
        """The rectangles of a mask, in its order."""
        tile, row, column = np.unravel_index(np.flatnonzero(chosen), chosen.shape)
        x, y = self.x[:, 0], self.y[..., 0]
        return Patches(
            self.owner[tile],
            *(x[tile, column], x[tile, column + 1], y[tile, row], y[tile, row + 1]),
            *(self.r0.ravel()[tile], self.r1.ravel()[tile]),
        )


def tiles_of(discs: Discs, knots: Knots) -> Iterator[Tiles]:
    """The squares about flat arrays of discs, cut along the straight knots."""
    across, up = _Span(knots.x, discs.x, discs.radius), _Span(knots.y, discs.y, discs.radius)
    # A large square is taken in bands of rows, and tiles of about one size go together.
    band = np.maximum(_TILE_SIZE // across.count, 1)
    owner, place = _runs(-(-up.count // band))
    first = place * band[owner]
    rows, columns = np.minimum(up.count[owner] - first, band[owner]), across.count[owner]
    waiting = np.argsort(columns, kind="stable")
    while len(waiting):
        chosen = waiting[: _TILE_SIZE // (rows[waiting[0]] * columns[waiting[0]]) + 1]
        sizes = np.maximum.accumulate(rows[chosen]) * columns[chosen]
        count = max(np.count_nonzero(sizes * np.arange(1, len(chosen) + 1) <= _TILE_SIZE), 1)
        chosen, waiting = waiting[:count], waiting[count:]
        owners = owner[chosen]
        yield Tiles(
            owners,
            across.edges(owners, np.zeros_like(owners), columns[chosen])[:, None, :],
            up.edges(owners, first[chosen], rows[chosen])[:, :, None],
            discs.inner_radius[owners, None, None],
            discs.radius[owners, None, None],
        )


class _Span:
    """The `count` intervals into which knots cut the diameter of each disc."""

    def __init__(self, knots: Array, middle: Array, radius: Array) -> None:
        self._knots = np.concatenate([[-np.inf], knots[1:-1], [np.inf]])
        self._middle, self._radius = middle, radius
        self._first = np.searchsorted(self._knots, middle - radius, "right") - 1
        self.count = np.maximum(np.searchsorted(self._knots, middle + radius) - self._first, 1)

    def edges(self, owner: Array, first: Array, count: Array) -> Array:
        """The edges of `count` intervals from the `first` on, a row for each owner."""
        place = first[:, None] + np.minimum(np.arange(count.max() + 1), count[:, None])
        radius = self._radius[owner, None]
        edges = self._knots[self._first[owner, None] + place] - self._middle[owner, None]
        edges = np.where(place == self.count[owner, None], radius, np.clip(edges, -radius, radius))
        return np.where(place == 0, -radius, edges)


def _runs(lengths: Array) -> tuple[Array, Array]:
    """For consecutive runs of these lengths, each item's run and its place in that run."""
    run = np.repeat(np.arange(len(lengths)), lengths)
    return run, np.arange(len(run)) - (np.cumsum(lengths) - lengths)[run]


def patches_of(discs: Discs, knots: Knots, most: int) -> Iterator[Patches]:
    """All the patches of flat arrays of discs, at most `most` at a time."""
    circles = np.concatenate([[0], knots.r[1:-1], [np.inf]])
    for tiles in tiles_of(discs, knots):
        rectangles = tiles.patches(tiles.overlaps()[0])
        near, far = rectangles.distances()
        first = np.searchsorted(circles, np.maximum(near, rectangles.r0), "right") - 1
        last = np.searchsorted(circles, np.minimum(far, rectangles.r1))
        ends = np.cumsum(np.maximum(last - first, 0))
        for start in range(0, ends[-1] if len(ends) else 0, most):
            numbers = np.arange(start, min(start + most, ends[-1]))
            source = np.searchsorted(ends, numbers, "right")
            ring, patches = last[source] - (ends[source] - numbers), rectangles.at(source)
            yield patches._replace(
                r0=np.maximum(circles[ring], patches.r0),
                r1=np.minimum(circles[ring + 1], patches.r1),
            )
