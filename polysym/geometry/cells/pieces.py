"""The pieces of rays: the stretches inside a chart between one root of a level and the next."""

from typing import NamedTuple

import numpy as np

from polysym.core.precision import Array
from polysym.evaluate.tape.graph import Node
from polysym.geometry.cells.conics import quadratic_roots
from polysym.geometry.cells.isolation import RootSearch, as_table, evenly
from polysym.geometry.cells.limits import NEAR_CRITICAL, ROUNDINGS
from polysym.geometry.cells.rays import Rays

# Where a curve passes through the pole, the search starts with segments that shrink towards it by
# this factor. It stops at the first of these fractions of the ray, or at the second if the pole is
# not the centre and rounding would drown the level.
_SHRINK, _NEAREST = 4.0, (1e-15, 1e-7)


class Pieces(NamedTuple):
    """The other arrays have two rows, for the near and the far end of each piece.

    `blurs` say how far rounding may have moved the ends, `gaps` are the distances to the next
    singular places beyond them, and `rows` name their levels: -1 is the pole, and the curved
    levels follow the rows of the charts' conics.
    """

    ray: Array
    ends: Array
    blurs: Array
    kinds: Array
    gaps: Array
    rows: Array

    def taken(self, chosen: Array | slice) -> "Pieces":
        return Pieces(*(array[..., chosen] for array in self))


def find_pieces(rays: Rays, searches: dict[Node, RootSearch]) -> Pieces:
    """The pieces of all rays."""
    charts, count = rays.charts, len(rays.chart)
    conic_places, conic_blurs = _conic_roots(rays)
    places, blurs = [conic_places], [conic_blurs]
    rows, kinds = [*range(charts.conic_count)] * 2, charts.conic_kinds.tolist() * 2
    for row, (level, search) in enumerate(searches.items(), charts.conic_count):
        roots = search(rays, _first_breaks(rays, conic_places, charts.touched[level][rays.chart]))
        place, blur = as_table(roots.path, count, roots.place, ROUNDINGS * roots.uncertainty)
        places.append(place)
        blurs.append(blur)
        rows += [row] * place.shape[1]
        kinds += [int(charts.levels.kinds[level])] * place.shape[1]
    place, blur = np.concatenate(places, axis=1), np.concatenate(blurs, axis=1)
    return pieces_between(rays, place, blur, np.array([kinds]), np.array([rows]), is_bounded=True)


def pieces_between(
    rays: Rays, place: Array, blur: Array, kinds: Array, rows: Array, is_bounded: bool = False
) -> Pieces:
    """The pieces from the pole on, between the places in a row for each ray.

    `kinds` and `rows` describe those places, and may have one row for all rays. With `is_bounded`,
    pieces outside their chart are dropped.
    """
    ahead = np.where(place > 0, place, np.inf)
    order, ahead = np.argsort(ahead, axis=1), np.sort(ahead, axis=1)
    ray, step = np.nonzero(ahead < np.inf)
    columns, is_placed = order[ray, np.array([step - 1, step])], np.array([step > 0, step >= 0])
    ends, blurs = (np.where(is_placed, table[ray, columns], 0) for table in (place, blur))
    end_rows = np.where(is_placed, rows[ray if len(rows) > 1 else 0, columns], -1)
    is_kept = ends[1] - ends[0] > blurs[0] + blurs[1]
    if not is_kept.all():
        _note_merged(rays, ray[~is_kept], end_rows[:, ~is_kept], ends[:, ~is_kept], is_bounded)
    if is_bounded:
        middle = (ends[0] + ends[1]) / 2
        is_kept &= ~(rays.value(slice(rays.charts.bound_count), ray, middle) > 0).any(axis=0)
    if not is_kept.all():
        ray, ends, blurs, end_rows = (a[..., is_kept] for a in (ray, ends, blurs, end_rows))
    end_kinds, gaps = _singular_ends(rays, ray, ends, blurs, place, blur, kinds)
    return Pieces(ray, ends, blurs, end_kinds, gaps, end_rows)


def _conic_roots(rays: Rays) -> tuple[Array, Array]:
    """Two columns for each conic, first one root of each and then the other, and their blurs."""
    rows, every = slice(rays.charts.conic_count), slice(None)
    constant, half_slope, bend = rays.constant[rows], rays.half_slope[rows], rays.bend[rows]
    noise = np.abs(bend) * rays.constant_noise[rows] + np.abs(constant) * rays.bend_noise[rows]
    noise = noise + 2 * np.abs(half_slope) * rays.half_slope_noise[rows]
    places, root = quadratic_roots(constant, half_slope, bend, np.where(bend == 0, 0, noise))
    noise = ROUNDINGS * rays.rounding(rows, every, places)
    blurs = noise / np.maximum(2 * root, np.sqrt(noise * np.abs(bend)))
    return places.reshape(-1, len(rays.chart)).T, blurs.reshape(-1, len(rays.chart)).T


def _first_breaks(rays: Rays, conic_places: Array, is_touched: Array) -> Array:
    """The segments with which the search for a curved level starts, up to just past the rim."""
    charts = rays.charts
    rim = charts.row[charts.levels.bounds[0]]
    far = np.fmax(np.fmax(*conic_places[:, rim :: charts.conic_count].T), 0) * (1 + 1 / 64)
    breaks = evenly(0 * far, far)
    if not is_touched.any():
        return breaks
    nearest = np.where(charts.is_central[rays.chart], *_NEAREST) * is_touched
    count = int(np.log(nearest[is_touched].min()) / -np.log(_SHRINK)) + 1
    near = breaks[:, 1:2] * np.append(0, _SHRINK ** -np.arange(count, 0, -1))
    return np.concatenate([np.maximum(near, (nearest * far / 16)[:, None]), breaks[:, 1:]], axis=1)


def _note_merged(rays: Rays, ray: Array, rows: Array, ends: Array, is_turning: bool) -> None:
    """Doubt the owners in which roots were merged that may be distinct.

    Rays that turn about the pole meet merged roots beside each critical angle, where it is no harm.
    """
    scene, owner = rays.scene, rays.owner[ray]
    is_telling = np.abs(rays.turn[ray]) > NEAR_CRITICAL if is_turning else True
    is_telling &= ends[0] < 2.1 * scene.radius[owner] if is_turning else True
    # A root that is merged with the pole belongs to an island too small to be seen.
    is_lost = (rows[0] < 0) & (rows[1] < rays.charts.conic_count)
    scene.doubtful[owner[is_lost & is_telling]] = True
    scene.grazes[owner[(rows[0] >= 0) & (rows[0] != rows[1]) & is_telling]] = True


def _singular_ends(
    rays: Rays, ray: Array, ends: Array, end_blurs: Array, place: Array, blur: Array, kinds: Array
) -> tuple[Array, Array]:
    """The kind of each end, which is the hardest of the roots there, and the gap beyond it."""
    charts, chart = rays.charts, rays.chart[ray]
    pole_kind, is_at_pole = charts.kind[chart], ends[0] <= end_blurs[0]
    end_kinds, gaps = np.zeros(ends.shape, int), np.full(ends.shape, np.inf)
    end_kinds[0] = is_at_pole * pole_kind
    gaps[0] = np.where(is_at_pole | (pole_kind == 0), charts.width[chart] + ends[0], ends[0])
    if len(singular := np.flatnonzero(kinds.any(axis=0))):
        beyond = ends[:, None] - place[:, singular][ray].T
        beyond[1] *= -1
        is_there = np.abs(beyond) <= end_blurs[:, None] + blur[:, singular][ray].T
        is_there[0] &= ~is_at_pole
        kinds = kinds[:, singular][ray].T if len(kinds) > 1 else kinds[:, singular].T
        end_kinds = np.maximum(end_kinds, (is_there * kinds).max(axis=1))
        is_beyond = (beyond > 0) & ~is_there & (kinds > 0)
        gaps = np.minimum(gaps, np.where(is_beyond, beyond, np.inf).min(axis=1))
    return end_kinds, gaps
