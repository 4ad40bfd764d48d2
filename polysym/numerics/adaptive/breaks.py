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
_JUMP = 8  # A step that is this much larger than all others is a jump.
_LOCAL = 6  # Unless one difference is this much above the median, they are smooth or noise.
_UNBOUNDED = 4  # A function that grows by this factor as the bracket shrinks has a pole.
_WIDEST_POLE = 1e-8  # Rounding blurs a pole this much on a line that grazes a singular curve.
_SMOOTH_ORDER, _KINK_ORDER = 3.5, 0.8


class Breaks(NamedTuple):
    """For each bracket: the verdict, the point, its uncertainty, and the error that this leaves."""

    verdict: Array
    point: Array
    blur: Array
    charge: Array


class _Search(NamedTuple):
    """The open brackets, as the rows of one table."""

    number: Array
    low: Array
    high: Array
    floor: Array  # The rounding of a point.
    enough: Array
    at_low: Array  # Whether the bracket still has the low end that it had at first.
    at_high: Array
    smooth_below: Array  # The next score of a smooth function is below this.
    first_score: Array  # Over the power of the spacing that a kink would have.
    first_size: Array


class _Round(NamedTuple):
    """What one round shows about each bracket."""

    score: Array
    step: Array  # The largest difference of two neighbours.
    size: Array
    width: Array
    is_jump: Array
    is_spread: Array
    is_smooth: Array
    is_faint: Array


def find_breaks(
    sample: Sampler, lines: Array, brackets: Array, at_ends: Array, offsets: Array, enough: Array
) -> Breaks:
    """Shrink the `brackets`, of shape (2, p), until less than `enough` of an integral is in doubt.

    `at_ends` says which of their ends are those of the panel. No break is sought right there.
    """
    found, ones = np.zeros((len(Breaks._fields), len(lines))), np.ones(len(lines))
    floor = EPS * (offsets + abs(brackets).max(axis=0))
    table = np.array([np.arange(len(lines)), *brackets, floor, enough, ones, ones, *[0 * ones] * 3])
    for count in range(ZOOM_ROUNDS):
        search = _Search(*table)
        numbers = search.number.astype(int)
        seen = _shrink(sample, lines[numbers], search, is_first=count == 0)
        width = search.high - search.low
        charge = np.fmin(np.where(seen.is_jump, seen.step, seen.score), 2 * seen.size)
        charge *= np.maximum(width, search.floor)
        is_over = seen.is_smooth | seen.is_spread | seen.is_faint | (width < search.floor)
        if count:
            is_over |= (search.at_low + search.at_high > 0) | (charge < search.enough)
        is_over |= count == ZOOM_ROUNDS - 1
        if is_over.any():
            verdicts = _verdicts(search, seen, charge, at_ends[:, numbers], count)
            found[:, numbers[is_over]] = verdicts[:, is_over]
            if not (table := table[:, ~is_over]).size:
                break
    return Breaks(*found)


def _shrink(sample: Sampler, lines: Array, search: _Search, is_first: bool) -> _Round:
    """Sample the brackets, and change them in place to the cells that hold the roughest point."""
    rows, width = np.arange(len(lines)), search.high - search.low
    points = search.low[:, None] + width[:, None] * _PLACES
    points[:, -1] = search.high
    values, errors = sample(lines, points, width)
    sizes = abs(values)
    if not np.isfinite(sizes.max()):
        finite = np.isfinite(values)
        values, sizes = np.where(finite, values, _HUGE), np.where(finite, sizes, 0)
    scores = abs(values @ _DIFFERENCES).max(axis=0)
    steps = abs(values[..., 1:] - values[..., :-1]).max(axis=0)
    window, cell = scores.argmax(axis=1), steps.argmax(axis=1)
    scores.sort(axis=1)
    steps.sort(axis=1)
    score, step, size = scores[:, -1], steps[:, -1], sizes.max(axis=(0, 2))
    is_jump = step > _JUMP * steps[:, -2]
    noise = EPS * size + (0 if errors is None else np.fmax(errors, 0).min(axis=2).max(axis=0))
    is_spread, is_smooth = score < _LOCAL * scores[:, _CELLS // 2 - 2], score < search.smooth_below

    first, cells = np.where(is_jump, cell, window), np.where(is_jump, 1, WINDOW)
    search.low[:], search.high[:] = points[rows, first], points[rows, first + cells]
    search.at_low[:] *= first == 0
    search.at_high[:] *= first + cells == _CELLS
    search.smooth_below[:] = score * (cells / _CELLS) ** _SMOOTH_ORDER * (score < _HUGE / 2)
    if is_first:
        search.first_score[:], search.first_size[:] = score / width**_KINK_ORDER, size
    return _Round(score, step, size, width, is_jump, is_spread, is_smooth, score < 16 * noise)


def _verdicts(search: _Search, seen: _Round, charge: Array, at_ends: Array, count: int) -> Array:
    """A table of `Breaks`, as if all searches ended now."""
    width = search.high - search.low
    # Rounding stops the search for a pole where the fourth differences exceed the first.
    is_blurred = (width < search.floor) | (seen.is_spread & (seen.score > seen.step))
    is_pole = is_blurred & (seen.size > _UNBOUNDED * search.first_size) & (width < _WIDEST_POLE)
    is_power = ~seen.is_jump & (seen.score > search.first_score * seen.width**_KINK_ORDER)
    is_open = seen.is_spread & (charge > search.enough) & (width > search.floor) & ~is_pole
    verdict = np.where(is_power | is_pole, SINGULAR, PLAIN)
    verdict[seen.is_smooth | is_open] = NARROW
    # A bracket that has crept to one of its first ends leads to something outside.
    verdict = np.where(search.at_low, LOW_END * at_ends[0], verdict)
    verdict = np.where(search.at_high, HIGH_END * at_ends[1], verdict)
    if count < 2:
        verdict[seen.is_smooth | seen.is_spread | (count == 0)] = NOTHING
    # What lies next to a pole is extrapolated, and has its own estimate.
    is_break, middle = verdict >= PLAIN, (search.low + search.high) / 2
    blur = (width / 2 + search.floor) * is_break
    return np.array([verdict, middle, blur, np.where(is_break & ~is_pole, charge, 0)])
