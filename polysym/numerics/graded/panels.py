"""Spans and their panels: where the nodes lie, and how a panel is split.

On a panel, the distance from the span's anchor is the span's length times s, s² or exp(-s). The
square makes a square root analytic. The exponential does the same for any power or logarithm, and
for a singularity that lies just beyond the anchor.
"""

from typing import Any, NamedTuple

import numpy as np

from polysym.core.edges import Kind
from polysym.core.precision import Array
from polysym.numerics.graded.rule import PanelRule

# The maps. An OPEN panel is an exponential one that also answers for all that is nearer.
PLAIN, SQUARE, EXPONENTIAL, OPEN = range(4)
# NumPy is slow to compare with the members of an enumeration.
_ROOT, _GENERAL = int(Kind.ROOT), int(Kind.GENERAL)
# The ends of the exponential panels. They widen as the faster exponentials die out.
_LADDER = np.array([0, 3, 9, 20, 40, 80, 160])
DEEPEST = _LADDER[-1]  # 1e-70, whose fourth power is still a float64
# A singularity nearer than this fraction of the span would take several bisections.
_NEAR = 1 / 24


class Spans(NamedTuple):
    """Parts of intervals, each measured from the end `side` (0 or 1) of the interval `source`.

    `length` is negative if that is the high end. `depth` is the largest s that an exponential
    panel may reach.
    """

    source: Array
    side: Array
    anchor: Array
    length: Array
    kind: Array
    gap: Array
    depth: Array


class Panels(NamedTuple):
    """Each is the range from `low` to `high` of s on one span."""

    span: Array
    map: Array
    low: Array
    high: Array

    def taken(self, chosen: Any) -> "Panels":
        return Panels(*(array[chosen] for array in self))


def joined(parts: list[Panels]) -> Panels:
    return parts[0] if len(parts) == 1 else Panels(*map(np.concatenate, zip(*parts, strict=True)))


def spans_of(ends: Array, kinds: Array, gaps: Array, depths: Any = DEEPEST) -> Spans:
    """The spans of intervals. One with two hard ends is halved. Each argument has a row an end."""
    width = ends[1] - ends[0]
    is_hard = (kinds > 0) | (gaps < _NEAR * width)
    side, source = np.nonzero([is_hard[0] | ~is_hard[1], is_hard[1]])
    length = np.where(is_hard[0] & is_hard[1], width / 2, width)[source] * (1 - 2 * side)
    depth = depths[side, source] if np.ndim(depths) else np.full(len(side), depths)
    kind, gap = kinds[side, source], gaps[side, source]
    return Spans(source, side, ends[side, source], length, kind, gap, depth)


def first_panels(spans: Spans, parts: Array, decay: float) -> Panels:
    """`parts` equal panels on an easy span, and graded ones on a hard span.

    A general singularity is first followed until a bounded function has lost `decay` e-folds.
    """
    nearness = np.abs(spans.length) / spans.gap
    if not ((nearness > 1 / _NEAR) | (spans.kind == _GENERAL) | (parts > 1)).any():
        zeros = np.zeros(len(parts), spans.length.dtype)
        return Panels(np.arange(len(parts)), (spans.kind == _ROOT) * SQUARE, zeros, zeros + 1)
    reach = np.where(nearness > 1 / _NEAR, np.log(nearness).astype(float) + 0.5, 0)
    is_general = spans.kind == _GENERAL
    reach = np.minimum(reach + decay * is_general, spans.depth)
    span = np.repeat(np.arange(len(reach)), np.where(reach > 0, ~is_general, parts))
    count, place = np.where(reach > 0, 1, parts)[span], _places(span)
    is_root = spans.kind[span] == _ROOT
    end = np.exp(-reach[span].astype(spans.length.dtype) / (1 + is_root))
    last = Panels(span, is_root * SQUARE, end * place / count, end * (place + 1) / count)
    if not reach.any():
        return last
    graded = np.flatnonzero(reach)
    start = np.zeros(len(graded), spans.length.dtype)
    return joined([last, _graded(graded, start, reach[graded], is_general[graded])])


def _places(span: Array) -> Array:
    """0, 1, 2, ... within each run of a sorted array."""
    return np.arange(len(span)) - np.searchsorted(span, span)


def _graded(span: Array, start: Array, stop: Array, is_open: Array) -> Panels:
    """Exponential panels from `start` to `stop`. The last may be up to 1.6 times a usual one."""
    rungs = _LADDER[:-1] + 0.6 * np.diff(_LADDER, prepend=0)[:-1]
    count = np.maximum(np.searchsorted(rungs, (stop - start).astype(float)), 1)
    index = np.repeat(np.arange(len(span)), count)
    place = _places(index)
    is_last = place == count[index] - 1
    high = np.where(is_last, stop[index], start[index] + _LADDER[place + 1])
    kind = np.where(is_last & is_open[index], OPEN, EXPONENTIAL)
    return Panels(span[index], kind, start[index] + _LADDER[place], high)


def nodes_of(spans: Spans, panels: Panels, rule: PanelRule) -> tuple[Array, Array]:
    """The signed distances of the nodes from their anchors, and their weights, by panel."""
    width, length = (panels.high - panels.low)[:, None], spans.length[panels.span, None]
    s = panels.low[:, None] + width * rule.nodes
    weights = np.abs(length) * width * rule.weights
    if panels.map.any():
        if len(rows := np.flatnonzero(panels.map == SQUARE)):
            weights[rows] *= 2 * s[rows]
            s[rows] **= 2
        if len(rows := np.flatnonzero(panels.map >= EXPONENTIAL)):
            s[rows] = np.exp(-s[rows])
            weights[rows] *= s[rows]
    return length * s, weights


def split(spans: Spans, panels: Panels, parts: Array, decay: float, is_only_short: Array) -> Panels:
    """The panels that replace those that failed.

    An open panel is followed by a deeper one. If it `is_only_short`, it is not cut as well.
    """
    depth = spans.depth[panels.span]
    # One that still fails at a singular anchor, after a first split, has a power of another kind.
    is_stubborn = (panels.map <= SQUARE) & (panels.low == 0) & (panels.high < 0.3)
    is_stubborn &= spans.kind[panels.span] > 0
    start = -np.log(panels.high) * (1 + (panels.map == SQUARE))
    is_stubborn &= start < depth - 3
    goes_on = (panels.map == OPEN) & (panels.high < depth)
    parts = np.where(is_stubborn, 0, np.where(goes_on & is_only_short, 1, parts))
    index = np.repeat(np.arange(len(parts)), parts)
    place, count, cut = _places(index), parts[index], panels.taken(index)
    is_last, width = place == count - 1, cut.high - cut.low
    maps = np.where((cut.map == OPEN) & (goes_on[index] | ~is_last), EXPONENTIAL, cut.map)
    high = np.where(is_last, cut.high, cut.low + width * (place + 1) / count)
    made = [Panels(cut.span, maps, cut.low + width * place / count, high)]
    if is_stubborn.any():
        stop = np.minimum(start + decay, depth)[is_stubborn]
        made.append(_graded(panels.span[is_stubborn], start[is_stubborn], stop, stop > 0))
    if goes_on.any():
        span, maps, _, low = panels.taken(goes_on)
        made.append(Panels(span, maps, low, np.minimum(2.4 * low, depth[goes_on])))
    return joined(made)
