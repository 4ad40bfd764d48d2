"""A first look at a function: the size of its integral, its poles, and its narrow peaks.

A small square of samples is laid round a rough place, and shrunk about its largest fourth
difference, again and again. At a pole, a cusp or a peak the large differences stay in one spot. On
a curve they run across the square, and where the function is smooth they fall like the fourth
power of the spacing.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from polysym.core.precision import Array
from polysym.geometry.black_box.field import Field
from polysym.geometry.black_box.limits import (
    LONE_PLACES,
    MOST_POLES,
    POLE_ROUNDS,
    ROUGHEST_PLACES,
    SPACING,
)
from polysym.numerics.adaptive.panels import EPS

_REACH = 4  # A square has scores this many steps from its middle, and samples two steps further.
_SHRINK = 4
_SMOOTH_FALL = _SHRINK**3.5  # Between the falls of a spline's knot and of a smooth function.
_PEAK_FALL = 16  # A peak that falls by less is too narrow for a grid to be worth its nodes.
_ALONE = 0.15  # The largest score, `_REACH` steps from a point, against that of the point.
_HUGE = 1e200  # Stands for a sample that is not finite.
_SHIFT = 0.0071 + 0.0113j  # Keeps the samples off the axes, where a function may be singular.
_NARROW = SPACING / 100  # A peak that is smooth only at this spacing is treated as a pole.
_FINE = SPACING / 32  # What is not smooth at this spacing is beyond the reach of one large grid.


def _square(reach: int) -> Array:
    steps = np.arange(-reach, reach + 1)
    return steps[:, None] + 1j * steps


_SAMPLED, _SCORED = _square(_REACH + 2), _square(_REACH).ravel()


@dataclass(frozen=True)
class Survey:
    """Points are complex numbers x + iy.

    `guess` and `mass` are rough integrals of each component and of its absolute value. `blurs` are
    the uncertainties of the `poles`. `clues` are places with something narrow that is not a pole.
    """

    guess: Array
    mass: Array
    poles: Array
    blurs: Array
    clues: Array


class _Look(NamedTuple):
    place: Array
    score: Array
    is_alone: Array
    is_noise: Array


def survey(field: Field, hints: Array) -> Survey:
    """Look at the whole domain, and more closely at its roughest places and at the `hints`."""
    points = _square(round(1 / SPACING) + 2) * SPACING + _SHIFT
    moved = field.moved_inside(points, SPACING / 2)
    is_near = abs(moved - points) < 3 * SPACING
    samples = field.at(moved[is_near])
    values = np.full((len(samples), *points.shape), np.nan, samples.dtype)
    values[:, is_near] = np.where(np.isfinite(samples), samples, 0)
    inside = values[:, abs(moved - points) < SPACING / 2]
    guess, mass = ((part / inside.shape[1]).sum(axis=1) for part in (inside, abs(inside)))
    units = np.where(mass > 0, mass, 1)
    scores = _scores(values / units[:, None, None])
    starts = np.append(hints, moved[2:-2, 2:-2].ravel()[_rough_places(scores)])
    found = _search(field.in_units(units), starts)
    return Survey(guess * field.area, mass * field.area, *found)


def is_rough(field: Field, place: complex) -> bool:
    """Whether there is a break, a singular point or a narrow peak near `place`."""
    if 1 - field.inner_radius < 3 * SPACING:  # No square fits, but the short lines cost little.
        return True
    spacing, look = SPACING / 2, _look(field, np.array([place]), SPACING / 2, only_inside=True)
    while spacing > _FINE / _SHRINK:
        spacing, before = spacing / _SHRINK, look
        # No difference is centred on the edge, so a singularity there is looked at separately.
        radius = abs(look.place[0])
        edges = [
            e for e in (1, field.inner_radius) if e and abs(radius - e) < 4 * _SHRINK * spacing
        ]
        look = _look(field, look.place * [1, *np.divide(edges, radius)], spacing, only_inside=True)
        look = _Look(*(row[[look.score.argmax()]] for row in look))
        if look.is_noise[0] or look.score[0] * _SMOOTH_FALL < before.score[0]:
            return False
        if before.is_alone[0] and look.score[0] * _PEAK_FALL > before.score[0]:
            return True
    return True


def _scores(values: Array) -> Array:
    """The sizes of the fourth differences along the last two axes, in the roughest component.

    Those that take in a NaN count as zero.
    """
    along, across = np.diff(values[..., 2:-2], 4, axis=-2), np.diff(values[..., 2:-2, :], 4)
    return (np.fmax(abs(along), 0) + np.fmax(abs(across), 0)).max(axis=0)


def _rough_places(scores: Array) -> Array:
    """The flat indices of the highest local maxima, and of those that stand alone."""
    padded = np.pad(scores, _REACH)
    highest = sliding_window_view(np.pad(scores, 1), 3, axis=0).max(axis=2)
    highest = sliding_window_view(highest, 3, axis=1).max(axis=2)
    peaks = np.flatnonzero((scores == highest) & (scores > 1024 * EPS))
    peaks = peaks[np.argsort(-scores.flat[peaks])]
    squares = sliding_window_view(padded, (2 * _REACH + 1,) * 2)[np.divmod(peaks, len(scores))]
    is_alone = _is_alone(squares.reshape(len(peaks), len(_SCORED)), np.zeros(len(peaks)))
    is_alone[:ROUGHEST_PLACES] = True
    return peaks[is_alone][: ROUGHEST_PLACES + LONE_PLACES]


def _is_alone(scores: Array, steps: Array) -> Array:
    is_far = abs(_SCORED - steps[:, None]) >= _REACH
    return (scores * is_far).max(axis=1) < _ALONE * scores.max(axis=1)


def _look(field: Field, places: Array, spacing: float, only_inside: bool = False) -> _Look:
    """Sample a square about each place. Points outside the domain are moved to its edge, which
    keeps a pole there in view but makes a kink; with `only_inside` they are left out.
    """
    points = places[:, None, None] + spacing * _SAMPLED
    moved = field.moved_inside(points, spacing / 4)
    values = field.at(moved)
    values = np.where(np.isfinite(values), values, _HUGE)
    noise = 256 * EPS * abs(values).max(axis=(0, 2, 3))
    if only_inside:
        values[:, moved != points] = np.nan
    is_inside = (abs(moved - points) < spacing)[:, 2:-2, 2:-2]
    scores = (_scores(values) * is_inside).reshape(len(places), -1)
    rows, best = np.arange(len(places)), scores.argmax(axis=1)
    score, place = scores[rows, best], moved[:, 2:-2, 2:-2].reshape(len(places), -1)[rows, best]
    return _Look(place, score, _is_alone(scores, _SCORED[best]), score <= noise)


def _search(field: Field, places: Array) -> tuple[Array, Array, Array]:
    """The poles that these places lead to, their uncertainties, and the clues."""
    poles: list[tuple[complex, float]] = []
    clues: list[complex] = []
    before, failures = np.zeros(len(places)), np.ones(len(places))
    last_alone = np.full(len(places), np.nan, complex)
    spacing, floor = SPACING / 2, EPS * (field.offset + 1 / 8)
    for _ in range(POLE_ROUNDS):
        if not len(places):
            break
        look = _look(field, places, spacing)
        # One failure may be chance, or two poles that are only now told apart.
        failures = np.where(look.is_alone, 0, failures + 1)
        last_alone = np.where(look.is_alone, look.place, last_alone)
        is_smooth = look.is_noise | (look.score * _SMOOTH_FALL < before)
        is_over = is_smooth | (failures > 1 + (spacing > SPACING / 4)) | (spacing < floor)
        # Close to the last bit, rounding makes any pole look like a curve.
        is_pole = is_over & (spacing < np.where(is_smooth, _NARROW, 2**12 * floor))
        poles += [(place, spacing) for place in look.place[is_pole]]
        clues += last_alone[is_over & ~is_pole & np.isfinite(last_alone)].tolist()
        kept = ~is_over & _are_distinct(look.place, spacing)
        state = look.place, look.score, failures, last_alone
        places, before, failures, last_alone = (row[kept] for row in state)
        spacing /= _SHRINK
    points, blurs = np.array(poles[::-1], complex).reshape(-1, 2).T
    kept = np.flatnonzero(_are_distinct(points, 4 * blurs.real))
    others = np.append(clues, points[kept[MOST_POLES:]])
    kept = kept[:MOST_POLES]
    return points[kept], blurs.real[kept], others[_are_distinct(others, SPACING / 8)]


def _are_distinct(points: Array, distance: Array | float) -> Array:
    """Which points are further than `distance` from all before them."""
    return np.triu(abs(points[:, None] - points) <= distance, 1).sum(axis=0) == 0
