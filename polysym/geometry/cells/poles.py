"""The poles of the polar charts: singular points, narrow peaks, and the middles of islands."""

import itertools
from typing import Any, NamedTuple

import numpy as np

from polysym.core.edges import Kind
from polysym.core.precision import LONG_EPS, Array
from polysym.evaluate.tape.graph import QUADRATIC, Node
from polysym.evaluate.tape.increments import snapped
from polysym.geometry.cells.conics import crossing_lines, extrema, line_hits, matrices_of
from polysym.geometry.cells.crossings import common_zeros, gradient, point_inputs
from polysym.geometry.cells.isolation import as_table
from polysym.geometry.cells.levels import Levels
from polysym.geometry.cells.limits import (
    LARGEST_ISLAND,
    MOST_POLES,
    NARROW_PEAK,
    POLE_REACH,
    ROUNDINGS,
)
from polysym.geometry.cells.scene import Scene, Undecided


class Poles(NamedTuple):
    """`places` has the shape (poles, owners, 2), and is NaN where an owner lacks a pole.

    `widths` are those of the peaks at them, infinite if there is none. Poles that `are_searched`
    are only as accurate as the working precision; the others are long doubles.
    """

    places: Array
    widths: Array
    are_searched: bool


def find_poles(scene: Scene, levels: Levels, peaked: list[Node]) -> Poles:
    """The poles of each owner; the centre, if nothing else asks for one.

    `peaked` are quadratics at whose extrema the formula may have a narrow peak.
    """
    quadratics = [
        n for n in levels.conics[len(levels.bounds) :] if scene.tape.degree[n] == QUADRATIC
    ]
    is_centred = not peaked and set(quadratics) <= {scene.square}
    if is_centred and not levels.curved and not _singular_conics(scene, levels):
        center = np.zeros((1, scene.count, 2), np.longdouble)
        return Poles(center, np.full((1, scene.count), np.inf), False)
    points, islands = _of_quadratics(scene, levels, [*quadratics, *peaked])
    points += [(place, np.full(scene.count, np.inf)) for place in _singular_contacts(scene, levels)]
    searched = [
        (place, np.full(scene.count, np.inf))
        for level in levels.curved
        if levels.kinds[level]
        for place in _near_zeros(scene, level)
    ]
    places, widths = list[Array](), list[Array]()
    for place, width in (*points, *searched):
        for other, other_width in zip(places, widths, strict=True):
            noise = ROUNDINGS * scene.eps * (np.abs(place) + np.abs(other))
            is_same = (np.abs(place - other) <= noise).all(axis=1)
            other_width[is_same] = np.minimum(other_width, width)[is_same]
            place = np.where(is_same[:, None], np.nan, place)
        if not np.isnan(place).all():
            places.append(place)
            widths.append(width)
    for place, shape, depth in islands:
        for other in places:
            offset = other - place
            is_inside = np.einsum("ni,nij,nj->n", offset, shape, offset) / depth < 1
            place = np.where(is_inside[:, None], np.nan, place)
        if not np.isnan(place).all():
            places.append(place)
            widths.append(np.full(scene.count, np.inf))
    has_none: Any = np.isnan(np.array(places).reshape(-1, scene.count, 2)[..., 0]).all(axis=0)
    if has_none.any():
        places.append(np.where(has_none[:, None], np.zeros(2, np.longdouble), np.nan))
        widths.append(np.full(scene.count, np.inf))
    if len(places) > MOST_POLES:
        raise Undecided("the formula has too many singular points")
    return Poles(np.array(places), np.array(widths), bool(searched))


def _of_quadratics(
    scene: Scene, levels: Levels, nodes: list[Node]
) -> tuple[list[tuple[Array, Array]], list[tuple[Array, Array, Array]]]:
    """Points with their widths, and islands, smallest first, with their shapes and depths."""
    points, islands = [], []
    if not nodes:
        return [], []
    owners, radius = np.arange(scene.count), scene.radius
    center = np.zeros((scene.count, 2), np.longdouble)
    matrices = matrices_of(scene, nodes, owners, center, LONG_EPS)[0]
    for node, matrix, place, bend in zip(nodes, matrices, *extrema(matrices), strict=True):
        if np.isnan(bend).all():
            continue
        there = (
            matrices_of(scene, [node], owners, place, scene.eps)[0][0] if place.any() else matrix
        )
        height = there[:, 0, 0]
        size, distance = np.sqrt(np.abs(height / bend)), np.hypot(*place.T)
        is_island, is_peak = height * bend < 0, node not in levels.kinds
        is_point = is_peak | (~is_island & (size < NARROW_PEAK * radius))
        is_point &= (distance <= POLE_REACH * radius) & (levels.kinds.get(node) != Kind.REGULAR)
        width = np.where(is_peak | (size == 0), np.inf, size).astype(float)
        points.append((np.where(is_point[:, None], place, np.nan), width))
        # From outside, the tangents to a small island would be lost in rounding.
        reach = radius + np.where(size < radius / 100, size, 0)
        is_island &= (size < LARGEST_ISLAND * radius) & (distance < reach) & (not is_peak)
        if is_island.any():
            island = np.where(is_island[:, None], place, np.nan), matrix[:, 1:, 1:], -height
            islands.append((size[is_island].mean(), island))
    return points, [island for _, island in sorted(islands, key=lambda pair: pair[0])]


def _singular_conics(scene: Scene, levels: Levels) -> list[Node]:
    """The singular conics that may touch the boundary, or have a corner off the centre."""
    central = {scene.square, *({scene.u, scene.v} - levels.cornered), *levels.bounds}
    return [node for node in levels.conics if levels.kinds[node] and node not in central]


def _singular_contacts(scene: Scene, levels: Levels) -> list[Array]:
    """Where a singular conic touches the boundary, or meets another in a corner.

    From any other pole, the distance to such a point would be lost in rounding.
    """
    singular = _singular_conics(scene, levels)
    pairs = [(node, bound) for node in singular for bound in levels.bounds]
    touching = len(pairs)
    pairs += itertools.combinations((n for n in singular if n in levels.cornered), 2)
    if not pairs:
        return []
    center = np.zeros((scene.count, 2), np.longdouble)
    nodes = [node for pair in pairs for node in pair]
    matrices = matrices_of(scene, nodes, np.arange(scene.count), center, scene.eps)[0]
    lines, conics, _ = crossing_lines(matrices[::2], matrices[1::2], scene.eps)
    u, v, touches = line_hits(lines, conics, scene.eps)
    is_kept = touches | (np.arange(len(pairs)) >= touching)[:, None]
    is_kept = is_kept & (np.hypot(u, v) <= POLE_REACH * scene.radius)
    places = snapped(np.stack([u, v], axis=-1), scene.eps * scene.radius[:, None])
    places = np.where(is_kept[..., None], places, np.nan)
    return list(places[is_kept.any(axis=2)])


def _near_zeros(scene: Scene, level: Node) -> Array:
    """The stationary points of a curved level at which it is zero or nearly so."""
    found = common_zeros(scene, gradient(scene, level), np.arange(scene.count))
    inputs = point_inputs(scene, found.u, found.v)
    values = scene.plan([level], inputs).run(found.search, inputs)[0]
    ((low, high),) = scene.ranges([level])
    scale = np.nan_to_num(np.maximum(-low, high), posinf=1.0)[found.search]
    is_near = np.abs(values) <= NARROW_PEAK**4 * scale
    # The search ends at a box of some size, where the formula may well mean 0.
    noise = scene.eps * scene.radius[found.search]
    offsets = (np.where(np.abs(a) < noise, 0, a)[is_near] for a in (found.u, found.v))
    tables = as_table(found.search[is_near], scene.count, *offsets)
    return np.array(tables, np.longdouble).T
