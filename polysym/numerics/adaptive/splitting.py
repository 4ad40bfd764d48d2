"""Cutting intervals into first panels, and cutting a panel whose error is too large."""

from typing import NamedTuple

import numpy as np

from polysym.core.precision import Array
from polysym.numerics.adaptive.breaks import HIGH_END, LOW_END, NARROW, NOTHING, SINGULAR, Breaks
from polysym.numerics.adaptive.estimates import Findings
from polysym.numerics.adaptive.panels import (
    EPS,
    LINEAR,
    LOG,
    ROOT,
    TAIL,
    Intervals,
    PanelRule,
    Panels,
    closest_approach,
)

_FAST_GAIN = 200  # A ROOT that gains less than this by being cut has a power that is not a half.
_TAIL_STEP = 16  # The factor by which a TAIL moves towards its anchor.


class Cuts(NamedTuple):
    """Points on lines, as the rows of one table. The last three rows are as in `Breaks`."""

    line: Array
    point: Array
    blur: Array
    charge: Array
    verdict: Array


def plain_cuts(lines: Array, points: Array) -> Array:
    """A table of cuts at points that are exact."""
    table = np.zeros((len(Cuts._fields), len(points)))
    table[0], table[1] = lines, points
    return table


def first_panels(intervals: Intervals, cuts: Array) -> Array:
    """A table of the panels between the cuts, none longer than `longest` of its line."""
    low, high, longest, offsets = (
        intervals.low,
        intervals.high,
        intervals.longest,
        intervals.offsets,
    )
    if intervals.is_radial:  # A ray starts with a ROOT, whose nodes come far closer to the pole.
        rays = np.flatnonzero(low == 0)
        cuts = np.hstack([cuts, plain_cuts(rays, np.minimum(longest, high)[rays] * 0.4921)])
    lines, owners = np.arange(len(low)), cuts[0].astype(int)
    margin = 64 * EPS * (offsets[owners] + abs(cuts[1]))
    cuts = cuts[:, (low[owners] + margin < cuts[1]) & (cuts[1] < high[owners] - margin)]
    cuts = np.hstack([plain_cuts(lines, low), cuts, plain_cuts(lines, high)])
    line, point, blur, charge, _ = cuts[:, np.lexsort(cuts[1::-1])]
    left = np.flatnonzero((np.diff(line) == 0) & (np.diff(point) > 0))
    lengths = point[left + 1] - point[left]
    counts = np.ceil(lengths / longest[line[left].astype(int)]).astype(int)
    part = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    left, steps = np.repeat(left, counts), np.repeat(lengths / counts, counts)
    is_first, is_last = part == 0, part + 1 == np.repeat(counts, counts)
    near = point[left] + part * steps
    far = np.where(is_last, point[left + 1], point[left] + (part + 1) * steps)
    ends = blur[left] * is_first, blur[left + 1] * is_last, charge[left] * is_first
    kind = np.where((near == 0) & intervals.is_radial, ROOT, LINEAR)
    return np.array([line[left], kind, near, far, near, *ends, np.inf + 0 * near])


def children(
    panels: Panels, findings: Findings, breaks: Breaks, rule: PanelRule, offsets: Array
) -> Array:
    """A table of the two panels that replace each of these, the near ones first."""
    line, kind, near, far, anchor, near_blur, far_blur, charge, before = panels
    verdict, zero = breaks.verdict, np.zeros(len(line))
    at_end = (verdict == LOW_END) | (verdict == HIGH_END)
    at_near = at_end & ((verdict == LOW_END) == (near < far))
    is_break, is_linear = verdict >= NARROW, kind == LINEAR

    middle = np.where(kind == ROOT, near + (far - near) / 4, (near + far) / 2)
    ratio = (far - anchor) / (near - anchor)
    middle = np.where(kind == LOG, anchor + (near - anchor) * np.sqrt(abs(ratio)), middle)
    middle = np.where(is_break, breaks.point, middle)
    # A short LOG is as good as straight, and a straight panel can turn to its other end.
    rest = np.where((kind == LOG) & (ratio > 16) & ~is_break, LOG, LINEAR)
    gain = np.where(verdict == NOTHING, findings.gain, np.inf)
    inner = np.array([line, rest, near, middle, anchor, near_blur, breaks.blur, charge, gain])
    outer = np.array([line, rest, middle, far, anchor, breaks.blur, far_blur, breaks.charge, gain])
    is_power = verdict == SINGULAR
    was_root = (kind == ROOT) & ~is_break
    _root(inner, ((kind == ROOT) & ~is_power) | (is_linear & at_near), is_new=is_linear)
    _root(inner, is_power, turn=True)
    _root(outer, is_power)
    _root(outer, is_linear & at_end & ~at_near, turn=True)

    least = closest_approach(panels, offsets) * rule.tail_ratio
    is_slow = (findings.window == 0) | (findings.gain * _FAST_GAIN > before)
    to_tail = (was_root & is_slow) | (kind == TAIL)
    if to_tail.any():
        reach = np.copysign(np.maximum(abs(far - anchor) / _TAIL_STEP, least), far - anchor)
        # With no room left to go deeper, what remains is as good as constant.
        is_last = (kind == TAIL) & (abs(near - anchor) <= 2 * closest_approach(panels, offsets))
        start = np.where(is_last, anchor, anchor + reach / rule.tail_ratio)
        stop, deepest = np.where(is_last, near, anchor + reach), np.where(is_last, LINEAR, TAIL)
        tails = [line, deepest, start, stop, anchor, near_blur, zero, charge, gain]
        logs = [line, zero + LOG, stop, far, anchor, zero, far_blur, zero, gain]
        inner, outer = np.where(to_tail, tails, inner), np.where(to_tail, logs, outer)
    return np.hstack([inner, outer])


def _root(table: Array, chosen: Array, *, turn: bool = False, is_new: Array | bool = True) -> None:
    """Give the chosen panels the change of variable ROOT at their near end, or else turn them."""
    if not chosen.any():
        return
    panels = Panels(*table)
    if turn:
        for first, second in ((panels.near, panels.far), (panels.near_blur, panels.far_blur)):
            first[chosen], second[chosen] = second[chosen], first[chosen]
    panels.kind[chosen], panels.anchor[chosen] = ROOT, panels.near[chosen]
    panels.before[chosen & is_new] = np.inf
