"""Finding the middles of small regions that a closed curve of breaks surrounds.

Rays from outside touch such a curve twice, and each tangent takes many lines to locate. Rays from
its middle cross it squarely. This only saves work: the result does not depend on it.
"""

from itertools import groupby

import numpy as np

from polysym.core.precision import Array
from polysym.geometry.black_box.atlases import Rays
from polysym.geometry.black_box.field import Field
from polysym.geometry.black_box.limits import ISLAND_RAYS, SPACING
from polysym.geometry.black_box.segments import along_segments
from polysym.numerics.adaptive.breaks import PLAIN
from polysym.numerics.adaptive.splitting import Cuts

_ROUND = 0.2  # An island is at least this deep for its width; anything thinner may be a band.


def find_islands(field: Field, central: Rays, tolerance: float) -> Array:
    """Points x + iy inside islands, as seen along a few rays from the centre."""
    step = 2 * np.pi / ISLAND_RAYS
    angles = central.low[0] + step * np.arange(ISLAND_RAYS)
    segments = central.segments(np.zeros(ISLAND_RAYS, int), angles)
    found = Cuts(*along_segments(field, segments, tolerance, is_polar=True).breaks)
    rays = np.where(found.verdict >= PLAIN, segments.line[found.line.astype(int)], -1)
    breaks = [np.sort(found.point[rays == ray]) for ray in range(ISLAND_RAYS)]
    counts = np.array([len(row) for row in breaks])
    # The turn starts and ends on a ray with the fewest breaks, so that no island lies on its seam.
    order = (counts.argmin() + np.arange(ISLAND_RAYS + 1)) % ISLAND_RAYS
    runs = [list(run) for _, run in groupby(order, key=counts.__getitem__)]
    middles = []
    for before, run, after in zip(runs, runs[1:], runs[2:], strict=False):
        count, outside = counts[run[0]], max(counts[before[0]], counts[after[0]])
        if count < outside + 2 or (count - counts.min()) % 2:
            continue
        ray = run[len(run) // 2]
        # Without the breaks that all rays have, the middle two are those of the innermost curve.
        own = breaks[ray]
        for shared in breaks[order[0]]:
            own = np.delete(own, abs(own - shared).argmin())
        near, far = own[len(own) // 2 - 1 :][:2]
        if far - near > max(SPACING / 2, _ROUND * len(run) * step * (near + far) / 2):
            middles.append((near + far) / 2 * np.exp(1j * angles[ray]))
    return field.moved_inside(np.array(middles, complex), 0)
