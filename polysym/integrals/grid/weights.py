"""The weights of a grid for one weight function."""

from dataclasses import dataclass, replace

import numpy as np
from flint import acb, arb

from polysym.core.lazy import cached_property
from polysym.core.precision import Array, Ball, working_bits
from polysym.integrals.grid.arithmetic import GridArithmetic
from polysym.integrals.grid.axes import FIRST_ANGLE
from polysym.integrals.grid.grids import SECOND_SIZES, Sizes, cached_by_size
from polysym.rules.interpolation import RingShares, fejer_weights, ring_shares
from polysym.weights.moments.chebyshev import chebyshev_moments
from polysym.weights.moments.support import is_closed, last_order, mass_scale, support
from polysym.weights.weight import Weight

_GUARD_BITS = 4  # several moments add up in each weight


@dataclass(frozen=True, eq=False)
class GridWeights:
    """The weights of a grid, in multiples of `unit`, and the mass of |w| that its lines carry.

    With a `degree` they serve only polynomials up to it, and need only a few moments.
    """

    weight: Weight
    arithmetic: GridArithmetic
    degree: int | None
    unit: Ball
    values: Array
    ring_mass: Array
    ray_mass: Array
    mass: float
    error: float  # of the moments behind the weights, where those come from float64

    @cached_property
    def coarser(self) -> list[Array]:
        """The weights with half the rings, and with half the rays."""
        rings, rays = finest = self.values.shape
        halves = (rings // 2, rays), (rings, rays // 2)
        with working_bits(self.arithmetic.working):
            shares = (_shares(self.weight, self.arithmetic, self.degree, finest, h) for h in halves)
            return [
                _values(parts, self.arithmetic, half[1], self.unit)
                for parts, half in zip(shares, halves, strict=True)
            ]


@cached_by_size
def grid_weights(
    sizes: Sizes, arithmetic: GridArithmetic, weight: Weight, degree: int | None
) -> GridWeights:
    """The weights of the grid on the support of `weight`."""
    with working_bits(arithmetic.working):
        parts = _shares(weight, arithmetic, degree, sizes, sizes)
        mantissa, exponent = max(mass_scale(weight), *(part.size for part in parts)).man_exp()
        # With a mass below 1, sums of large samples do not overflow.
        unit = arb(2) ** int(exponent + mantissa.bit_length() + 2 * sizes[0].bit_length())
        values = _values(parts, arithmetic, sizes[1], unit)
        masses = np.abs(arithmetic.in_units(values, 1))
        # The grid does not see a mass that oscillates faster than it resolves; f may.
        masses += max(0, float(mass_scale(weight) / unit) / 2 - masses.sum()) / masses.size
    rings, rays = masses.sum(axis=1), masses.sum(axis=0)
    mass, error = float(rings.sum()), float(sum(part.error for part in parts) / unit)
    return GridWeights(weight, arithmetic, degree, unit, values, rings, rays, mass, error)


def _shares(
    weight: Weight, arithmetic: GridArithmetic, degree: int | None, finest: Sizes, sizes: Sizes
) -> list[RingShares]:
    """For each real part, the shares for `sizes`, from the moments that `finest` needs."""
    # Formulas are cheap to sample, so their moments are made to serve the second grid too.
    count, rays = map(max, finest, SECOND_SIZES if is_closed(weight) else finest)
    most = int(min(rays // 2 - 1, last_order(weight)))
    if degree is not None:
        count, most = degree + 1, min(most, degree)
    top, shares = min(sizes[1] // 2 - 1, most), []
    for _, part in weight.parts:
        bits, in_floats = arithmetic.bits + _GUARD_BITS, arithmetic.digits is None
        moments = chebyshev_moments(part, support(weight), count, most, bits, in_floats)
        padding = np.full((max(sizes[0] - count, 0), moments.radial.shape[1]), arb(0))
        moments = replace(moments, radial=np.vstack([moments.radial, padding]))
        shares.append(ring_shares(moments, np.empty(sizes[0]), top, fejer_weights))
    return shares


def _values(parts: list[RingShares], arithmetic: GridArithmetic, rays: int, unit: Ball) -> Array:
    real, *imaginary = (arithmetic.weights(p, rays, FIRST_ANGLE * rays, unit) for p in parts)
    if not imaginary:
        return real
    return real + imaginary[0] * (1j if real.dtype == float else acb(0, 1))
