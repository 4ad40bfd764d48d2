"""Looking for a narrow peak that a polar grid has missed, or has only touched with its foot.

A high-pass filter round each ring removes a background that the grid resolves. What a peak leaves
is a blip: it is confined to a few samples of a few rings.
"""

import math
from functools import cache, lru_cache

import numpy as np

from polysym.core.precision import Array
from polysym.geometry.black_box.field import Field
from polysym.geometry.black_box.limits import SPACING
from polysym.integrals.black_box.limits import DENSE_SIZES
from polysym.numerics.adaptive.panels import EPS

_ORDER = 64  # The filter is the difference of this order, scaled to pass the highest mode.
_ISOLATION = 30  # A blip is this many times as large as what is a little way from it.
_TINY = 5e-324
_FIRST_TURN = 0.3719  # In steps; keeps the scouts off the axes.


@lru_cache(maxsize=16)
def scout_points(inner: float, outer: float) -> Array:
    """Points x + iy on staggered rings between two radii, in units of the domain's radius."""
    rings, rays = math.ceil((outer - inner) / SPACING), DENSE_SIZES[1]
    steps = np.arange(rings)[:, None] + 0.5
    turns = (np.arange(rays) + steps / 2 + _FIRST_TURN) / rays
    return (inner + (outer - inner) * steps / rings) * np.exp(2j * np.pi * turns)


@cache
def _filter_matrix() -> Array:
    return _high_pass(np.eye(DENSE_SIZES[1]))


def _high_pass(rings: Array) -> Array:
    rays = rings.shape[-1]
    return np.fft.irfft(np.fft.rfft(rings) * np.sin(np.pi * np.fft.rfftfreq(rays)) ** _ORDER)


def find_blip(field: Field, samples: Array, radii: Array) -> tuple[int, int] | None:
    """The ring and the ray of the clearest blip, in samples of shape (components, rings, rays)."""
    if np.iscomplexobj(samples):
        samples = np.concatenate([samples.real, samples.imag])
    sizes = abs(samples).max(axis=(1, 2), keepdims=True)
    samples, is_small = samples / (sizes + _TINY), samples.shape[2] == DENSE_SIZES[1]
    rest = abs(samples @ _filter_matrix() if is_small else _high_pass(samples))
    if not rest.max() > (noise := 8 * EPS * (1 + field.offset)):
        return None
    rest = rest.max(axis=0)
    heights = rest.max(axis=1)
    distances = abs(radii[:, None] - radii)
    beside = (heights * ((distances > 1.5 * SPACING) & (distances < 3.2 * SPACING))).max(axis=1)
    around = np.partition(rest, rest.shape[1] // 2)[:, rest.shape[1] // 2]
    clarity = heights / (noise + _ISOLATION * np.maximum(beside, around))
    ring = int(np.argmax(heights * (clarity > 1)))
    return (ring, int(rest[ring].argmax())) if clarity[ring] > 1 else None
