"""Finding the point in a bracket where a function is not smooth, in many brackets at once.

Each round samples a bracket evenly and keeps the cells with the largest fourth difference. At a
spacing h that difference is like 1 at a jump, h at a kink, h³ at the knot of a cubic spline, h^α
at a power, and h⁴ where the function is smooth. Edge detection in Chebfun is similar (R. Pachón,
R. B. Platte and L. N. Trefethen, IMA J. Numer. Anal. 30, 2010).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from polysym.core.precision import Array
from polysym.numerics.adaptive.panels import EPS, WINDOW
from polysym.numerics.limits import ZOOM_ROUNDS

# Lines of shape (p,) and points of shape (p, m) give values of shape (components, p, m), and
# their errors in that shape, or None if they have only those of rounding. The third argument is
# the length that each row of points stands for; on a short one, the values may be less accurate.
Sampler = Callable[[Array, Array, Array], tuple[Array, Array | None]]

# What a search ends with: nothing narrow; trouble at the low or the high end of the panel; a
# smooth but narrow feature; a jump or kink; a point that may have a fractional power.
NOTHING, LOW_END, HIGH_END, NARROW, PLAIN, SINGULAR = range(6)

_CELLS = 16
_PLACES = np.linspace(0, 1, _CELLS + 1)
_DIFFERENCES = np.diff(np.eye(_CELLS + 1), WINDOW)
_HUGE = 1e200  # Stands for a sample that is not finite, which can only be at the point sought.
_JUMP, _CLEAN_JUMP = 8, 100  # A step that is this much larger than all others is a jump.
_LOCAL = 6  # Unless one difference is this much above the median, they are smooth or noise.
_SMOOTH_ORDER, _KINK_ORDER = 3.5, 0.8


class Breaks(NamedTuple):
    """For each bracket: the verdict, the point, its uncertainty, and the error that this leaves."""

    verdict: Array
    point: Array
    blur: Array
    charge: Array


def find_breaks(
    sample: Sampler, lines: Array, brackets: Array, at_ends: Array, offsets: Array, enough: Array
) -> Breaks:
    """Shrink the `brackets`, of shape (2, p), until less than `enough` of an integral is in doubt.

    `at_ends` says which of their ends are those of the panel. No break is sought right there.
    """
    found = np.zeros((4, len(lines)))
    active, (low, high) = np.arange(len(lines)), brackets
    at_low = at_high = np.ones(len(lines), bool)
    floor = EPS * (offsets + np.maximum(abs(low), abs(high)))
    smooth_below = start = clean_jumps = np.zeros(len(lines))
    for count in range(ZOOM_ROUNDS):
        rows, spacing = np.arange(len(active)), (high - low) / _CELLS
        points = low[:, None] + (high - low)[:, None] * _PLACES
        points[:, -1] = high
        values, errors = sample(lines[active], points, high - low)
        values = np.where(np.isfinite(values), values, _HUGE)
        scores, steps = abs(values @ _DIFFERENCES).max(axis=0), abs(np.diff(values)).max(axis=0)
        window, cell = scores.argmax(axis=1), steps.argmax(axis=1)
        score = scores[rows, window]
        steps.sort(axis=1)
        scores.sort(axis=1)
        is_spread = score < _LOCAL * scores[:, scores.shape[1] // 2]
        is_jump = steps[:, -1] > _JUMP * steps[:, -2]
        first, cells = np.where(is_jump, cell, window), np.where(is_jump, 1, WINDOW)
        low, high = points[rows, first], points[rows, first + cells]
        at_low, at_high = at_low & (first == 0), at_high & (first + cells == _CELLS)
        clean_jumps = (clean_jumps + 1) * (steps[:, -1] > _CLEAN_JUMP * steps[:, -2])
        if not count:
            start = score / spacing**_KINK_ORDER
        noise = EPS * abs(values[:, rows, first]).max(axis=0)
        if errors is not None:
            noise = noise + np.nan_to_num(errors).min(axis=2).max(axis=0)
        is_smooth, is_finest = score < smooth_below, high - low < floor
        charge = np.where(is_jump, steps[:, -1], score) * np.maximum(high - low, floor)
        is_over = is_smooth | is_spread | is_finest | (score < 16 * noise)
        if count:
            is_over |= at_low | at_high | (charge < enough[active])
        smooth_below = score * (cells / _CELLS) ** _SMOOTH_ORDER
        if count == ZOOM_ROUNDS - 1:
            is_over[:] = True
        if not is_over.any():
            continue
        # Among the last few floats everything looks like a jump.
        is_power = np.where(is_finest, clean_jumps < 2, ~is_jump)
        is_power &= score > start * spacing**_KINK_ORDER
        # In noise, and only there, the fourth differences are larger than the first.
        is_smooth |= is_spread & (charge > enough[active]) & ~is_finest & (score < steps[:, -1])
        verdict = np.where(is_smooth, NARROW, np.where(is_power, SINGULAR, PLAIN))
        # A bracket that has crept to one of its first ends leads to something outside.
        verdict[at_low] = LOW_END * at_ends[0, active[at_low]]
        verdict[at_high] = HIGH_END * at_ends[1, active[at_high]]
        if count < 2:
            verdict[is_smooth | is_spread | (count == 0)] = NOTHING
        # What lies next to a singular point is extrapolated, and has its own estimate.
        charge[(verdict < PLAIN) | (is_power & (charge > enough[active]))] = 0
        blur = np.where(verdict < PLAIN, 0, (high - low) / 2 + floor)
        found[:, active[is_over]] = np.array([verdict, (low + high) / 2, blur, charge])[:, is_over]
        if is_over.all():
            break
        state = active, low, high, at_low, at_high, floor, smooth_below, start, clean_jumps
        active, low, high, at_low, at_high, floor, smooth_below, start, clean_jumps = (
            row[~is_over] for row in state
        )
    return Breaks(*found)
