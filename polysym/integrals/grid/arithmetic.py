"""The two arithmetics in which the engine runs: float64, and balls at a given precision."""

from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp
from flint import arb

from polysym.core.precision import (
    Array,
    Ball,
    matrix_product,
    midpoints,
    radii,
    to_floats,
    upper_sizes,
    working_bits,
)
from polysym.core.workers import Mapper
from polysym.inputs.integrand import Integrand
from polysym.rules.circles import float_products
from polysym.rules.interpolation import RingShares

EPSILON = 2.0**-52
_SMALLEST = 5e-324
_NOISE_IN_ULPS = 64  # residuals below this many units of the largest sample count as rounding
_SPARE_BITS = 32
_NO_CONTEXT = nullcontext()


class Floats:
    """float64 samples and weights; the constants of a grid are rounded from `bits`."""

    bits = 58
    working = 112
    digits = None

    def precision(self) -> AbstractContextManager[None]:
        return _NO_CONTEXT

    def constants(self, balls: Array) -> Array:
        return to_floats(balls)

    def outer(self, left: Array, right: Array) -> Array:
        return float_products(left, right)

    def weights(self, shares: RingShares, M: int, shift: sp.Rational, unit: Ball) -> Array:
        return shares.float_weights(M, shift, unit)

    def sample(self, f: Integrand, offsets: Array, center: Any, mapper: Mapper | None) -> Array:
        return f.floats(offsets[0], offsets[1], center, mapper)

    def product(self, left: Array, right: Array) -> Array:
        return left.dot(right)

    def largest(self, values: Array) -> Any:
        return float(np.maximum.reduce(np.abs(values), axis=None))

    def in_units(self, values: Array, unit: Any) -> Array:
        return values / unit

    def noise(self, values: Array, largest: Any) -> Any:
        """The size below which a residual is put down to rounding."""
        return _NOISE_IN_ULPS * (EPSILON * largest + _SMALLEST)

    def weighted_sum(self, values: Array, weights: Array, scale: Any) -> tuple[Any, Any]:
        """The sum and its rounding error; `scale` is the weights' mass times the largest sample."""
        shares = values * weights
        total = np.add.reduce(shares, axis=None).item()
        sizes = float(np.add.reduce(np.abs(shares), axis=None))
        return total, EPSILON * (4 * abs(total) + sizes + scale / 16) + _SMALLEST * values.size


@dataclass(frozen=True)
class Balls:
    """Balls as samples and weights, with errors of 2^-bits of the largest sample."""

    bits: int
    working: int

    @classmethod
    def with_bits(cls, bits: int, lost_to_geometry: int) -> "Balls":
        """Rounded up, so that calls with similar needs share their moments."""
        bits = -(-bits // 16) * 16
        return cls(bits, bits + _SPARE_BITS + lost_to_geometry)

    @property
    def digits(self) -> int:
        return self.working * 3 // 10

    def precision(self) -> AbstractContextManager[None]:
        return working_bits(self.working)

    def constants(self, balls: Array) -> Array:
        return balls

    def outer(self, left: Array, right: Array) -> Array:
        return midpoints(np.outer(left, right))

    def weights(self, shares: RingShares, M: int, shift: sp.Rational, unit: Ball) -> Array:
        scaled = RingShares(shares.radial / unit, shares.angular)
        return scaled.ball_weights(M, shift)

    def sample(self, f: Integrand, offsets: Array, center: Any, mapper: Mapper | None) -> Array:
        return f.balls(offsets[0], offsets[1], center, self.working, mapper)

    def product(self, left: Array, right: Array) -> Array:
        return matrix_product(left, right)

    def largest(self, values: Array) -> Any:
        return upper_sizes(values).max()

    def in_units(self, values: Array, unit: Any) -> Array:
        return to_floats(values / unit)

    def noise(self, values: Array, largest: Any) -> Any:
        """The size below which a residual is put down to rounding."""
        return (largest * arb(2) ** -self.bits + _NOISE_IN_ULPS * radii(values).max()).upper()

    def weighted_sum(self, values: Array, weights: Array, scale: Any) -> tuple[Any, Any]:
        """The sum and its rounding error; `scale` is the weights' mass times the largest sample."""
        total = matrix_product(values.reshape(1, -1), weights.reshape(-1, 1))[0, 0]
        return total.mid(), (2 * total.rad() + scale * arb(2) ** -self.bits).upper()


GridArithmetic = Floats | Balls
FLOATS = Floats()
