"""A grid of given sizes: its nodes, its probes, and its weights for one weight function."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache, wraps
from typing import Any, TypeVar

import numpy as np
from flint import acb, arb

from polysym.core.precision import Array, Ball, working_bits
from polysym.integrals.adaptive.arithmetic import Arithmetic
from polysym.integrals.adaptive.axes import FIRST_ANGLE, FIRST_RAYS, FIRST_RINGS, rays_of, rings_of
from polysym.radial.chebyshev import chebyshev_moments
from polysym.radial.span import Span, last_order, rough_mass, support
from polysym.rules.interpolation import fejer_weights, ring_shares
from polysym.symbolic.weight import Weight

Sizes = tuple[int, int]  # rings and rays
Value = TypeVar("Value")

FIRST_SIZES = FIRST_RINGS, FIRST_RAYS
SECOND_SIZES = 2 * FIRST_RINGS + 1, 2 * FIRST_RAYS
PROBED_RAYS = np.array([0, 19, 33, 54])  # of the first grid, so that every grid has them
_SMALL_BYTES = 2**19


def _cached(build: Callable[..., Value]) -> Callable[..., Value]:
    """Keep many small grids and few large ones. The arguments begin with sizes and arithmetic."""
    small, large = lru_cache(maxsize=256)(build), lru_cache(maxsize=4)(build)

    @wraps(build)
    def lookup(sizes: Sizes, arithmetic: Arithmetic, *others: Any) -> Value:
        a_node = 8 if arithmetic.digits is None else 96 + arithmetic.digits // 2
        is_small = sizes[0] * sizes[1] * a_node <= _SMALL_BYTES
        return (small if is_small else large)(sizes, arithmetic, *others)

    return lookup


def kept_nodes(old: Sizes, sizes: Sizes) -> tuple[slice, slice]:
    """Where the nodes of a coarser grid lie in a finer one."""
    step = (sizes[0] + 1) // (old[0] + 1)
    return slice(step - 1, None, step), slice(None, None, sizes[1] // old[1])


@_cached
def new_nodes(
    sizes: Sizes, arithmetic: Arithmetic, span: Span, old: Sizes | None
) -> tuple[Array, Array]:
    """Which nodes the grid of sizes `old` lacks, and their offsets from the centre."""
    is_new = np.ones(sizes, bool)
    if old:
        is_new[kept_nodes(old, sizes)] = False
    radii = rings_of(span, sizes[0], arithmetic).radii
    with working_bits(arithmetic.working):
        directions = rays_of(sizes[1], arithmetic).directions
        return is_new, np.array([arithmetic.outer(radii, row)[is_new] for row in directions])


@_cached
def probe_nodes(sizes: Sizes, arithmetic: Arithmetic, span: Span) -> Array:
    """The offsets of one probe on each ring, followed by those on the probed rays."""
    rings, rays = rings_of(span, sizes[0], arithmetic), rays_of(sizes[1], arithmetic)
    each = np.arange(sizes[0])
    probed = rays.directions[:, PROBED_RAYS * (sizes[1] // FIRST_RAYS)]
    with working_bits(arithmetic.working):
        on_rings = [
            arithmetic.outer(rings.radii, row)[each, each % len(row)]
            for row in rays.probe_directions
        ]
        on_rays = [arithmetic.outer(rings.probe_radii, row).ravel() for row in probed]
    return np.hstack([on_rings, on_rays])


@dataclass(frozen=True, eq=False)
class GridWeights:
    """The weights of a grid, in multiples of `unit`, and the mass of |w| that its lines carry."""

    weight: Weight
    arithmetic: Arithmetic
    unit: Ball
    values: Array
    ring_mass: Array
    ray_mass: Array
    mass: float

    @cached_property
    def coarser(self) -> tuple[Array, Array]:
        """The weights with half the rings, and with half the rays."""
        rings, rays = sizes = self.values.shape
        return tuple(  # type: ignore[return-value]
            _weights(self.weight, self.arithmetic, sizes, half, self.unit)[0]
            for half in ((rings // 2, rays), (rings, rays // 2))
        )


@_cached
def grid_weights(sizes: Sizes, arithmetic: Arithmetic, weight: Weight) -> GridWeights:
    """The weights of the grid on the support of `weight`."""
    values, unit = _weights(weight, arithmetic, sizes, sizes, None)
    with working_bits(arithmetic.working):
        masses = np.abs(arithmetic.in_units(values, 1))
        # The grid does not see a mass that oscillates faster than it resolves; f may.
        masses += max(0, float(rough_mass(weight) / unit) / 2 - masses.sum()) / masses.size
    return GridWeights(
        weight,
        arithmetic,
        unit,
        values,
        masses.sum(axis=1),
        masses.sum(axis=0),
        float(masses.sum()),
    )


def _weights(
    weight: Weight, arithmetic: Arithmetic, finest: Sizes, sizes: Sizes, unit: Ball | None
) -> tuple[Array, Ball]:
    """The weights for `sizes`, from the moments that the grid of sizes `finest` needs."""
    span, last = support(weight), last_order(weight)
    # Formulas are cheap to sample, so their moments are made to serve the second grid too.
    is_closed = all(part.expansion.is_closed for _, part in weight.parts)
    count, most_rays = map(max, finest, SECOND_SIZES if is_closed else finest)
    top, most = (int(min(rays // 2 - 1, last)) for rays in (sizes[1], most_rays))
    bits = arithmetic.bits + 4  # several moments add up in each weight
    with working_bits(arithmetic.working):
        radii = np.empty(sizes[0])
        parts = [
            ring_shares(chebyshev_moments(part, span, count, most, bits), radii, top, fejer_weights)
            for _, part in weight.parts
        ]
        if unit is None:
            size = max(rough_mass(weight), *(shares.size for shares in parts))
            mantissa, exponent = size.man_exp()
            # With a mass below 1, sums of large samples do not overflow.
            unit = arb(2) ** int(exponent + mantissa.bit_length() + 2 * count.bit_length())
        real, *imaginary = (
            arithmetic.weights(shares, sizes[1], FIRST_ANGLE * sizes[1], unit) for shares in parts
        )
        if not imaginary:
            return real, unit
        return real + imaginary[0] * (1j if real.dtype == float else acb(0, 1)), unit
