"""The sectors of the charts, between the critical angles at which a ray's list of roots changes.

A ray is critical if it touches a curve, passes through a crossing, or is the direction in which a
curve leaves the pole.
"""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from polysym.core.edges import Kind
from polysym.core.precision import Array
from polysym.evaluate.tape.graph import Node
from polysym.evaluate.tape.literals import PI
from polysym.geometry.cells.charts import Charts
from polysym.geometry.cells.conics import crossing_lines, leaving_angles, line_hits
from polysym.geometry.cells.crossings import Points, common_zeros, gradient, point_inputs
from polysym.geometry.cells.isolation import RootSearch, evenly
from polysym.geometry.cells.limits import ROUNDINGS
from polysym.geometry.cells.paths import Circles

# A curve that passes through the pole has false tangents scattered about it, up to this distance.
_NEAR_POLE = 1e-4
# Its directions at a multiple point are read off a circle of this radius: about the centre, where
# nothing is rounded, and about any other pole.
_SMALL_CIRCLES = 1e-13, 1e-5
_MOST_PAIRS_AT_ONCE = 50_000


class Sectors(NamedTuple):
    """The other arrays have two rows, for the low and the high end of each sector.

    `gaps` are the distances from the ends to the next singular angles beyond them. An end that
    `is_straight` is an edge of the formula along its whole ray.
    """

    chart: Array
    ends: Array
    kinds: Array
    gaps: Array
    is_straight: Array


Critical = tuple[Array, Array, Any, Any]  # the chart, the angle, its kind, and if it is straight


def find_sectors(charts: Charts) -> Sectors:
    """The sectors of all charts. A chart with no critical angle is one sector."""
    candidates = *_of_conics(charts), *_of_curved(charts)
    found = [list(np.broadcast_arrays(*critical)) for critical in candidates if len(critical[0])]
    if not found:
        every = np.arange(len(charts.owner))
        turn: Array = np.array([[0], [2 * PI]], charts.scene.real)
        zeros = np.zeros((2, len(every)), int)
        return Sectors(every, turn + zeros.astype(turn.dtype), zeros, zeros + np.inf, zeros > 0)
    lacking = np.ones(len(charts.owner), bool)
    for chart, *_ in found:
        lacking[chart] = False
    zeros = np.zeros(lacking.sum(), int)
    found.append([np.flatnonzero(lacking), zeros.astype(charts.scene.real), zeros, zeros > 0])
    return _between(charts, *map(np.concatenate, zip(*found, strict=True)))


def _between(charts: Charts, chart: Array, angle: Array, kind: Array, straight: Array) -> Sectors:
    turn = (2 * PI).astype(charts.scene.real)
    noise = 2 * ROUNDINGS * charts.scene.eps * turn
    angle = np.where(angle < 0, angle + turn, angle)
    angle = np.where(angle > turn - noise, 0, angle)
    order = np.lexsort((angle, chart))
    chart, angle, kind, straight = (a[order] for a in (chart, angle, kind, straight))
    is_new = np.concatenate([[True], (chart[1:] != chart[:-1]) | (angle[1:] - angle[:-1] > noise)])
    starts = np.flatnonzero(is_new)
    # Of angles that agree, that of a straight edge is kept, since the edge must lie on it.
    best = np.lexsort((~straight, np.cumsum(is_new)))[starts]
    chart, angle, straight = chart[best], angle[best], straight[best]
    kind = np.maximum.reduceat(kind, starts)
    is_last = np.append(chart[1:] != chart[:-1], True)
    following = np.where(is_last, np.searchsorted(chart, chart), np.arange(1, len(chart) + 1))
    ends = np.array([angle, angle[following] + turn * is_last])
    width, before = ends[1] - ends[0], np.argsort(following)
    gaps = np.full((2, len(chart)), np.inf)
    if kind.any():
        # A few steps suffice: a singularity that is farther is left to the adaptive rule.
        for _ in range(4):
            gaps[0] = width[before] + np.where(kind[before] > 0, 0, gaps[0][before])
            gaps[1] = width[following] + np.where(kind[following[following]], 0, gaps[1][following])
    kinds, straight = np.array([kind, kind[following]]), np.array([straight, straight[following]])
    return Sectors(chart, ends, kinds, gaps, straight)


def _crossing_kind(first: Any, second: Any, touches: Any) -> Any:
    kind = np.maximum(first, second)
    is_harder = (kind >= Kind.ROOT) & (touches | (np.minimum(first, second) >= Kind.ROOT))
    return np.where(is_harder, Kind.GENERAL, kind)


def _tangent_kind(kind: Any) -> Any:
    return np.where(kind >= Kind.ROOT, Kind.GENERAL, Kind.ROOT)


def _leaving_kind(kind: Any, pole_kind: Any, is_straight: Any) -> Any:
    """A bent curve cuts from the rays beside it a piece whose length is about their angle."""
    bent = np.where(kind >= Kind.ROOT, Kind.GENERAL, np.maximum(kind, pole_kind))
    return np.where(is_straight, kind, bent)


def _seen(charts: Charts, chart: Any, a: Array, b: Array, kind: Any, near: Any = 0) -> Critical:
    """The angles of those points, given by offsets from the poles, that lie in their charts."""
    chart, a, b, kind, near = (v.ravel() for v in np.broadcast_arrays(chart, a, b, kind, near))
    kept = np.flatnonzero(np.isfinite(a + b) & (np.hypot(a, b) > near))
    kept = kept[charts.holds(chart[kept], a[kept], b[kept])]
    return chart[kept], np.arctan2(b[kept], a[kept]), kind[kept], False


def _of_conics(charts: Charts) -> Iterator[Critical]:
    conics, kinds = charts.matrices[: charts.conic_count], charts.conic_kinds[:, None]
    every, eps = np.arange(len(charts.owner)), charts.scene.eps
    height = conics[..., 0, 0]
    is_on = height == 0
    # An ellipse that has shrunk to the pole does not leave it.
    is_ellipse = conics[..., 1, 1] * conics[..., 2, 2] > conics[..., 1, 2] ** 2
    if (is_on & (conics[..., 0, 1:].any(axis=2) | ~is_ellipse)).any():
        angles, straight = leaving_angles(conics)
        kind = _leaving_kind(kinds, charts.kind, straight)
        which, row, chart = np.nonzero(np.isfinite(angles))
        yield chart, angles[which, row, chart], kind[row, chart], straight[row, chart]
    # The rays that touch a conic do so on its polar line, and none does from inside an ellipse.
    is_inside = is_ellipse & (height * conics[..., 1, 1] < 0)
    row, chart = np.nonzero(~is_on & ~is_inside & conics[..., 1:, 1:].any(axis=(2, 3)))
    if len(row):
        a, b, _ = line_hits(conics[row, chart, 0], conics[row, chart], eps)
        yield _seen(charts, chart, a, b, _tangent_kind(kinds[row, 0]))
    # A line through the pole has its crossings on its own rays, and circles about it have none.
    is_sloped, is_bent = conics[..., 0, 1:].any(axis=2), conics[..., 1:, 1:].any(axis=(2, 3))
    is_radial = (is_on & ~is_bent).all(axis=1) & (not charts.scene.has_fine_numbers)
    is_round = (conics[..., 1, 1] == conics[..., 2, 2]) & (conics[..., 1, 2] == 0)
    is_centred = (is_round & ~is_sloped).all(axis=1).tolist()
    rows = itertools.combinations(np.flatnonzero(~is_radial).tolist(), 2)
    pairs = np.array([(i, j) for i, j in rows if not (is_centred[i] and is_centred[j])])
    block = max(1, _MOST_PAIRS_AT_ONCE // len(every))
    for start in range(0, len(pairs), block):
        first, second = pairs[start : start + block].T
        lines, crossed, has_no_line = crossing_lines(conics[first], conics[second], eps)
        a, b, touches = line_hits(lines, crossed, eps)
        kind = _crossing_kind(kinds[first], kinds[second], touches)
        charts.scene.grazes[charts.owner[(touches & np.isfinite(a[0])).any(axis=0)]] = True
        near = (is_on[first] & is_on[second]) * eps**0.75 * charts.scene.radius[charts.owner]
        yield _seen(charts, every, a, b, kind, near)
        for pair in np.flatnonzero(has_no_line.any(axis=1)):
            nodes = [n for n, row in charts.row.items() if row in (first[pair], second[pair])]
            yield _crossings(charts, nodes, np.flatnonzero(has_no_line[pair]))


def _seen_points(charts: Charts, chart: Array, points: Points, kind: Any, near: Any) -> Critical:
    chart = chart[points.search]
    a, b = points.u - charts.pole[chart, 0], points.v - charts.pole[chart, 1]
    return _seen(charts, chart, a, b, kind, near * charts.scene.radius[charts.owner[chart]])


def _crossings(
    charts: Charts, pair: list[Node], chart: Array, given: dict[Node, Array] | None = None
) -> Critical:
    points = common_zeros(charts.scene, pair, charts.owner[chart], given)
    first, second = (charts.levels.kinds.get(node, Kind.REGULAR) for node in pair)
    kind = _crossing_kind(first, second, points.is_multiple)
    charts.scene.grazes[charts.owner[chart[points.search[points.is_multiple]]]] = True
    return _seen_points(charts, chart, points, kind, np.where(points.is_multiple, 1e-7, 1e-14))


def _of_curved(charts: Charts) -> Iterator[Critical]:
    scene, levels, tape = charts.scene, charts.levels, charts.scene.tape
    every = np.arange(len(charts.owner))
    for place, level in enumerate(levels.curved):
        for other in (*levels.conics, *levels.curved[:place]):
            yield _crossings(charts, [level, other], every)
        pole = [tape.variable(("pole", axis)) for axis in range(2)]
        offsets = [tape.minus(a, p) for a, p in zip((scene.u, scene.v), pole, strict=True)]
        slopes = gradient(scene, level)
        outward = tape.add(*map(tape.mul, offsets, slopes))
        given = dict(zip(pole, charts.pole.T, strict=True))
        points = common_zeros(scene, [level, outward], charts.owner, given)
        kind = np.where(points.is_multiple, Kind.GENERAL, _tangent_kind(levels.kinds[level]))
        near = _NEAR_POLE * charts.touched[level][points.search]
        yield _seen_points(charts, every, points, kind, near)
        yield from _leaving(charts, level, slopes)
        bisectors = charts.matrices[: charts.bound_count - len(levels.bounds), :, 0]
        row, chart = np.nonzero(np.isfinite(bisectors[..., 0]))
        if len(row):
            line = [tape.variable(("line", axis)) for axis in range(3)]
            halfway = tape.add(line[0], *map(tape.mul, line[1:], offsets))
            given = dict(zip(line, (bisectors[row, chart] * [1, 2, 2]).T, strict=True))
            given |= dict(zip(pole, charts.pole[chart].T, strict=True))
            yield _crossings(charts, [level, halfway], chart, given)


def _leaving(charts: Charts, level: Node, slopes: list[Node]) -> Iterator[Critical]:
    """The directions in which a curved level leaves the poles that lie on it."""
    scene, chart = charts.scene, np.flatnonzero(charts.touched[level])
    if not len(chart):
        return
    kind = _leaving_kind(charts.levels.kinds[level], charts.kind, False)
    inputs = point_inputs(scene, *charts.pole[chart].T)
    found = scene.plan(slopes, inputs).run(charts.owner[chart], inputs)
    across, up, _ = np.broadcast_arrays(*found, chart)
    ((low, high),) = scene.ranges([level])
    scale = (np.nan_to_num(high - low, posinf=1.0) / scene.radius)[charts.owner[chart]]
    is_simple = np.isfinite(across + up) & (np.hypot(across, up) > scene.eps**0.5 * scale)
    for side in (1, -1):
        angles = np.arctan2(-side * across, side * up)
        yield chart[is_simple], angles[is_simple], kind[chart[is_simple]], False
    for size, is_chosen in zip(
        _SMALL_CIRCLES, (charts.is_central, ~charts.is_central), strict=True
    ):
        if len(chosen := chart[~is_simple & is_chosen[chart]]):
            owner = charts.owner[chosen]
            u, v = charts.pole[chosen].T
            circles = Circles(scene, owner, u, v, size * scene.radius[owner])
            start: Array = np.full(len(chosen), 0 if scene.uses_angle else -0.1, scene.real)
            breaks = evenly(start, start + 2 * np.pi)
            roots = RootSearch(scene, level, circles.inputs)(circles, breaks)
            chosen = chosen[roots.path]
            yield chosen, roots.place, np.maximum(kind[chosen], Kind.ROOT), False
