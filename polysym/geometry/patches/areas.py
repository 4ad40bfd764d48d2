"""The area of a patch in closed form: a rectangle, a trapezium and a circular segment."""

import numpy as np

from polysym.core.precision import Array
from polysym.geometry.patches.cutting import Patches


def areas(patches: Patches) -> Array:
    """The area of each patch, right to a rounding of the radius times the length of its arcs."""
    parts, source, *_ = patches.quadrants()
    inside = _within(parts, parts.r1)
    if parts.r0.any():
        inside -= _within(parts, parts.r0)
    return np.bincount(source, inside, len(patches.owner))


def half_chord(radius: Array, distance: Array) -> Array:
    """Half the chord of a circle at a distance from its centre; 0 beyond the circle."""
    return np.sqrt(np.maximum((radius - distance) * (radius + distance), 0))


def _within(patches: Patches, radius: Array) -> Array:
    """The area of rectangles in the first quadrant that lies within a radius."""
    _, x0, x1, y0, y1, *_ = patches
    # The arc runs from (left, top) down to (right, bottom).
    left, right = (np.clip(half_chord(radius, y), x0, x1) for y in (y1, y0))
    top, bottom = (np.clip(half_chord(radius, x), y0, y1) - y0 for x in (x0, x1))
    width = right - left
    chord = np.sqrt(width**2 + (top - bottom) ** 2)
    angle = 2 * np.arcsin(chord / np.maximum(2 * radius, np.finfo(float).tiny))
    segment = radius**2 * (angle - np.sin(angle)) / 2
    return (left - x0) * top + width * (top + bottom) / 2 + segment
