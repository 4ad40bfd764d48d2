"""The nodes and probes of a grid of given sizes."""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, TypeVar

import numpy as np

from polysym.core.precision import Array, working_bits
from polysym.integrals.grid.arithmetic import GridArithmetic
from polysym.integrals.grid.axes import FIRST_RAYS, FIRST_RINGS, rays_of, rings_of
from polysym.weights.moments.support import RadialRange

Sizes = tuple[int, int]  # rings and rays
Value = TypeVar("Value")

FIRST_SIZES = FIRST_RINGS, FIRST_RAYS
SECOND_SIZES = 2 * FIRST_RINGS + 1, 2 * FIRST_RAYS
_SMALL_BYTES = 2**19


def cached_by_size(build: Callable[..., Value]) -> Callable[..., Value]:
    """Keep many small grids and few large ones. The arguments begin with sizes and arithmetic."""
    small, large = lru_cache(maxsize=256)(build), lru_cache(maxsize=4)(build)

    @wraps(build)
    def lookup(sizes: Sizes, arithmetic: GridArithmetic, *others: Any) -> Value:
        a_node = 8 if arithmetic.digits is None else 96 + arithmetic.digits // 2
        is_small = sizes[0] * sizes[1] * a_node <= _SMALL_BYTES
        return (small if is_small else large)(sizes, arithmetic, *others)

    return lookup


def kept_nodes(old: Sizes, sizes: Sizes) -> tuple[slice, slice]:
    """Where the nodes of a coarser grid lie in a finer one."""
    step = (sizes[0] + 1) // (old[0] + 1)
    return slice(step - 1, None, step), slice(None, None, sizes[1] // old[1])


@cached_by_size
def new_nodes(
    sizes: Sizes, arithmetic: GridArithmetic, span: RadialRange, old: Sizes | None
) -> tuple[Array, Array]:
    """Which nodes the grid of sizes `old` lacks, and their offsets from the centre."""
    is_new = np.ones(sizes, bool)
    if old:
        is_new[kept_nodes(old, sizes)] = False
    radii = rings_of(span, sizes[0], arithmetic).radii
    with working_bits(arithmetic.working):
        directions = rays_of(sizes[1], arithmetic).directions
        return is_new, np.array([arithmetic.outer(radii, row)[is_new] for row in directions])


@cached_by_size
def probe_nodes(sizes: Sizes, arithmetic: GridArithmetic, span: RadialRange) -> Array:
    """The offsets of one probe on each ring, followed by those on the probed rays."""
    rings, rays = rings_of(span, sizes[0], arithmetic), rays_of(sizes[1], arithmetic)
    probed = rays.directions[:, rays.probed]
    with working_bits(arithmetic.working):
        on_rings = [
            arithmetic.outer(row, rings.radii).ravel()[rings.own_probe]
            for row in rays.probe_directions
        ]
        on_rays = [arithmetic.outer(rings.probe_radii, row).ravel() for row in probed]
    return np.hstack([on_rings, on_rays])
