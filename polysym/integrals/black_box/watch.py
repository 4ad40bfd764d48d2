"""Deciding, from the samples of a grid, that a callable needs the adaptive engine.

Coefficients that do not decay prove nothing: those of a fast oscillation do not until the grid
resolves it. So the roughest place of the grid is looked at closely before the grid is given up.
"""

import math
from contextlib import suppress

import numpy as np

from polysym.core.precision import Array
from polysym.geometry.black_box.field import Field, OutOfSamples
from polysym.geometry.black_box.survey import is_rough
from polysym.integrals.black_box.limits import (
    CHEAP_NODES,
    CHEAP_RINGS,
    DENSE_SIZES,
    INSPECTED_LINES,
    LEAST_ADAPTIVE_EVALUATIONS,
    QUIET_GROWTH,
    QUIET_NODES,
)
from polysym.integrals.black_box.scouts import find_blip, scout_points
from polysym.integrals.grid.refinement import GridView, Work

Sizes = tuple[int, ...]

_ORDER = 8  # Differences of this order show a weak break on a smooth background.


class Watch:
    """Sees each grid before it is refined or accepted.

    `field` is the callable on a domain of this `radius`. If it `may_hide` a peak, the gaps of a
    coarse grid are searched.
    """

    def __init__(self, field: Field, radius: float, work: Work, may_hide: bool) -> None:
        self._field, self._radius, self._work, self._may_hide = field, radius, work, may_hide
        # The sizes of each grid so far, and its error over the tolerance.
        self._history: list[tuple[Sizes, float]] = [((0, 0), math.inf)]
        self._quiet_nodes = QUIET_NODES

    @np.errstate(all="ignore")
    def rough_place(self, view: GridView) -> complex | None:
        """A point near a break or a narrow peak for which the grid should be given up, if any."""
        with suppress(OutOfSamples):
            if not view.is_last:
                return self._break(view)
            if (place := self._blip(view)) is not None and is_rough(self._field, place):
                return place
        return None

    def _blip(self, view: GridView) -> complex | None:
        is_dense = all(map(int.__ge__, view.samples.shape[1:], DENSE_SIZES))
        # On a dense grid that is exact, a blip would have shown in the tails.
        if not self._may_hide or (is_dense and view.is_exact):
            return None
        radii = view.radii() / self._radius
        if is_dense:
            step = max(1, len(radii) // (2 * INSPECTED_LINES))
            blip = find_blip(self._field, view.samples[:, ::step], radii[::step])
            return blip and radii[::step][blip[0]] * view.directions()[blip[1]]
        points = scout_points(radii[-1], radii[0])
        blip = find_blip(self._field, self._field.at(points), abs(points[:, 0]))
        return blip and points[blip]

    def _break(self, view: GridView) -> complex | None:
        self._history.append((view.samples.shape[1:], view.miss))
        nodes, work, (before, now) = view.samples[0].size, self._work, self._history[-2:]
        if work.most - work.evaluations < LEAST_ADAPTIVE_EVALUATIONS or work.needs_grid:
            return None
        is_algebraic = _is_algebraic_in_r(self._history[-3:])
        if nodes < (QUIET_NODES if is_algebraic else self._quiet_nodes) or _ends_cheaply(
            *before, *now
        ):
            return None
        self._quiet_nodes = QUIET_GROWTH * nodes
        radii = view.radii() / self._radius
        ring, ray = _roughest(view.samples, radii)
        place = radii[ring] * view.directions()[ray]
        return place if is_algebraic or is_rough(self._field, place) else None


def _is_algebraic_in_r(history: list[tuple[Sizes, float]]) -> bool:
    """Whether two doublings of the rings alone gained about the same, and a smooth f would not.

    A power of the distance from the rim or the centre does so. Its samples do not look rough,
    because the rings crowd there.
    """
    rays, misses = {sizes[1] for sizes, _ in history}, [miss for _, miss in history]
    if len(history) < 3 or len(rays) > 1 or not min(misses) > 0:
        return False
    first, second = misses[0] / misses[1], misses[1] / misses[2]
    return first > 3 and first / 2 < second < 2 * first


def _ends_cheaply(old_sizes: Sizes, old_miss: float, sizes: Sizes, miss: float) -> bool:
    """Whether a small grid would do, if the error went on falling as in the last refinement."""
    if not 0 < miss < old_miss < math.inf:
        return False
    steps = max(1, math.ceil(math.log(miss) / math.log(old_miss / miss)))
    rings, rays = np.multiply(sizes, np.divide(sizes, old_sizes) ** steps)
    return bool(rings <= CHEAP_RINGS and rings * rays <= CHEAP_NODES)


def _roughest(samples: Array, radii: Array) -> tuple[int, int]:
    """The ring and the ray with the largest high difference along either."""
    _, rings, rays = samples.shape
    ring_step, ray_step = max(1, rings // INSPECTED_LINES), max(1, rays // (2 * INSPECTED_LINES))
    sizes = abs(samples[:, ::ring_step, ::ray_step]).max(axis=(1, 2), keepdims=True)
    sizes[sizes == 0] = 1
    # Near the centre any function of the angle is rough in x and y, yet the grid resolves it.
    circles = samples[:, ::ring_step] / sizes * radii[::ring_step, None]
    around = abs(np.diff(circles, _ORDER, append=circles[..., :_ORDER])).max(axis=0)
    outward = abs(np.diff(samples[..., ::ray_step] / sizes, _ORDER, axis=1)).max(axis=0)
    if around.max() > outward.max():
        ring, ray = divmod(int(around.argmax()), rays)
        return ring * ring_step, (ray + _ORDER // 2) % rays
    window, ray = divmod(int(outward.argmax()), outward.shape[1])
    # The first and the last difference also stand for all that lies between them and the edge.
    ring = {0: 0, len(outward) - 1: rings - 1}.get(window, window + _ORDER // 2)
    return ring, ray * ray_step
