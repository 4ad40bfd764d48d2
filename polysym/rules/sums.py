"""Weighted sums of samples on one disc."""

from typing import Any

import numpy as np
from flint import acb, arb

from polysym.core.balls import accurate_value
from polysym.core.errors import SampleError
from polysym.core.precision import (
    Array,
    Ball,
    bits_for,
    elementwise,
    log2_size,
    matrix_product,
    rounded,
    working_bits,
)
from polysym.symbolic.domain import Domain

_SUM_GUARD_BITS = 32

# The conversion from mpmath is exact.
to_balls = elementwise(lambda number: acb(number) if hasattr(number, "_mpc_") else arb(number))


def sampling_bits(domain: Domain, digits: int | None) -> int:
    """The precision at which center + offset keeps all the digits of the offset."""
    radius, *center = (log2_size(accurate_value(v, 8)) for v in (domain.radius, *domain.center))
    return bits_for(digits) + _SUM_GUARD_BITS + int(max(0, max(center) - radius))


def center_point(domain: Domain, bits: int) -> tuple[Ball, Ball]:
    """The centre, rounded to `bits`, as exact balls."""
    return accurate_value(domain.center[0], bits).mid(), accurate_value(
        domain.center[1], bits
    ).mid()


def finite_sums(sums: Any) -> Any:
    """`sums`, unless one has overflowed."""
    if not np.isfinite(sums).all():
        raise SampleError("the integral overflows float64; scale the integrand, or pass digits")
    return sums


def float_sum(values: Array, weights: Array) -> Any:
    """Σ weights·values over the last axis, summed pairwise."""
    with np.errstate(all="ignore"):
        total = finite_sums(np.multiply(values, weights, order="C").sum(axis=-1))
    return total if total.ndim else total.item()


def precise_sum(values: Array, weights: Array, bits: int, digits: int) -> Any:
    """Σ weights·values over the last axis, from balls to mpmath numbers."""
    shape = values.shape[:-1]
    with working_bits(bits):
        rows = values.reshape(int(np.prod(shape)), len(weights))
        totals = matrix_product(rows, weights[:, None])
    return rounded(totals, digits).reshape(shape)[()]
