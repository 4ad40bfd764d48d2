"""Cells of a formula that, between its cuts, depends on one distance alone.

That is the distance from a point, as in a transit or an offset beam, or from a line, as in a plane
wave. The curves of equal distance are the *slices*. If the cuts are circles and lines, the length
of each arc of a slice has a closed form, and what is left is an integral along one ray.
"""

from typing import Any, NamedTuple

import numpy as np

from polysym.core.edges import Kind
from polysym.core.lazy import cached_property
from polysym.core.precision import LONG_EPS, Array
from polysym.evaluate.tape.graph import AFFINE, OTHER, QUADRATIC
from polysym.evaluate.tape.increments import snapped
from polysym.evaluate.tape.literals import PI
from polysym.evaluate.tape.values import Values
from polysym.geometry.cells.conics import (
    crossing_lines,
    extrema,
    line_hits,
    matrices_of,
    values_at,
)
from polysym.geometry.cells.decomposition import GENERIC_FRACTION, Decomposition
from polysym.geometry.cells.limits import (
    MOST_SLICED_LEVELS,
    ROUNDINGS,
    SLICED_REACH,
    SMALLEST_SLICED,
)
from polysym.geometry.cells.pieces import Pieces, pieces_between
from polysym.geometry.cells.poles import Poles
from polysym.geometry.cells.rays import Rays

_FAR = 1e30  # to round slices, a line is a circle whose far end is this many radii away


class Arcs(NamedTuple):
    """Each arc's length, as `offset` plus `signs` times the half-widths of two conics."""

    offset: Array
    rows: Array
    signs: Array


class Slices:
    """The cells of all owners, on one ray each. A cell is a piece of the ray, and an arc over it.

    The slices meet a conic between two distances, its *ends*. There its inside has a middle, which
    is the same on all slices, and a half-width. A conic that is itself a slice is *level*.
    """

    def __init__(self, cells: Decomposition, poles: Array, direction: Array | None) -> None:
        """`direction` is the angle of the ray if the slices are lines, and None for circles."""
        self._is_round, scene = direction is None, cells.scene
        self._cells, self._poles = cells, poles
        self._start = np.zeros(scene.count, np.longdouble) if direction is None else direction
        self._frame = np.cos(self._start), np.sin(self._start)
        nodes, every = cells.levels.conics, np.arange(scene.count)
        conics, sizes = matrices_of(scene, nodes, every, poles, scene.eps)
        self._kinds = np.array([cells.levels.kinds[node] for node in nodes])[:, None]
        self.are_usable = self._describe(conics, sizes[..., 0, 0])

    @cached_property
    def cells(self) -> Decomposition:
        """The cells in the chart from whose pole the ray starts."""
        widths = np.full((1, len(self._poles)), np.inf)
        return self._cells.about(Poles(self._poles[None], widths, False))

    @cached_property
    def rays(self) -> Rays:
        start: Array = self._start.astype(self.cells.scene.real)
        return Rays(self.cells.charts, np.arange(len(start)), start, 0 * start[:, None])

    def _describe(self, conics: Array, size: Array) -> bool:
        """Find the ends, middles and blurs of the conics, and say if slices can serve them."""
        scene, (cosine, sine) = self._cells.scene, self._frame
        height, across, up, bend = (conics[..., i, j] for i, j in ((0, 0), (0, 1), (0, 2), (1, 1)))
        is_line = bend == 0
        is_circle = (conics[..., 1, 2] == 0) & (conics[..., 2, 2] == bend)
        # For a circle these are the offsets of its centre, and for a line they point inside.
        scale = np.where(is_line, 1, bend)
        across, up, height, size = -across / scale, -up / scale, height / scale, size / abs(scale)
        distance = np.hypot(across, up)
        radius = np.sqrt(distance**2 - height)
        if self._is_round:
            along, middles, self._is_level = distance, np.arctan2(up, across), distance == 0
        else:
            along, middles = across * cosine + up * sine, up * cosine - across * sine
            self._is_level = is_line
            is_circle &= ~is_line | (np.abs(middles) <= scene.eps * distance)
        far = _FAR * scene.radius if self._is_round else np.nan
        ends = np.where(
            is_line, [height / (2 * along), far + 0 * height], [along - radius, along + radius]
        )
        spread = np.where(is_line, size / distance, (size + distance**2) / radius)
        reach = np.abs(np.where(is_line, ends[0], along)) + np.where(is_line, 0, radius)
        blurs = 2 * ROUNDINGS * (scene.eps * reach + LONG_EPS * spread)
        # A singular point off the pole is none of the formula's own: it stands inside a switch.
        is_small = ~is_line & (np.abs(distance**2 - height) <= (SMALLEST_SLICED * distance) ** 2)
        is_point = is_small & (self._kinds > 0) & (np.abs(distance**2 - height) <= scene.eps * size)
        ends[:, is_point | (is_line & (distance == 0))] = np.nan
        self._ends: Array = ends.astype(scene.real)
        self._middles: Array = middles.astype(scene.real)
        self._blurs: Array = blurs.astype(scene.real)
        return bool(((is_circle & (is_point | ~is_small)) | np.isnan(height)).all())

    def pieces(self, is_wanted: Array) -> tuple[Pieces, Values, Arcs]:
        """The cells of some owners on which the formula is on, and its switches on each."""
        pieces = pieces_between(self.rays, *self._critical_distances())
        pieces = pieces if is_wanted.all() else pieces.taken(is_wanted[pieces.ray])
        if not self._is_round:
            pieces.kinds[0] = np.maximum(pieces.kinds[0], Kind.ROOT * (pieces.ends[0] == 0))
        distance = pieces.ends[0] + (pieces.ends[1] - pieces.ends[0]) * GENERIC_FRACTION
        piece, arcs, place = self._arcs(pieces.ray, distance)
        owner, distance, charts = pieces.ray[piece], distance[piece], self.cells.charts
        if self._is_round:
            a, b = distance * np.cos(place), distance * np.sin(place)
        else:
            cosine, sine = (part.astype(place.dtype)[owner] for part in self._frame)
            a, b = distance * cosine - place * sine, distance * sine + place * cosine
        bounds = values_at(charts.matrices[: charts.bound_count, owner], a, b)
        inside = np.flatnonzero((bounds <= 0).all(axis=0))
        owner, a, b = owner[inside], a[inside], b[inside]
        is_on, states = self.cells.states(
            owner, lambda node: values_at(charts.matrices[charts.row[node], owner], a, b)
        )
        kept = inside[is_on]
        return pieces.taken(piece[kept]), states, Arcs(*(array[..., kept] for array in arcs))

    def _critical_distances(self) -> tuple[Array, Array, Array, Array]:
        """Where a slice touches a conic or meets a crossing: places, blurs, kinds and rows."""
        charts, eps = self.cells.charts, self.cells.scene.eps
        places = np.where(self._ends < _FAR / 2 * charts.scene.radius, self._ends, np.nan)
        places = snapped(places, self._blurs)  # a conic through the pole
        kinds = np.where(self._is_level, self._kinds, int(Kind.ROOT))
        rows = np.arange(len(kinds))[:, None]
        columns: list[tuple[Any, ...]] = [(places, self._blurs, kinds, rows)]
        if self._is_round:
            columns.append((np.where(self._is_level, np.nan, -places[0]), self._blurs, kinds, rows))
        is_oblique = ~self._is_level & ~np.isnan(self._ends[0])
        if len(oblique := np.flatnonzero(is_oblique.any(axis=1))) > 1:
            first, second = oblique[np.array(np.triu_indices(len(oblique), 1))]
            lines, conics, _ = crossing_lines(charts.matrices[first], charts.matrices[second], eps)
            a, b, touches = line_hits(lines, conics, eps)
            places = np.hypot(a, b) if self._is_round else a * self._frame[0] + b * self._frame[1]
            places = np.where(is_oblique[first] & is_oblique[second], places, np.nan).astype(
                a.dtype
            )
            charts.scene.grazes |= (touches & np.isfinite(places[0])).any(axis=0)
            columns.append((places, ROUNDINGS * eps * np.abs(places), 0, first[:, None]))
        count = len(self._poles)
        flat = ([a.reshape(-1, count) for a in np.broadcast_arrays(*column)] for column in columns)
        place, blur, kind, row = (np.concatenate(parts).T for parts in zip(*flat, strict=True))
        return place, blur, kind, row

    def _arcs(self, owner: Array, distance: Array) -> tuple[Array, Arcs, Array]:
        """The arcs of one slice of each piece: their pieces, their lengths, and a place in each."""
        scene, count = self.cells.scene, len(self._middles)
        near, far = self._ends[..., owner]
        halves = self._half_widths(distance - near, far - distance, distance + near, far + distance)
        halves = np.where(self._is_level[:, owner], np.nan, halves)
        middles = self._middles[:, owner]
        ends = np.concatenate([middles - halves, middles + halves]).T
        turn = (2 * PI).astype(scene.real)
        ends = ends - turn * np.floor(ends / turn) if self._is_round else ends
        order, present = np.argsort(ends, axis=1), np.isfinite(ends).sum(axis=1)
        arc_count = np.maximum(present, 1) if self._is_round else present - 1
        piece, step = np.nonzero(np.arange(2 * count) < arc_count[:, None])
        is_whole, is_last = present[piece] == 0, step + 1 >= present[piece]
        columns = order[piece, np.array([step, (step + 1) * ~is_last])]
        low, high = np.where(is_whole, 0, ends[piece, columns])
        length = high - low + turn * is_last
        rows, signs = columns % count, np.where(columns < count, -1, 1) * ~is_whole
        signs[0] *= -1
        offset = np.where(is_whole, 0, middles[rows[1], piece] - middles[rows[0], piece])
        if self._is_round:
            widths = np.where(is_whole, 0, (signs * halves[rows, piece]).sum(axis=0))
            offset = offset + turn * np.round((length - offset - widths) / turn)
        # Two conics that are one have no arc between them.
        is_real = length > 2 * ROUNDINGS * scene.eps * (np.abs(low) + np.abs(high))
        scene.grazes[owner[piece[~is_real]]] = True
        arcs = Arcs(offset[is_real], rows[:, is_real], signs[:, is_real])
        return piece[is_real], arcs, (low + length * GENERIC_FRACTION)[is_real]

    def _half_widths(self, past: Array, before: Array, *mirrored: Array) -> Array:
        """From the distances past the near end and before the far one, and past their negatives."""
        chord = np.sqrt(past * before)
        return (
            2 * np.arctan2(chord, np.sqrt(mirrored[0] * mirrored[1])) if self._is_round else chord
        )

    def lengths(
        self, arcs: Arcs, owner: Array, anchor: Array, blur: Array, t: Array
    ) -> tuple[Array, Array]:
        """The lengths of arcs at distances `t` from anchors, and their rounding errors.

        All but `t` have one entry for each of its rows.
        """
        length = arcs.offset[:, None] + 0 * t
        size = np.abs(length)
        is_same = (arcs.rows[0] == arcs.rows[1]) & (arcs.signs[0] == arcs.signs[1])
        for row, sign in zip(arcs.rows, arcs.signs * [1 + is_same, 1 - is_same], strict=True):
            if not len(used := np.flatnonzero(sign)):
                continue
            where, start = (row[used], owner[used]), anchor[used]
            near, far = self._ends[0][where], self._ends[1][where]
            gaps = snapped(
                np.array([start - near, far - start, start + near]), blur[used] + self._blurs[where]
            )[..., None]
            step = t[used]
            mirrored = (gaps[2] + step, (far + start)[:, None] + step) if self._is_round else ()
            half = self._half_widths(gaps[0] + step, gaps[1] - step, *mirrored)
            length[used] += sign[used, None] * half
            size[used] += half
        scale = anchor[:, None] + t if self._is_round else 1
        return length * scale, self.cells.scene.eps * size * scale


def slices_of(cells: Decomposition) -> Slices | None:
    """The slices of a formula, if it has such for all owners."""
    scene, tape = cells.scene, cells.scene.tape
    if cells.levels.curved or scene.uses_angle or len(cells.levels.conics) > MOST_SLICED_LEVELS:
        return None

    def varying(highest: int) -> list[int]:
        found = tape.frontier(
            [cells.root], lambda n: tape.is_stepwise[n] or tape.degree[n] <= highest
        )
        return [node for node in found if tape.degree[node] < OTHER]

    polynomials, slices = varying(QUADRATIC), None
    if all(tape.degree[node] == QUADRATIC for node in polynomials):
        slices = _round_slices(cells, polynomials or [scene.square])
    if slices is None and len(lines := varying(AFFINE)) and not {scene.u, scene.v} <= set(lines):
        slices = _straight_slices(cells, lines)
    return slices if slices is not None and slices.are_usable else None


def _about_centre(cells: Decomposition, nodes: list[int]) -> Array:
    scene = cells.scene
    center = np.zeros((scene.count, 2), np.longdouble)
    return matrices_of(scene, nodes, np.arange(scene.count), center, scene.eps)[0]


def _round_slices(cells: Decomposition, nodes: list[int]) -> Slices | None:
    matrices, scene = _about_centre(cells, nodes), cells.scene
    is_round = (matrices[..., 1, 2] == 0) & (matrices[..., 1, 1] == matrices[..., 2, 2])
    if not is_round.all():
        return None
    places = extrema(matrices)[0]
    # A quadratic whose coefficient is 0 for some owners is a constant there.
    is_constant = ~matrices[..., 1:, :].any(axis=(-1, -2))
    pole = np.nan_to_num(np.fmax.reduce(places, axis=0))
    is_there = (np.abs(places - pole) <= ROUNDINGS * scene.eps * np.abs(pole)).all(axis=-1)
    is_near = np.hypot(*pole.T) < SLICED_REACH * scene.radius
    return Slices(cells, pole, None) if ((is_there | is_constant) & is_near).all() else None


def _straight_slices(cells: Decomposition, nodes: list[int]) -> Slices | None:
    slopes, scene = _about_centre(cells, nodes)[..., 0, 1:], cells.scene
    sizes = np.hypot(slopes[..., 0], slopes[..., 1])
    across, up = slopes[sizes.argmax(axis=0), np.arange(scene.count)].T
    angle = np.arctan2(up, across)
    unit = snapped(np.array([np.cos(angle), np.sin(angle)]).T, np.finfo(np.longdouble).eps)
    aside = slopes[..., 1] * unit[:, 0] - slopes[..., 0] * unit[:, 1]
    if not (np.abs(aside) <= scene.eps * sizes).all():
        return None
    return Slices(cells, -scene.by_owner(scene.radii[0])[:, None] * unit, angle)
