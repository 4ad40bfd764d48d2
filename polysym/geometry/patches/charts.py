"""Maps from the unit square onto patches, on which a function of x, y, r and phi is analytic.

A whole rectangle away from the centre is its own chart. Any other patch is cut into sectors at the
angles of its corners, so that each ray of a sector enters by one side and leaves by one side.
"""

from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

import numpy as np

from polysym.core.precision import Array
from polysym.geometry.patches.areas import half_chord
from polysym.geometry.patches.cutting import Patches

Kind = TypeVar("Kind", bound="Charts")
_RIGHT_ANGLE = np.pi / 2
_THIN = 8  # the least ratio of length to width of a thin arc
_EPSILON = float(np.finfo(float).eps)


@dataclass(frozen=True)
class Charts:
    """Boxes u0 < u < u1, v0 < v < v1, each in the patch number `source`. Here u, v are dx, dy."""

    source: Array
    u0: Array
    u1: Array
    v0: Array
    v1: Array

    def __len__(self) -> int:
        return len(self.source)

    def at(self: Kind, index: Any) -> Kind:
        """The charts that an index picks."""
        return type(self)(*(getattr(self, each.name)[index] for each in fields(self)))

    def joined(self: Kind, other: Kind) -> Kind:
        """These charts, and then the others."""
        pairs = ((getattr(self, each.name), getattr(other, each.name)) for each in fields(self))
        return type(self)(*map(np.concatenate, pairs))

    def quartered(self: Kind) -> Kind:
        """The four quarters of each box."""
        u, v = (self.u0 + self.u1) / 2, (self.v0 + self.v1) / 2
        return replace(
            self.at(np.tile(np.arange(len(self)), 4)),
            u0=np.concatenate([self.u0, u, self.u0, u]),
            u1=np.concatenate([u, self.u1, u, self.u1]),
            v0=np.concatenate([self.v0, self.v0, v, v]),
            v1=np.concatenate([v, v, self.v1, self.v1]),
        )

    def nodes(self, points: Array, weights: Array) -> tuple[Array, Array, Array]:
        """dx, dy and the areas of a product rule of [0, 1]; they broadcast to (n, n, charts)."""
        width, height = self.u1 - self.u0, self.v1 - self.v0
        return (
            self.u0 + points[:, None, None] * width,
            self.v0 + points[None, :, None] * height,
            np.outer(weights, weights)[:, :, None] * (width * height),
        )

    def extents(self) -> Array:
        """About the diameter of each chart's image."""
        return np.maximum(self.u1 - self.u0, self.v1 - self.v0)

    def area_roundings(self) -> Array:
        """How far rounding may move the area of each chart, beyond its own last place."""
        return np.zeros(len(self))


@dataclass(frozen=True)
class Sectors(Charts):
    """Here u is the angle in the first quadrant, and v the share of the way along the ray.

    The rays run from max(x0/cos u, y0/sin u, r0) to min(x1/cos u, y1/sin u, r1), and the signs
    mirror them into their own quadrant.
    """

    x0: Array
    x1: Array
    y0: Array
    y1: Array
    r0: Array
    r1: Array
    sign_x: Array
    sign_y: Array

    def _ray(self, cosine: Array, sine: Array) -> tuple[Array, Array]:
        start = np.maximum(np.maximum(self.x0 / cosine, self.y0 / sine), self.r0)
        return start, np.minimum(np.minimum(self.x1 / cosine, self.y1 / sine), self.r1)

    def _middle_ray(self) -> tuple[Array, ...]:
        middle = (self.u0 + self.u1) / 2
        cosine, sine = np.cos(middle), np.sin(middle)
        return cosine, sine, *self._ray(cosine, sine)

    def nodes(self, points: Array, weights: Array) -> tuple[Array, Array, Array]:
        """dx, dy and the areas of a product rule of [0, 1], of shape (n, n, charts)."""
        angle, share, areas = super().nodes(points, weights)
        cosine, sine = np.cos(angle), np.sin(angle)
        start, end = self._ray(cosine, sine)
        radius = start + share * (end - start)
        dx, dy = radius * (cosine * self.sign_x), radius * (sine * self.sign_y)
        return dx, dy, areas * radius * (end - start)

    def extents(self) -> Array:
        """About the diameter of each chart's image."""
        *_, start, end = self._middle_ray()
        return np.maximum((self.u1 - self.u0) * end, (self.v1 - self.v0) * (end - start))

    def area_roundings(self) -> Array:
        """The length of a ray is a difference of radii."""
        *_, start, end = self._middle_ray()
        return 2 * _EPSILON * start * end * (self.u1 - self.u0) * (self.v1 - self.v0)

    def quartered(self) -> "Sectors":
        """The four quarters of each box; a thin arc is cut across, into four shorter ones."""
        *_, start, end = self._middle_ray()
        is_thin = (self.u1 - self.u0) * end > _THIN * (self.v1 - self.v0) * (end - start)
        thin = self.at(is_thin)
        ends = np.linspace(thin.u0, thin.u1, 5)
        arcs = thin.at(np.tile(np.arange(len(thin)), 4))
        arcs = replace(arcs, u0=ends[:-1].ravel(), u1=ends[1:].ravel())
        return Charts.quartered(self.at(~is_thin)).joined(arcs)

    def graded(self) -> "Sectors":
        """Without the empty ones, and halved until none is wider than its distance from a pole.

        A side along an axis, at a tiny distance from it, would otherwise hide a sliver from every
        Gauss rule: its distance along the ray has a pole just outside the sector.
        """
        done, sectors = self.at(slice(0)), self.at(self.u1 > self.u0)
        while len(sectors):
            cosine, sine, start, end = sectors._middle_ray()
            is_upright = (start == sectors.x0 / cosine) & (start > 0) | (end == sectors.x1 / cosine)
            is_level = (start == sectors.y0 / sine) & (start > 0) | (end == sectors.y1 / sine)
            gap = np.minimum(
                np.where(is_upright, _RIGHT_ANGLE - sectors.u1, np.inf),
                np.where(is_level, sectors.u0, np.inf),
            )
            is_wide = sectors.u1 - sectors.u0 > 2 * gap + 4 * _EPSILON
            done = done.joined(sectors.at((end > start) & ~is_wide))
            wide = sectors.at((end > start) & is_wide)
            middle = (wide.u0 + wide.u1) / 2
            sectors = replace(wide, u1=middle).joined(replace(wide, u0=middle))
        return done


def charts_of(patches: Patches) -> list[Charts]:
    """Charts that together cover the patches."""
    near, far = patches.distances()
    size = np.maximum(patches.x1 - patches.x0, patches.y1 - patches.y0)
    # The angle jumps on the x axis, and both polar coordinates are singular at the centre.
    is_plain = (near >= np.maximum(patches.r0, size)) & (far <= patches.r1)
    is_plain &= (patches.y0 >= 0) | (patches.y1 <= 0)
    plain, others = np.flatnonzero(is_plain), np.flatnonzero(~is_plain)
    return [Charts(plain, *patches.at(plain)[1:5]), _sectors(patches.at(others), others)]


def _sectors(patches: Patches, numbers: Array) -> Sectors:
    (_, x0, x1, y0, y1, r0, r1), source, sign_x, sign_y = patches.quadrants()
    corners = [(x0, y0), (x0, y1), (x1, y0), (x1, y1)]
    for radius in (r0, r1):
        # Where the circle meets the rectangle; if it does not, a corner again.
        left, right = (np.clip(half_chord(radius, y), x0, x1) for y in (y1, y0))
        top, bottom = (np.clip(half_chord(radius, x), y0, y1) for x in (x0, x1))
        corners += [(left, top), (right, bottom)]
    angles = np.sort([np.arctan2(y, x) for x, y in corners], axis=0)
    place, part = np.nonzero(angles[1:] > angles[:-1])
    return Sectors(
        numbers[source[part]],
        *(angles[place, part], angles[place + 1, part], np.zeros(len(part)), np.ones(len(part))),
        *(array[part] for array in (x0, x1, y0, y1, r0, r1, sign_x, sign_y)),
    ).graded()
