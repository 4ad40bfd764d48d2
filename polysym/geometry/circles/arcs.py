"""The arcs into which the levels of a formula cut many circles about the centre."""

from typing import NamedTuple

import numpy as np

from polysym.core.precision import Array
from polysym.geometry.cells.isolation import RootSearch, evenly
from polysym.geometry.cells.limits import ROUNDINGS
from polysym.geometry.circles.cuts import Cuts

_TURN = 2 * np.pi
_START = -0.1234  # of the search, where no formula is likely to have a root


class Arcs(NamedTuple):
    """The other arrays have two rows, for the start and the end of each arc.

    `blurs` say how far rounding may have moved the ends, and `gaps` are the distances to the next
    singular cuts beyond them.
    """

    circle: Array
    ends: Array
    kinds: Array
    blurs: Array
    gaps: Array


class ArcSearch:
    """Finds the arcs of any circles, for one formula."""

    def __init__(self, cuts: Cuts) -> None:
        scene, self._cuts = cuts.scene, cuts
        inputs = [scene.u, scene.v, scene.square, scene.angle, cuts.fixed]
        self._searches = [
            (
                RootSearch(scene, level, inputs),
                kind,
                scene.angle in scene.tape.needed([level]),
                None if nearness is None else scene.plan([nearness], inputs),
            )
            for level, kind, nearness in cuts.crossings
        ]

    def __call__(self, radii: Array) -> Arcs:
        circle, angle, kind, blur, gap = self._cuts_on(radii)
        is_last = np.append(circle[1:] != circle[:-1], True)
        following = np.where(is_last, np.searchsorted(circle, circle), np.arange(len(circle)) + 1)
        ends = np.array([angle, angle[following] + _TURN * is_last])
        width, before = ends[1] - ends[0], np.argsort(following)
        is_empty = width <= blur + blur[following]
        # Cuts that rounding cannot tell apart share the hardest kind and the least gap.
        for _ in range(len(self._searches) + 1 if is_empty.any() else 0):
            kind = np.maximum(kind, is_empty * kind[following])
            kind = np.maximum(kind, (is_empty * kind)[before])
            gap = np.minimum(gap, np.where(is_empty, gap[following], np.inf))
            gap = np.minimum(gap, np.where(is_empty, gap, np.inf)[before])
        blur = blur + 2 * (is_empty * width + (is_empty * width)[before])
        reach = np.where(is_empty, np.inf, width)
        gaps = [
            np.minimum(gap, np.where(kind[before], reach[before], np.inf)),
            np.minimum(
                gap[following], np.where(kind[following[following]], reach[following], np.inf)
            ),
        ]
        columns = ends, np.array([kind, kind[following]]), np.array([blur, blur[following]]), gaps
        return Arcs(circle[~is_empty], *(np.asarray(a)[:, ~is_empty] for a in columns))

    def _cuts_on(self, radii: Array) -> list[Array]:
        """The circle, the angle, the kind, the blur and the gap of each cut, in order."""
        paths, count, eps = self._cuts.paths(radii), len(radii), self._cuts.scene.eps
        found = [np.broadcast_arrays(np.arange(count), 0.0, 0, 0.0, np.inf)]
        for search, kind, has_seam, nearness in self._searches:
            start = np.full(count, 0.0 if has_seam else _START)
            roots = search(paths, evenly(start, start + _TURN))
            blur = ROUNDINGS * (roots.uncertainty + eps)
            angle = roots.place % _TURN
            angle[np.minimum(angle, _TURN - angle) <= blur] = 0
            gap: Array | float = np.inf
            if nearness:
                known = {node: paths.at(node, roots.path, angle)[0] for node in nearness.inputs}
                gap = np.sqrt(np.abs(nearness.run(0 * roots.path, known)[0]))
                gap = np.maximum(np.nan_to_num(gap, nan=np.inf), eps)
            found.append(np.broadcast_arrays(roots.path, angle, int(kind), blur, gap))
        columns = list(map(np.concatenate, zip(*found, strict=True)))
        order = np.lexsort((columns[1], columns[0]))
        return [column[order] for column in columns]
