"""Choosing the family of lines, from a few trial lines.

A break that several parallel chords have at the same place, as the knot of a spline or the edge of
a pixel is, need be found only once. So it is with one that several rays have at the same radius.
"""

import numpy as np

from polysym.core.precision import Array
from polysym.geometry.black_box.atlases import Atlas, Chords, Rays, Segments
from polysym.geometry.black_box.field import Field
from polysym.geometry.black_box.islands import find_islands
from polysym.geometry.black_box.limits import MANY_BREAKS
from polysym.geometry.black_box.segments import along_segments
from polysym.geometry.black_box.survey import Survey
from polysym.numerics.adaptive.breaks import PLAIN
from polysym.numerics.adaptive.splitting import Cuts, plain_cuts

# No two of these are mirror images, so a symmetric curve is not taken for a straight one.
_PLACES = np.array([-0.2137, -0.0719, 0.0331, 0.1493])
_ANGLES = np.array([0.61, 2.03, 3.47, 5.29])
_ROUGHLY = 1024  # The middle of an island need not be known well.
_NO_CUTS = plain_cuts(np.empty(0), np.empty(0))


def choose_atlas(field: Field, survey: Survey, tolerance: float) -> tuple[Atlas, Array]:
    """An atlas, and the points that its lines must sample."""
    atlas = _best_atlas(field, survey, tolerance)
    return atlas, survey.clues if atlas.is_polar else np.append(survey.clues, survey.poles)


def _best_atlas(field: Field, survey: Survey, tolerance: float) -> Atlas:
    """Chords if they share breaks; otherwise rays, from the poles, islands or centre."""
    places = _PLACES
    if field.inner_radius:  # Only chords that pass the hole see the middle of the other axis.
        places = np.append(places, field.inner_radius + (1 - field.inner_radius) * _PLACES[2:])
    central = Rays(field, np.zeros(1, complex), np.zeros(1), _NO_CUTS)
    vertical = Chords(field, _NO_CUTS, _NO_CUTS).segments(0 * places, places)
    horizontal = vertical._replace(origin=1j * vertical.origin, direction=-1j * vertical.direction)
    families = central.segments(np.zeros(len(_ANGLES), int), _ANGLES), vertical, horizontal
    segments = Segments(*map(np.concatenate, zip(*families, strict=True)))
    is_ray = np.arange(len(segments.line)) < len(families[0].line)
    # These lines have no Jacobian, so a pole at the centre may not be integrable along them.
    segments.low[is_ray] = np.maximum(segments.low[is_ray], 1e-3)
    breaks = along_segments(field, segments, tolerance).breaks
    family = np.repeat(np.arange(3), [len(part.line) for part in families])[breaks[0].astype(int)]
    radii, ys, xs = (_shared(breaks[:, family == index]) for index in range(3))
    straight = xs.shape[1] + ys.shape[1]
    if straight > max(radii.shape[1], MANY_BREAKS if len(survey.poles) else 0):
        return Chords(field, xs, ys)
    if (abs(survey.poles) > 4 * survey.blurs + 1e-14 * (1 + field.offset)).any():
        return Rays(field, survey.poles, survey.blurs, _NO_CUTS)
    if not radii.size and len(middles := find_islands(field, central, tolerance * _ROUGHLY)):
        poles, blurs = np.append(survey.poles, middles), np.append(survey.blurs, 0 * middles.real)
        return Rays(field, poles, blurs, _NO_CUTS)
    central.along = radii
    return central


def _shared(breaks: Array) -> Array:
    """The breaks that two lines or more have at the same place, each at its most precise."""
    breaks = breaks[:, Cuts(*breaks).verdict >= PLAIN]
    breaks = breaks[:, np.argsort(Cuts(*breaks).blur)]
    line, point, blur, *_ = breaks
    is_same = abs(point[:, None] - point) <= blur[:, None] + blur
    is_shared = (is_same & (line[:, None] != line)).any(axis=0)
    shared = breaks[:, is_shared & ~np.triu(is_same, 1).any(axis=0)]
    shared[0] = 0
    return shared
