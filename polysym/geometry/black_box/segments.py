"""The integrals of a field along many segments."""

import numpy as np

from polysym.core.precision import Array
from polysym.geometry.black_box.atlases import Segments
from polysym.geometry.black_box.field import Field
from polysym.geometry.black_box.limits import LENGTH_PER_NODE
from polysym.numerics.adaptive.lines import Lines
from polysym.numerics.adaptive.panels import Intervals
from polysym.numerics.limits import PANEL_NODES

# Even at the origin, where floats are dense, nothing closer than this times EPS is sampled.
_LEAST_OFFSET = 1e-12


def along_segments(
    field: Field,
    segments: Segments,
    tolerance: Array | float,
    cuts: Array | None = None,
    *,
    is_polar: bool = False,
    nodes: int = PANEL_NODES,
) -> Lines:
    """Integrate the field along each segment; if it `is_polar`, times the Jacobian v."""
    _, origin, direction, low, high = segments

    def sample(rows: Array, v: Array, _: Array) -> tuple[Array, None]:
        return field.at(origin[rows, None] + direction[rows, None] * v), None

    longest = np.full(len(low), LENGTH_PER_NODE * nodes * (1 + 1e-9))
    offsets = abs(origin) + field.offset + _LEAST_OFFSET
    intervals = Intervals(low, high, longest, offsets, is_polar)
    return Lines(sample, intervals, tolerance, cuts, nodes).refine()
